"""The determinant of a sparse matrix, as the product of those of its blocks."""

import math
from collections.abc import Sequence
from functools import partial
from operator import mul

import gmpy2
import numpy as np

from sympy_cones.parallel import Job
from sympy_cones.symbolic.modular import descending_primes

from ..congruence import combine, next_primes, product
from ..determinant import determinant
from ..matrix import PRIME_BITS, symmetric
from .blocks import dense_rows, is_sparse
from .compressed import Compressed, Row
from .factors import Factors, sign_of
from .structure import blocks_of

# Estimated, for each entry of the factors.
FACTOR_SECONDS = 1e-7


def _modulo(matrix: Compressed, job: Job, prime: int) -> int:
    return symmetric(Factors(job, matrix, prime).determinant, prime)


def _of_block(job: Job, rows: Sequence[Row]) -> int:
    """By congruences, up to Hadamard's bound."""
    if not is_sparse(sum(map(len, rows)), len(rows), len(rows)):
        return determinant(job, dense_rows(rows, range(len(rows))))
    matrix, source = Compressed.of(rows, len(rows)), descending_primes(PRIME_BITS)
    squares = [sum(map(mul, row.values(), row.values())) for row in rows]
    bits = product(squares).bit_length() // 2 + 2
    seconds = FACTOR_SECONDS * Factors(job, matrix, next(source)).size
    primes, residues, modulus = list[int](), list[int](), gmpy2.mpz(1)
    while (reached := modulus.bit_length() - 1) < bits:
        job.report("bits of the modulus", reached, bits)
        more = next_primes(job, source, bits - reached, seconds)
        residues += job.map(partial(_modulo, matrix), more, len(more) * seconds)
        primes += more
        modulus *= product(more)
    return combine(job, primes, np.array(residues, float)[:, None])[0][0]


def sparse_determinant(job: Job, rows: Sequence[Row]) -> int:
    """Of a square matrix without zeros in its rows."""
    if (blocks := blocks_of(job, Compressed.of(rows, len(rows)))) is None:
        return 0
    factors = []
    for chosen, columns in blocks:
        if len(chosen) == 1:
            factors.append(rows[chosen[0]][columns[0]])
            continue
        places = {j: k for k, j in enumerate(columns)}
        inner = [{places[j]: a for j, a in rows[i].items() if j in places} for i in chosen]
        factors.append(_of_block(job, inner))
    signs = (sign_of([k for block in blocks for k in block[side]]) for side in (0, 1))
    return math.prod(signs) * int(product(factors))
