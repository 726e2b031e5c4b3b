"""Finding an answer that is far shorter than Hadamard's bound, and proving it."""

from collections.abc import Iterator
from itertools import islice

import gmpy2
import numpy as np

from sympy_cones.parallel import Job
from sympy_cones.symbolic.modular import short_fraction

from .congruence import Congruences, product
from .dixon import Lifting
from .elimination import is_product_modulo
from .matrix import PRIME_BITS, IntegerMatrix, Quotient

# All of so many random sums of the entries lack a factor 2 of the denominator once in 256 tries.
PROBES = 8


def _denominator(job: Job, images: Congruences | Lifting, entries: int) -> int | None:
    """A guess from random sums, which are as long as the longest entry and have every factor."""
    weights = np.frombuffer(job.random.randbytes(entries * PROBES), np.int8).astype(float)
    sums, modulus = images.combinations(weights.reshape(entries, PROBES))
    denominator = 1
    for residue in sums:
        if (fraction := short_fraction(residue * denominator, modulus, job.check)) is None:
            return None
        denominator *= fraction[1]
    return denominator


def _is_exact(
    job: Job, a: IntegerMatrix, x: Quotient, b: IntegerMatrix, modulus: int, primes: Iterator[int]
) -> bool:
    """Whether A N = d B, given that it holds modulo ``modulus``, which the primes do not divide.

    The difference is zero if it is a multiple of a number that is longer than it can be.
    """
    numerators, d = IntegerMatrix(job, x.numerators, b.width), x.denominator
    bits = 1 + max(a.bits + numerators.bits + a.width.bit_length(), b.bits + d.bit_length())
    while (missing := bits + 1 - modulus.bit_length()) > 0:
        more = list(islice(primes, 1 + missing // PRIME_BITS))
        moduli, factors = np.array(more, float), np.array([d % p for p in more], float)
        if not is_product_modulo(job, a.limbs, numerators.limbs, b.limbs, a.width, moduli, factors):
            return False
        modulus *= product(more)
    return True


def _in_lowest_terms(job: Job, x: Quotient) -> Quotient:
    common = x.denominator
    for row in x.numerators:
        job.check()
        if (common := int(gmpy2.gcd(common, *row))) == 1:
            return x
    return Quotient([[n // common for n in row] for row in x.numerators], x.denominator // common)


def short_solution(
    job: Job,
    a: IntegerMatrix,
    b: IntegerMatrix,
    images: Congruences | Lifting,
    primes: Iterator[int],
) -> Quotient | None:
    """A⁻¹ B over its least denominator, if the images so far show it. The primes are unused."""
    if (denominator := _denominator(job, images, b.height * b.width)) is None:
        return None
    numerators, modulus = images.multiple(denominator)
    x = Quotient.from_entries(numerators, b.width, denominator)
    return _in_lowest_terms(job, x) if _is_exact(job, a, x, b, modulus, primes) else None
