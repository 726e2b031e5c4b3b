"""From residues to a rational vector."""

from collections.abc import Sequence
from functools import partial

import gmpy2

from sympy_cones.parallel import Job
from sympy_cones.symbolic.modular import each, reconstruct_rational

from .matrix import symmetric


def scaled_residue(factor: int, modulus: int, residue: int) -> int:
    return symmetric(residue * factor, modulus)


def reconstruct_vector(
    job: Job, residues: Sequence[int], modulus: int, bounds: tuple[int, int]
) -> tuple[list[int], int]:
    """Numerators and their least denominator, up to the first entry that has no fraction.

    The bounds (N, D), with 2·N·D < modulus, are on the numerators and the common denominator.
    Times the denominator so far, nearly every entry is an integer and needs no reconstruction.
    """
    largest, largest_denominator = bounds
    denominator = gmpy2.mpz(1)
    found: list[tuple[int, int]] = []
    scaled: list[int] = []  # the next residues times the denominator, last first
    since = 0  # batches grow for as long as the denominator stays, which bounds the waste
    for index in range(len(residues)):
        if not scaled:
            batch = residues[index : index + 1 + 4 * (index - since)][::-1]
            times = partial(scaled_residue, denominator, modulus)
            scaled = each(job, times, batch, modulus.bit_length())
        numerator = scaled.pop()
        if abs(numerator) > largest:
            room = largest, largest_denominator // denominator
            fraction = reconstruct_rational(numerator, modulus, room, job.check)
            if fraction is None:
                break
            numerator, denominator = fraction[0], denominator * fraction[1]
            scaled, since = [], index
        found.append((numerator, denominator))
    return [n if d is denominator else n * (denominator // d) for n, d in found], denominator
