"""Fraction-free elimination, the quickest way for a few unknowns, however long the entries."""

import gmpy2
from flint import fmpz_mat

from sympy_cones.parallel import Job

from .matrix import Rows

# FLINT cannot be interrupted, so longer eliminations run here, where the products dominate anyway.
UNINTERRUPTED_SECONDS = 0.1


def bareiss(job: Job, matrix: Rows) -> tuple[list[list[int]], int]:
    """Gauss–Jordan steps in which every entry is a minor, so that each division is exact.

    An exchange negates a row, which makes the last pivot of a nonsingular matrix its determinant.
    """
    rows = [list(map(gmpy2.mpz, row)) for row in matrix]
    rank, previous = 0, 1
    for column in range(len(rows[0])):
        found = next((i for i in range(rank, len(rows)) if rows[i][column]), None)
        if found is None:
            continue
        if found != rank:
            rows[rank], rows[found] = rows[found], [-entry for entry in rows[rank]]
        top = rows[rank]
        for row in (*rows[:rank], *rows[rank + 1 :]):
            factor = row[column]
            for j, above in enumerate(top):
                job.check()
                row[j] = gmpy2.divexact(top[column] * row[j] - factor * above, previous)
        rank, previous = rank + 1, top[column]
    return rows[:rank], int(previous)


def echelon_form(job: Job, matrix: Rows, seconds: float) -> tuple[list[list[int]], int]:
    """The nonzero rows of the reduced echelon form, as numerators and their denominator."""
    if seconds > UNINTERRUPTED_SECONDS:
        rows, denominator = bareiss(job, matrix)
        return [list(map(int, row)) for row in rows], denominator
    echelon, common, rank = fmpz_mat(list(map(list, matrix))).rref()
    return [list(map(int, row)) for row in echelon.tolist()[:rank]], int(common)


def determinant(job: Job, matrix: Rows, seconds: float) -> int:
    if seconds > UNINTERRUPTED_SECONDS:
        rows, last_pivot = bareiss(job, matrix)
        return last_pivot if len(rows) == len(matrix) else 0
    return int(fmpz_mat(list(map(list, matrix))).det())
