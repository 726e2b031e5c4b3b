"""Estimated seconds of each step. They choose the method and the workers, never the answer.

The rates were measured on one core of a 2 GHz Xeon with AVX-512.
"""

from .matrix import IntegerMatrix

# One multiplication and addition: in a blocked product, and where each entry is read only once.
BLOCKED = 6e-11
STREAMED = 4e-10
# What elimination spends outside products, for each entry and for each pivot.
PER_ENTRY = 3e-9
PER_PIVOT = 4e-7
# Rational reconstruction, for each bit of the modulus.
PER_BIT = 4e-7


def factoring(size: int) -> float:
    return BLOCKED * size**3 / 3 + PER_ENTRY * size**2 + PER_PIVOT * size


def inverting(size: int) -> float:
    return factoring(size) + BLOCKED * size**3 + PER_ENTRY * size**2


def _applying(size: int, width: int) -> float:
    return size**2 * max(STREAMED * min(width, 3), BLOCKED * width)


def one_prime(a: IntegerMatrix, b: IntegerMatrix) -> float:
    limbs = a.height * (a.length * a.width + b.length * b.width)
    return factoring(a.height) + _applying(a.height, b.width) + 2 * BLOCKED * limbs


def one_digit(a: IntegerMatrix, b: IntegerMatrix) -> float:
    residual = max(a.length, b.length) * b.height * b.width
    return (1 + a.length) * _applying(a.height, b.width) + PER_ENTRY * residual


def reconstructing(bits: int, entries: int) -> float:
    """One denominator, and a modular product or two for each entry."""
    return PER_BIT * bits + entries * (1e-6 + 2e-11 * float(bits**1.5))
