"""How long the coefficients of an eliminant can be, and so how many primes prove one.

Perturb n equations to F + ε·x**degree. Their resultant with a linear form u is an integer
polynomial, at most ∏ ‖F‖₁**(Bézout's number / degree) · ‖u‖₁**(Bézout's number) in size (Sombra,
"The height of the mixed sparse resultant"). Its lowest coefficient in ε vanishes where u does at an
isolated solution (Canny), and Mahler's measure of a factor is no larger than that of the whole.
"""

import math
from collections.abc import Iterator, Sequence

from sympy_cones.parallel import Job

from ..groebner import Polynomial
from ..groebner.coefficients import WORD_BITS
from ..groebner.multimodular import Source, collect
from ..groebner.polynomials import total_degree
from ..groebner.reconstruction import Reconstruction
from ..groebner.trace import Unlucky


def bezout(system: Sequence[Polynomial]) -> int:
    return math.prod(map(total_degree, system))


def power_bits(base: int, exponent: int) -> int:
    """At least those of the power."""
    return -(-exponent * int((base**16).bit_length()) // 16)


def measure_bits(system: Sequence[Polynomial], norm: int) -> int:
    """Bounds Mahler's measure of the product of a form with that 1-norm over all solutions."""
    whole = bezout(system)
    norms = ((1 + sum(abs(int(c)) for c in p.coefficients), total_degree(p)) for p in system)
    return sum(power_bits(own, whole // degree) for own, degree in norms) + power_bits(norm, whole)


def primes_for(bits: int, found: list[int]) -> int:
    """Fractions of these lengths that agree modulo so many primes are equal."""
    height = max(c.bit_length() for c in found)
    return int(bits + height + 1) // (WORD_BITS - 1) + 1


def proved(
    job: Job,
    source: Source,
    images: Reconstruction,
    primes: Iterator[int],
    bits: int,
    found: list[int],
) -> None:
    """Confirm what was found, given that the true fractions have at most that many bits."""
    collect(job, source, images, primes, primes_for(bits, found))
    if list(images.numerators(job, whole=True)[0]) != found:
        raise Unlucky
