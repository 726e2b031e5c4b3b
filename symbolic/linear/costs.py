"""Estimated seconds of each step. They choose the method and the workers, never the answer.

The rates were measured on one core of a 2 GHz Xeon with AVX-512.
"""

from .matrix import PRIME_BITS, IntegerMatrix

# One multiplication and addition: in a blocked product, and where each entry is read only once.
BLOCKED = 6e-11
STREAMED = 4e-10
# What elimination spends outside products, for each entry and for each pivot.
PER_ENTRY = 3e-9
PER_PIVOT = 4e-7
# Rational reconstruction, for each bit of the modulus.
PER_BIT = 4e-7
# The modular methods' start, and each prime's part in the conversions.
START = 8e-4
PER_PRIME = 2.5e-5
# A power of 2^16 modulo a prime; they are computed one after another.
PER_POWER = 1e-8
# One entry of a fraction-free step, and the factor of its (words)^1.5.
PER_UPDATE = 4e-8
PER_WORD = 1.2e-8


def factoring(size: int) -> float:
    return BLOCKED * size**3 / 3 + PER_ENTRY * size**2 + PER_PIVOT * size


def inverting(size: int) -> float:
    return factoring(size) + BLOCKED * size**3 + PER_ENTRY * size**2


def _applying(size: int, width: int) -> float:
    return size**2 * max(STREAMED * min(width, 3), BLOCKED * width)


def one_prime(a: IntegerMatrix, b: IntegerMatrix) -> float:
    limbs = a.height * (a.length * a.width + b.length * b.width)
    reducing = 2 * BLOCKED * limbs + PER_POWER * (a.length + b.length)
    return reducing + factoring(a.height) + _applying(a.height, b.width)


def one_digit(a: IntegerMatrix, b: IntegerMatrix) -> float:
    residual = max(a.length, b.length) * b.height * b.width
    return (1 + a.length) * _applying(a.height, b.width) + PER_ENTRY * residual


def reconstructing(bits: int, entries: int) -> float:
    """One denominator, and a modular product or two for each entry."""
    return PER_BIT * bits + entries * (1e-6 + 2e-11 * float(bits**1.5))


def fraction_free(a: IntegerMatrix, b: IntegerMatrix) -> float:
    rank = min(a.height, a.width)
    words = (rank * a.bits / 2 + b.bits) / 64
    updates = rank * a.height * (a.width / 2 + b.width)
    return updates * (PER_UPDATE + PER_WORD * float(words**1.5))


def prefer_fraction_free(a: IntegerMatrix, b: IntegerMatrix) -> bool:
    rank = min(a.height, a.width)
    primes = (rank * a.bits + b.bits) / PRIME_BITS
    limbs = rank * (rank * a.length + b.width * b.length)
    each = PER_PRIME + factoring(rank) + 2 * BLOCKED * limbs + PER_POWER * (a.length + b.length)
    return fraction_free(a, b) < START + primes * each
