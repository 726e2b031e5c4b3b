"""Prime selection."""

import functools
import math
import random
from collections.abc import Iterator

import gmpy2
import numpy as np

from sympy_cones.parallel import LimitError

# Sieving this many numbers takes about half a millisecond.
SEGMENT = 1 << 16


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


def descending_primes(bits: int) -> Iterator[int]:
    """The odd primes below 2**bits, largest first.

    They cost next to nothing, and suit algorithms that recognise every unlucky prime.
    """
    for stop in range(1 << bits, 3, -SEGMENT):
        yield from _sieve(max(3, stop - SEGMENT), stop)
    raise LimitError(f"the answer needs more primes than there are below 2^{bits}")


@functools.lru_cache(maxsize=8)
def _sieve(start: int, stop: int) -> list[int]:
    is_prime = np.ones(stop - start, bool)
    root = math.isqrt(stop)
    for p in (2, *(_sieve(3, root + 1) if root >= 3 else ())):
        is_prime[max(p * p - start, -start % p) :: p] = False
    primes: list[int] = (start + np.flatnonzero(is_prime))[::-1].tolist()
    return primes
