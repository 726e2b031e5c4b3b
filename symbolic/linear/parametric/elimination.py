"""Sparse elimination without fractions: each row is kept primitive.

A row is then a multiple of the one that Gauss's elimination has, and no longer than Bareiss's.
Unlike his, it holds no factor from a part of the system that it has nothing to do with.
"""

import heapq
from collections.abc import Iterator, Sequence
from functools import partial, reduce

from flint import fmpq_mpoly

from sympy_cones.parallel import Job

from ..products import product
from .fractions import cancelled, divided, primitive, spread, substituted
from .ring import Fraction, Reduced, Ring, Row, Table, Zeros

# Entries are reduced at every step only if pivots are made free of roots, which multiplies their
# length by the degree of the field. Otherwise roots are variables, whose degrees grow as the
# parameters' do. These are the largest fields for no parameter and for one.
MOST_DEGREE = (64, 4)
# With a parameter, that leaves conjugates in the denominators, so small systems do without.
FEW_ROWS = 12
# A shorter common factor is as soon found by a gcd.
LONG_TERMS = 4


def is_reducing(ring: Ring, size: int) -> bool:
    parameters = ring.first_number
    if parameters >= len(MOST_DEGREE) or len(ring.relations) > len(ring.tower):
        return False
    is_quadratic = all(relation.degree <= 2 for relation in ring.tower)
    suits = not parameters or (is_quadratic and size > FEW_ROWS)
    return suits and 1 < ring.degree <= MOST_DEGREE[parameters]


def _combined(
    job: Job, ring: Ring | None, top: Row, column: int, item: tuple[Row, list[fmpq_mpoly]]
) -> tuple[fmpq_mpoly, fmpq_mpoly, Row]:
    """The row without that column; what it was multiplied by, and what it was divided by.

    The row comes with the polynomials that are likely to divide the result.
    """
    row, likely = item
    factor, multiplier = cancelled(job, row[column], top[column])
    is_one = multiplier.is_one()
    found = {j: a if is_one else product(job, a, multiplier) for j, a in row.items() if j != column}
    for j, entry in top.items():
        if j != column:
            term = product(job, factor, entry)
            term = found.pop(j) - term if j in found else -term
            if term := term if ring is None else ring.reduced(term):
                found[j] = term
    if not found:
        return multiplier, multiplier, found
    removed = []
    for divisor in likely:
        job.check()
        if shorter := divided(found, divisor):
            found = shorter
            removed.append(divisor)
    content, found = primitive(job, found)
    return multiplier, reduce(partial(product, job), removed, content), found


def _over_pivot(job: Job, above: fmpq_mpoly, pivot: fmpq_mpoly) -> Fraction:
    """In back substitution the pivot usually divides the numerator, but for a monomial."""
    monomial = pivot.term_content()
    if len(pivot) >= LONG_TERMS and (found := divided({0: above}, pivot / monomial)):
        above, pivot = found[0], monomial
    return cancelled(job, above, pivot)


class Elimination:
    """Pivots are taken where they cause little fill or, ``in_order``, column by column."""

    def __init__(
        self,
        job: Job,
        zeros: Zeros,
        rows: Sequence[Row],
        unknowns: int,
        *,
        in_order: bool = False,
        scaled: bool = False,
    ) -> None:
        self._job, self._zeros, self._unknowns = job, zeros, unknowns
        self._ring = ring = zeros.ring
        self._reduces = zeros.is_complete and is_reducing(ring, len(rows))
        self._rows = {i: self._settled(row) for i, row in enumerate(rows)}
        # If ``scaled``, what each row has been multiplied by.
        self.scales = dict.fromkeys(self._rows if scaled else (), (ring.one, ring.one))
        self._holders: list[set[int]] = [set() for _ in range(unknowns)]
        for i, row in self._rows.items():
            for j in row:
                if j < unknowns:
                    self._holders[j].add(i)
        # By their columns, the long pivots that each row is still multiplied by. As in Bareiss's
        # method, one that two rows have in common divides their combination.
        self._factors: dict[int, dict[int, fmpq_mpoly]] = {}
        self.steps: list[tuple[int, int, Row]] = []  # each pivot's row, its column, and the row
        if in_order:
            for column in range(unknowns):
                self._eliminate(column)
        else:
            self._eliminate_sparsest_first()

    def _settled(self, row: Row) -> Row:
        reduced = {j: self._ring.reduced(entry) for j, entry in row.items()}
        return {j: entry if self._reduces else row[j] for j, entry in reduced.items() if entry}

    def _eliminate_sparsest_first(self) -> None:
        holders = self._holders
        heap = sorted((len(own), j) for j, own in enumerate(holders))
        while heap:
            count, column = heapq.heappop(heap)
            if count and count == len(holders[column]):
                for j in self._eliminate(column):
                    heapq.heappush(heap, (len(holders[j]), j))

    def _scale(self, i: int, above: fmpq_mpoly, below: fmpq_mpoly) -> None:
        if self.scales:
            a, b = self.scales[i]
            job = self._job
            self.scales[i] = cancelled(job, product(job, a, above), product(job, b, below))

    def _pivot_row(self, column: int) -> int | None:
        rows, holders = self._rows, self._holders[column]
        for i in sorted(holders, key=lambda i: (len(rows[i]), len(rows[i][column]), i)):
            if self._zeros.is_nonzero(rows[i][column]):
                return i
        for i in holders:
            self._zeros.require_zero(rows[i].pop(column))
        holders.clear()
        return None

    def _with_rational_pivot(self, i: int, row: Row, column: int) -> Row:
        job, ring = self._job, self._ring
        cofactor = ring.cofactor(job, row[column])
        assert cofactor is not None
        if not cofactor.is_one():
            multiple = {j: ring.reduced(product(job, a, cofactor)) for j, a in row.items()}
            content, row = primitive(job, multiple)
            self._scale(i, cofactor, content)
        return row

    def _common_factors(
        self, chosen: int, column: int, top: Row, others: list[int]
    ) -> Iterator[tuple[int, list[fmpq_mpoly]]]:
        """Those that each of the other rows has with the pivot's, whose pivot it gets instead."""
        old, pivot = self._factors.pop(chosen, {}), top[column]
        new = {column: pivot / pivot.term_content()} if len(pivot) >= LONG_TERMS else {}
        for i in others:
            own = self._factors.setdefault(i, {})
            yield i, [own.pop(j) for j in old if j in own]
            own |= new

    def _eliminate(self, column: int) -> list[int]:
        """Returns the columns whose counts may have changed."""
        job, rows, holders = self._job, self._rows, self._holders
        job.report("columns", len(self.steps), self._unknowns)
        if (chosen := self._pivot_row(column)) is None:
            return []
        top = rows.pop(chosen)
        if self._reduces:
            top = self._with_rational_pivot(chosen, top, column)
        self.steps.append((chosen, column, top))
        touched = [j for j in top if j < self._unknowns]
        for j in touched:
            holders[j].discard(chosen)
        others = sorted(holders[column])
        sizes = [sum(map(len, rows[i].values())) for i in others]
        shared = (self._ring if self._reduces else None, top, column)
        items = [(rows[i], own) for i, own in self._common_factors(chosen, column, top, others)]
        results = spread(job, _combined, shared, items, sizes)
        for i, (multiplier, content, row) in zip(others, results, strict=True):
            if not (content.is_constant() or self._reduces or self._zeros.is_nonzero(content)):
                row = {j: product(job, entry, content) for j, entry in row.items()}
                content = self._ring.one
            rows[i] = row
            self._scale(i, multiplier, content)
            for j in touched:
                (holders[j].add if j in row else holders[j].discard)(i)
        return touched

    def _is_consistent(self) -> bool:
        sides = [entry for row in self._rows.values() for entry in row.values()]
        if any(map(self._zeros.is_nonzero, sides)):
            return False
        for entry in sides:
            self._zeros.require_zero(entry)
        return True

    def reduced(self) -> Reduced:
        """By back substitution. The free columns are those that got no pivot here."""
        job, ring, consistent = self._job, self._ring, self._is_consistent()
        table: Table = {}
        for _, column, row in reversed(self.steps):
            rest = {
                j: a for j, a in row.items() if j != column and (consistent or j < self._unknowns)
            }
            table[column] = own = {}
            for j, (above, below) in substituted(job, ring, rest, table).items():
                above = ring.reduced(above) if self._reduces else above
                above, pivot = _over_pivot(job, above, row[column])
                above, below = cancelled(job, above, below)
                own[j] = above, product(job, below, pivot)
        return Reduced(table, consistent)
