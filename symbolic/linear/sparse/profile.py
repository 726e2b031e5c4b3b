"""The leftmost independent columns modulo a prime, with as little fill as that order allows."""

import numpy as np

from sympy_cones.parallel import Job

from ..elimination import find_pivots
from .compressed import Compressed, Indices, Words
from .factors import Factors

# Up to this dimension a dense basis of the null space is cheap.
FEW_FREE = 64


def _null_vector(matrix: Compressed, lu: Factors, start: Words, prime: int) -> Words:
    """The one that agrees with ``start`` outside the pivots."""
    image = np.zeros(matrix.height, np.int64)
    np.add.at(image, matrix.row_numbers(), matrix.values * start[matrix.columns] % prime)
    return (start - lu.solve(image)) % prime


def rank_profile(job: Job, matrix: Compressed, prime: int) -> tuple[Indices, Indices]:
    """The rows and the columns of a largest minor, both increasing. An unlucky prime misleads."""
    matrix = matrix._replace(values=matrix.residues(prime))
    lu = Factors(job, matrix, prime)
    rows, is_pivot = np.sort(lu.rows), np.zeros(matrix.width, bool)
    is_pivot[lu.columns] = True
    free = np.flatnonzero(~is_pivot & (np.bincount(matrix.columns, minlength=matrix.width) > 0))
    if len(free) > FEW_FREE:
        # A column that no dependence involves is a pivot in any order.
        start = np.random.default_rng(prime).integers(1, prime, matrix.width)
        involved = np.flatnonzero(_null_vector(matrix, lu, start, prime))
        ordered = Factors(job, matrix.part(rows, involved), prime, in_order=True)
        is_pivot[involved] = False
        is_pivot[involved[ordered.columns]] = True
    elif len(free):
        # The free columns are the null space's first independent ones from the right.
        units = ((np.arange(matrix.width) == j).astype(np.int64) for j in free)
        basis = np.array([_null_vector(matrix, lu, unit, prime)[::-1] for unit in units], float)
        _, last = find_pivots(job, basis.reshape(1, -1), len(free), matrix.width, prime)
        is_pivot[free] = True
        is_pivot[matrix.width - 1 - np.array(last)] = False
    return rows, np.flatnonzero(is_pivot)
