"""The reduced echelon form, block by block and each block by the method that suits it."""

from bisect import bisect_left
from collections.abc import Sequence

from sympy_cones.parallel import Job

from ..products import product
from ..sparse.structure import Block, block_triangular
from . import minors
from .elimination import Elimination
from .evaluation import solve_by_evaluation
from .fractions import in_lowest_terms, lowest, over_one_denominator, substituted
from .regular import solve_in_numbers
from .ring import Fraction, Reduced, Row, Table, Zeros
from .routes import expansion, is_dense

# Up to here, setting up the engine of integers takes longer than the other methods.
FEW_UNKNOWNS = 3
# Each row that is not rational costs that engine a right-hand side, and the rows left are full.
MOST_OTHER_ROWS = 12
RATIONAL_SHARE = 8


def _by_elimination(job: Job, zeros: Zeros, rows: Sequence[Row], unknowns: int) -> Reduced:
    table, consistent = Elimination(job, zeros, rows, unknowns).reduced()
    if all(j > pivot for pivot, row in table.items() for j in row):
        return Reduced(table, consistent)
    # The sparse order left early unknowns free. Only the rows that hold those take any work now.
    solved, one = [], zeros.ring.one
    for pivot, row in in_lowest_terms(job, zeros.ring, table).items():
        entries = over_one_denominator(job, [(one, one), *row.values()])[0]
        solved.append(dict(zip([pivot, *row], entries, strict=True)))
    table = Elimination(job, zeros, solved, unknowns, in_order=True).reduced().table
    return Reduced(table, consistent)


def _in_numbers(job: Job, zeros: Zeros, rows: Sequence[Row], unknowns: int) -> Reduced | None:
    found = solve_in_numbers(job, zeros.ring, rows, unknowns) if unknowns > FEW_UNKNOWNS else None
    if found is None or not (found.consistent or zeros.is_complete):
        return None
    if zeros.ring.circles:
        return Reduced(in_lowest_terms(job, zeros.ring, found.table), found.consistent)
    return found


def _as_a_whole(job: Job, zeros: Zeros, rows: Sequence[Row], unknowns: int) -> Reduced:
    ring = zeros.ring
    if len(rows) == unknowns and (plan := expansion(job, ring, rows)):
        determinant, table = minors.expand(job, ring, rows, plan)
        if zeros.is_nonzero(determinant):
            return Reduced(table, True)
    is_univariate = ring.context.nvars() == 1 and zeros.is_complete and not ring.relations
    suits = is_univariate and is_dense(rows, unknowns)
    if suits and (found := solve_by_evaluation(job, ring, rows, unknowns)):
        return found
    return _by_elimination(job, zeros, rows, unknowns)


def _solved_block(
    job: Job, zeros: Zeros, rows: Sequence[Row], columns: list[int], earlier: Table
) -> Table | None:
    """None if it is singular, or not known not to be."""
    ring, places, size = zeros.ring, {j: k for k, j in enumerate(columns)}, len(columns)
    own = [{places[j]: a for j, a in row.items() if j in places} for row in rows]
    rest = ({j: a for j, a in row.items() if j not in places} for row in rows)
    sides = [substituted(job, ring, row, earlier) for row in rest]
    if size == 1:
        if not zeros.is_nonzero(pivot := own[0][0]):
            return None
        values = {j: (above, product(job, below, pivot)) for j, (above, below) in sides[0].items()}
        return {columns[0]: {j: lowest(job, ring, value) for j, value in values.items()}}
    # Each side's denominator stays outside, so that A does not grow by it.
    by_side: dict[int, dict[int, Fraction]] = {}
    for i, side in enumerate(sides):
        for j, fraction in side.items():
            by_side.setdefault(j, {})[i] = fraction
    meanings = []
    for k, (j, fractions) in enumerate(by_side.items(), size):
        numerators, common = over_one_denominator(job, list(fractions.values()))
        meanings.append((j, common))
        for i, above in zip(fractions, numerators, strict=True):
            own[i][k] = above
    found = _in_numbers(job, zeros, own, size) or _as_a_whole(job, zeros, own, size)
    if len(found.table) < size:
        return None
    table: Table = {j: {} for j in columns}
    for pivot_place, row in found.table.items():
        for k, (above, below) in row.items():
            j, common = meanings[k - size]
            table[columns[pivot_place]][j] = above, product(job, below, common)
    return in_lowest_terms(job, ring, table)


def _by_blocks(job: Job, zeros: Zeros, rows: Sequence[Row], blocks: list[Block]) -> Reduced | None:
    table: Table = {}
    for own, columns in blocks:
        job.report("unknowns", len(table), len(rows))
        if (found := _solved_block(job, zeros, [rows[i] for i in own], columns, table)) is None:
            return None
        table |= found
    return Reduced(table, True)


def _rational_rows_first(
    job: Job, zeros: Zeros, rows: Sequence[Row], unknowns: int
) -> Reduced | None:
    """The engine of integers leaves a small system, if nearly all rows of A are rational."""
    ring, plain, others = zeros.ring, list[Row](), list[Row]()
    for row in rows:
        is_rational = all(a.is_constant() or j >= unknowns for j, a in row.items())
        (plain if is_rational else others).append(row)
    if not 0 < len(others) <= min(MOST_OTHER_ROWS, len(rows) // RATIONAL_SHARE):
        return None
    if (first := _in_numbers(job, zeros, plain, unknowns)) is None:
        return None
    if not first.consistent:
        matrix = [{j: a for j, a in row.items() if j < unknowns} for row in rows]
        return Reduced(solve(job, zeros, matrix, unknowns).table, False)
    # The integers' table has no denominators.
    rest = [substituted(job, ring, row, first.table) for row in others]
    columns = sorted(set[int]().union(*rest))
    places = {j: k for k, j in enumerate(columns)}
    small = [{places[j]: above for j, (above, _) in row.items()} for row in rest]
    found = solve(job, zeros, small, bisect_left(columns, unknowns))
    last = {columns[k]: {columns[j]: f for j, f in row.items()} for k, row in found.table.items()}
    changed = {
        pivot: substituted(job, ring, {j: above for j, (above, _) in row.items()}, last)
        for pivot, row in first.table.items()
        if found.consistent and not last.keys().isdisjoint(row)
    }
    return Reduced(first.table | in_lowest_terms(job, ring, changed) | last, found.consistent)


def solve(job: Job, zeros: Zeros, rows: Sequence[Row], unknowns: int) -> Reduced:
    """For the rows of (A | B). Later unknowns are the first to be left free."""
    for route in (_rational_rows_first, _in_numbers):
        if found := route(job, zeros, rows, unknowns):
            return found
    if not (rows := [row for row in rows if row]):
        return Reduced({}, True)
    blocks = block_triangular([[j for j in row if j < unknowns] for row in rows], unknowns, job)
    if blocks and len(blocks) > 1 and (found := _by_blocks(job, zeros, rows, blocks)):
        return found
    table, consistent = _as_a_whole(job, zeros, rows, unknowns)
    return Reduced(in_lowest_terms(job, zeros.ring, table) if consistent else table, consistent)
