"""Sparse systems of any shape and rank."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sympy_cones.parallel import Job, require_memory
from sympy_cones.symbolic.modular import descending_primes

from ..general import solve
from ..matrix import PRIME_BITS
from .blocks import dense_rows, is_sparse, solve_blocks, table_of
from .compressed import Compressed, Row
from .fractions import Values, substituted
from .profile import rank_profile
from .structure import blocks_of


class SparseSolution(NamedTuple):
    """The reduced echelon form of (A | B): for each pivot, the other nonzero entries of its row.

    They have a numerator and a denominator, in lowest terms.
    """

    pivots: list[int]
    free: list[int]
    consistent: bool
    table: list[Values]


def _densely(
    job: Job, rows: Sequence[Row], unknowns: int, sides: int, method: str
) -> SparseSolution:
    require_memory(24 * len(rows) * (unknowns + sides), "the matrix of the equations")
    right = range(unknowns, unknowns + sides)
    a, b = dense_rows(rows, range(unknowns)), dense_rows(rows, right)
    found = solve(job, a, unknowns, b, sides, method)
    table = table_of(job, found, [*found.free, *right]) if found.consistent else []
    return SparseSolution(found.pivots, found.free, found.consistent, table)


def _on_minor(
    job: Job, rows: Sequence[Row], matrix: Compressed, method: str, prime: int
) -> SparseSolution | None:
    """Solve on the pivots that the prime finds; None if they are not the true ones."""
    chosen, columns = rank_profile(job, matrix, prime)
    if len(chosen) != len(columns):
        return None
    if (blocks := blocks_of(job, matrix.part(chosen, columns), chosen, columns)) is None:
        return None
    if (solved := solve_blocks(job, rows, blocks, method, prime)) is None:
        return None
    # Each free column must be a combination of the pivot columns to its left, in every row.
    if any(row and min(row) < j for j, row in solved.items()):
        return None
    consistent = True
    for i in np.setdiff1d(np.arange(len(rows)), chosen, assume_unique=True).tolist():
        job.check()
        wrong = [j for j, entry in substituted(rows[i], solved).items() if entry]
        if wrong and min(wrong) < matrix.width:
            return None
        consistent &= not wrong
    pivots, free = columns.tolist(), [j for j in range(matrix.width) if j not in solved]
    return SparseSolution(pivots, free, consistent, [solved[j] for j in pivots if consistent])


def solve_sparse(
    job: Job, rows: Sequence[Row], unknowns: int, sides: int, method: str = "auto"
) -> SparseSolution:
    """For the rows of (A | B), without zeros. A small or full matrix goes to the dense engines."""
    job.check()
    matrix = Compressed.of(rows, unknowns)
    if not is_sparse(len(matrix.columns), len(rows), unknowns):
        return _densely(job, rows, unknowns, sides, method)
    # A failure means that the prime divides one nonzero minor, so few primes fail.
    primes = descending_primes(PRIME_BITS)
    blocks = blocks_of(job, matrix)
    if blocks and (solved := solve_blocks(job, rows, blocks, method, next(primes))):
        pivots = list(range(unknowns))
        return SparseSolution(pivots, [], True, [solved[j] for j in pivots])
    while (solution := _on_minor(job, rows, matrix, method, next(primes))) is None:
        pass
    return solution
