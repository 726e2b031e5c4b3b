"""The minimal polynomial of a quotient of polynomials, at the roots of an irreducible one."""

from contextlib import suppress
from functools import partial

import numpy as np
from flint import fmpq_mat, fmpq_poly, fmpz_poly

from sympy_cones.parallel import Job

from ..groebner.coefficients import WORD_BITS
from ..groebner.multimodular import Source, reconstructed
from ..groebner.steps import Words
from ..groebner.trace import Unlucky
from ..integers.packed import raised_limbs
from ..modular import random_primes
from . import heights, sequences
from .factors import squarefree_part
from .images import PRODUCT_SECONDS, START_SECONDS

# Up to this degree, exact arithmetic ends before the primes have started.
EXACT_DEGREE = 6
LIMB_BITS = 30


def _exactly(factor: fmpq_poly, above: fmpq_poly, below: fmpq_poly) -> fmpz_poly:
    row, rows = above * (below % factor).xgcd(factor)[1], []
    for _ in range(degree := factor.degree()):
        row %= factor
        rows.append([row[k] for k in range(degree)])
        row = row.left_shift(1)
    return fmpq_mat(rows).charpoly().numer()


def _image(limbs: list[Words], job: Job, prime: int) -> Words | None:
    factor, above, below = (sequences.residues(part, LIMB_BITS, prime) for part in limbs)
    if not factor[-1]:
        return None
    monic = (factor * np.uint64(pow(int(factor[-1]), -1, prime)) % prime).astype(np.uint32)
    if (value := sequences.quotient(above, below, monic, prime)) is None:
        return None
    return sequences.characteristic(job, value, monic, prime)[::-1]


def _by_primes(job: Job, parts: list[fmpz_poly], bits: int) -> fmpz_poly:
    degree, primes = parts[0].degree(), random_primes(job.random, WORD_BITS)
    image = partial(_image, [raised_limbs(part.coeffs(), LIMB_BITS) for part in parts])
    seconds = START_SECONDS + 5 * PRODUCT_SECONDS * degree**2.5
    source = Source(image, seconds, degree**2, seconds < 1.1 * START_SECONDS)
    witness = next((p, its) for p in primes if (its := image(job, p)) is not None)
    least = 1 + parts[0].height_bits() // WORD_BITS
    images = reconstructed(job, source, primes, [degree + 1], witness, least=least)
    found = list(images.numerators(job)[0])
    heights.proved(job, source, images, primes, bits, found)
    return fmpz_poly(list(map(int, reversed(found))))


def minimal_polynomial(
    job: Job, factor: fmpz_poly, above: fmpz_poly, below: fmpz_poly, measure_bits: int | None
) -> fmpz_poly:
    """The characteristic polynomial is a power of it, and divides the resultant in t of the factor
    and x·below − above. ``measure_bits`` may give a better bound on Mahler's measure than that.
    """
    degree, other = factor.degree(), max(above.degree(), below.degree())
    if degree <= EXACT_DEGREE:
        return squarefree_part(_exactly(*map(fmpq_poly, (factor, above, below))))
    height = max(above.height_bits(), below.height_bits()) + 1 + (other + 1).bit_length()
    bits = degree * height + other * (factor.height_bits() + (degree + 1).bit_length())
    while True:
        with suppress(Unlucky):
            bound = degree + min(bits, measure_bits or bits)
            return squarefree_part(_by_primes(job, [factor, above, below], bound))
