"""Nonsingular systems: the choice of method, and stopping before the bound."""

from collections.abc import Iterator

from sympy_cones.parallel import Job

from . import costs
from .congruence import Congruences
from .dixon import Lifting
from .hadamard import Bounds, hadamard_bounds
from .lifting import LARGEST_SIZE
from .matrix import PRIME_BITS, IntegerMatrix, Quotient
from .short import short_solution

METHODS = ("auto", "crt", "dixon")

# A try at stopping early costs 0.2 ms or more, so it is made only if it could save this much.
WORTH_SAVING_SECONDS = 0.002
SHORTEST_MODULUS_BITS = 64
# Under equal bounds, an early fraction must be this much shorter than a random residue's.
SPARE_BITS = 10


def seconds_by_congruences(job: Job, a: IntegerMatrix, b: IntegerMatrix, bounds: Bounds) -> float:
    seconds = max(bounds) / PRIME_BITS * costs.one_prime(a, b)
    return seconds / job.workers(seconds)


def seconds_by_lifting(job: Job, a: IntegerMatrix, b: IntegerMatrix, bounds: Bounds) -> float:
    if a.height > LARGEST_SIZE:
        return float("inf")
    seconds = sum(bounds) / PRIME_BITS * costs.one_digit(a, b)
    serial = costs.inverting(a.height) + costs.reconstructing(sum(bounds), b.height * b.width)
    return serial + seconds / job.workers(seconds)


def _checkpoints(bits: int, seconds: float) -> list[int]:
    """Doubling lengths of the modulus up to half of ``bits``, so that all tries cost like one."""
    if seconds < WORTH_SAVING_SECONDS:
        return []
    return [
        bits >> k for k in range(bits.bit_length(), 0, -1) if bits >> k >= SHORTEST_MODULUS_BITS
    ]


def solve_square(
    job: Job, a: IntegerMatrix, b: IntegerMatrix, method: str, primes: Iterator[int]
) -> Quotient:
    """A⁻¹ B for a nonsingular A. The denominator divides det A.

    The answer has either been proved by multiplication or is guaranteed by Hadamard's bound.
    """
    bounds = hadamard_bounds(job, a, b)
    seconds = {
        "crt": seconds_by_congruences(job, a, b, bounds),
        "dixon": seconds_by_lifting(job, a, b, bounds),
    }
    if method == "auto":
        method = min(seconds, key=seconds.__getitem__)
    images = (Congruences if method == "crt" else Lifting)(job, a, b, bounds, primes)
    for bits in _checkpoints(images.enough_bits, seconds[method]):
        images.extend(bits)
        if x := short_solution(job, a, b, images, primes):
            return x
    images.extend(images.enough_bits)
    return images.solution()
