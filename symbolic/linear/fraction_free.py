"""Fraction-free elimination, the quickest way for a few unknowns, however long the entries."""

from flint import fmpz_mat

from sympy_cones.parallel import Job

from .bareiss import Triangle
from .matrix import Rows

# FLINT cannot be interrupted, so longer eliminations run here, where the products dominate anyway.
UNINTERRUPTED_SECONDS = 0.1


def echelon_form(job: Job, matrix: Rows, seconds: float) -> tuple[list[list[int]], int]:
    """The nonzero rows of the reduced echelon form, as numerators and their denominator."""
    if seconds <= UNINTERRUPTED_SECONDS:
        echelon, common, rank = fmpz_mat(list(map(list, matrix))).rref()
        return [list(map(int, row)) for row in echelon.tolist()[:rank]], int(common)
    triangle, columns = Triangle(job, matrix), range(len(matrix[0]))
    denominator = int(triangle.last_pivot)
    others = [j for j in columns if j not in triangle.pivots]
    rows = []
    for pivot, solved in zip(triangle.pivots, triangle.reduced(others), strict=True):
        entries = dict(zip(others, map(int, solved), strict=True)) | {pivot: denominator}
        rows.append([entries.get(j, 0) for j in columns])
    return rows, denominator


def determinant(job: Job, matrix: Rows, seconds: float) -> int:
    if seconds <= UNINTERRUPTED_SECONDS:
        return int(fmpz_mat(list(map(list, matrix))).det())
    triangle = Triangle(job, matrix)
    return int(triangle.last_pivot) if len(triangle.pivots) == len(matrix) else 0
