"""Prime selection."""

import random
from collections.abc import Iterator

import gmpy2

from sympy_cones.parallel import LimitError


def random_primes(source: random.Random, bits: int, avoid: int = 1) -> Iterator[int]:
    """Distinct primes of exactly ``bits`` bits that do not divide ``avoid``.

    They are drawn at random, so that no input is unlucky every time.
    """
    low = 1 << (bits - 1)
    supply = low // bits  # fewer than there are, so a fresh one is always found quickly
    seen: set[int] = set()
    while len(seen) < supply:
        candidate = source.randrange(low, 2 * low) | 1
        if candidate not in seen and gmpy2.is_prime(candidate):
            seen.add(candidate)
            if avoid % candidate:
                yield candidate
    raise LimitError(f"the answer needs more than {supply:,} primes of {bits} bits")
