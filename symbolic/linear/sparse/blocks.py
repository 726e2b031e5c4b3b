"""A square system, block after block of its triangular form."""

import math
from collections.abc import Collection, Sequence
from operator import attrgetter

import gmpy2

from sympy_cones.parallel import Job

from ..general import Solution, solve
from .compressed import Compressed, Row
from .factors import Factors
from .fractions import Lowest, Values, substituted
from .lifting import SparseLifting

# Up to this size plain elimination is quicker than setting up an engine.
TINY = 5
SMALL = 40
# A matrix counts as sparse with a nonzero in at most one of this many places.
SPARSE_PLACES = 8

_DENOMINATOR = attrgetter("denominator")


def is_sparse(nonzeros: int, height: int, width: int) -> bool:
    return height * width > SMALL**2 and SPARSE_PLACES * nonzeros <= height * width


def dense_rows(rows: Sequence[Row], columns: range) -> list[list[int]]:
    return [[row.get(j, 0) for j in columns] for row in rows]


def table_of(
    job: Job, solution: Solution, columns: Collection[int], divisors: Sequence[int] | None = None
) -> list[Values]:
    """A dense engine's table, with these names for its columns."""
    return [
        {j: Lowest(*pair) for j, pair in zip(columns, row, strict=True) if pair[0]}
        for row in solution.fractions(job, divisors)
    ]


def _normalised(row: Values, pivot: int) -> Values:
    lead, divide = row[pivot], gmpy2.qdiv
    return {j: divide(entry, lead) for j, entry in row.items() if entry and j != pivot}


def _by_elimination(rows: list[Values], columns: list[int]) -> list[Values] | None:
    upper = []
    for j in columns:
        if (at := next((k for k, row in enumerate(rows) if row.get(j)), None)) is None:
            return None
        upper.append(top := _normalised(rows.pop(at), j))
        rows = [substituted(row, {j: top}) if j in row else row for row in rows]
    solved: dict[int, Values] = {}
    for j, row in zip(reversed(columns), reversed(upper), strict=True):
        solved[j] = {k: entry for k, entry in substituted(row, solved).items() if entry}
    return [solved[j] for j in columns]


def _split(rows: list[Values], columns: list[int]) -> tuple[list[Row], dict[int, Values]]:
    """The block's own rows, and the other columns by their rows."""
    places, inner = {j: k for k, j in enumerate(columns)}, list[Row]()
    sides: dict[int, Values] = {}
    for i, row in enumerate(rows):
        inner.append(own := {})
        for j, entry in row.items():
            if j in places:
                own[places[j]] = entry
            elif entry:
                sides.setdefault(j, {})[i] = entry
    return inner, sides


def _cleared(side: Values, size: int) -> tuple[list[int], int]:
    common, column = math.lcm(*set(map(_DENOMINATOR, side.values()))), [0] * size
    for i, entry in side.items():
        column[i] = int(entry if common == 1 else entry.numerator * (common // entry.denominator))
    return column, common


def _by_engine(
    job: Job, rows: list[Values], columns: list[int], method: str, prime: int
) -> list[Values] | None:
    (inner, sides), size = _split(rows, columns), len(rows)
    if method == "crt" or not is_sparse(sum(map(len, inner)), size, size):
        cleared = [_cleared(side, size) for side in sides.values()]
        b = [[column[i] for column, _ in cleared] for i in range(size)]
        solution = solve(job, dense_rows(inner, range(size)), size, b, len(sides), method)
        return None if solution.free else table_of(job, solution, sides, [d for _, d in cleared])
    matrix = Compressed.of(inner, size)
    if not (lu := Factors(job, matrix, prime)).determinant:
        return None
    lifting = SparseLifting(job, inner, matrix, lu, prime)
    table: list[Values] = [{} for _ in rows]
    for j, side in sides.items():
        for row, value in zip(table, lifting.solve(*_cleared(side, size)), strict=True):
            if value:
                row[j] = value
    return table


def solve_blocks(
    job: Job,
    rows: Sequence[Row],
    blocks: Sequence[tuple[list[int], list[int]]],
    method: str,
    prime: int,
) -> dict[int, Values] | None:
    """The reduced row of each column of the blocks; None if one is singular, or so modulo p."""
    solved: dict[int, Values] = {}
    for count, (chosen, columns) in enumerate(blocks):
        if not count & 15:
            job.check()
        if len(chosen) == 1:
            solved[columns[0]] = _normalised(substituted(rows[chosen[0]], solved), columns[0])
            continue
        own = [substituted(rows[i], solved) if solved else rows[i] for i in chosen]
        if len(own) <= TINY:
            table = _by_elimination(own, columns)
        else:
            table = _by_engine(job, own, columns, method, prime)
        if table is None:
            return None
        solved.update(zip(columns, table, strict=True))
    return solved
