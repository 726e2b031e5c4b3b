"""A conjunction of linear rows, with a rational solution, that is cheap to extend.

The tableau is dense, so it gets as little as possible. A short equation defines one of its symbols
by the others, and a row in one symbol is a bound until a longer row needs that symbol.
"""

from __future__ import annotations

import copy
from collections.abc import Container, Iterable, Sequence
from typing import Any, NamedTuple

from flint import fmpq

from sympy_cones.parallel import Job
from sympy_cones.symbolic.lp.incremental import FIRST_VARIABLE, Entries, System, Workspace

from ..reading.constraints import Comparison, Kind
from ..reading.numbers import clear_denominators
from ..reading.terms import ONE, Terms, nonzero

# Longer equations are eliminated faster by the tableau's kernel.
LONGEST_DEFINITION = 8
# To define one of its symbols, the tableau gives back so few rows, or any if it is so narrow.
FEW_ROWS, FEW_COLUMNS = 6, 3
CHECK_EVERY = 16  # rows
_ZERO, _UNIT = fmpq(0), fmpq(1)


def compared(symbol: Any, kind: Kind, value: fmpq, sign: int = 1) -> Comparison:
    """sign·(symbol − value) against 0."""
    return Comparison(nonzero({symbol: fmpq(sign), ONE: -sign * value}), kind, None)


def unknowns(terms: Terms) -> list[Any]:
    return [term for term in terms if term is not ONE]


def is_whole(terms: Terms, integers: Container[Any]) -> bool:
    """Whether the sum is an integer wherever the ``integers`` are."""
    return all(a.q == 1 and (term is ONE or term in integers) for term, a in terms.items())


def _admits(kind: Kind, value: fmpq) -> bool:
    return kind != ">" if value == 0 else value > 0 and kind != "=="


def _substituted(terms: Terms, definitions: dict[Any, Terms]) -> Terms:
    fewer = terms if len(terms) < len(definitions) else definitions
    if not (defined := [term for term in fewer if term in terms and term in definitions]):
        return terms
    found = dict(terms)
    for term in defined:
        a = found.pop(term)
        for inner, b in definitions[term].items():
            if total := found[inner] + a * b if inner in found else a * b:
                found[inner] = total
            else:
                found.pop(inner, None)
    return found


class Range(NamedTuple):
    """Each end is a number, and whether it is left out."""

    low: tuple[fmpq, bool] | None = None
    high: tuple[fmpq, bool] | None = None

    def cut(self, sign: int, end: tuple[fmpq, bool]) -> Range:
        old = self.low if sign > 0 else self.high
        if old and (sign * old[0], old[1]) >= (sign * end[0], end[1]):
            return self
        return Range(end, self.high) if sign > 0 else Range(self.low, end)

    def nearest(self, value: fmpq) -> fmpq | None:
        """The value itself, or a member at the end that it passes. None if there is none."""
        for sign, end, other in (1, self.low, self.high), (-1, self.high, self.low):
            if end and (sign * value, False) < (sign * end[0], end[1]):
                room = sign * (other[0] - end[0]) if other else fmpq(2)
                if room < 0 or (room == 0 and other and (end[1] or other[1])):
                    return None
                return end[0] + sign * min(room / 2, _UNIT) if end[1] else end[0]
        return value

    def rows(self, x: Any) -> list[Comparison]:
        ends = zip((1, -1), self, strict=True)
        return [compared(x, ">" if end[1] else ">=", end[0], sign) for sign, end in ends if end]


class Rows:
    """It never changes once it is returned.

    Invariant: only symbols without a definition occur in definitions, ranges and the tableau, none
    is in both of the last two, and ``point`` gives them values that satisfy everything.
    """

    def __init__(self, point: dict[Any, fmpq] | None = None) -> None:
        self.point = point or {}  # others are 0
        self.definitions: dict[Any, Terms] = {}
        self.ranges: dict[Any, Range] = {}
        self.held: tuple[Comparison, ...] = ()
        self.places: dict[Any, int] = {}  # the tableau's columns
        # For each column, the numbers of rows and columns before it came, and those rows.
        self._marks: tuple[tuple[int, int, System], ...] = ()
        self._checked = 0  # so many of the held rows are known to hold at the point
        # The symbols whose values the last extension may have changed; None for any.
        self.moved: list[Any] | None = None
        self._used: frozenset[Any] = frozenset()  # at some time, in a definition
        self._workspace, self._system = Workspace(), System(None, {})

    def reduced(self, terms: Terms) -> Terms:
        return _substituted(terms, self.definitions) if self.definitions else terms

    def constant(self, x: Any) -> fmpq | None:
        """Its value, if the definitions alone give one."""
        terms = self.definitions.get(x)
        return None if terms is None or unknowns(terms) else terms.get(ONE, _ZERO)

    def with_constants(self, terms: Terms) -> Terms:
        known = (x for x in terms if self.constant(x) is not None)
        return _substituted(terms, {x: self.definitions[x] for x in known})

    def value(self, term: Any) -> fmpq:
        if (terms := self.definitions.get(term)) is not None:
            return self.total(terms)
        return _UNIT if term is ONE else self.point.get(term, _ZERO)

    def total(self, terms: Terms) -> fmpq:
        return sum((a * self.value(term) for term, a in terms.items()), _ZERO)

    def satisfies(self, row: Comparison) -> bool:
        return _admits(row.kind, self.total(row.terms))

    def at(self, point: dict[Any, fmpq]) -> Rows:
        """With another solution."""
        twin = copy.copy(self)
        twin.point = point
        return twin

    def added(
        self, job: Job, rows: Sequence[Comparison], integers: Container[Any] | None = None
    ) -> Rows | None:
        """Equations become definitions only if the ``integers`` are given."""
        draft, pending, steps = copy.copy(self), list(reversed(rows)), 0
        draft.moved, draft._checked = [], len(self.held)
        while pending:
            if (steps := steps + 1) % CHECK_EVERY == 0:
                job.check()
            row = pending.pop()
            size, row = len(row.terms), Comparison(draft.reduced(row.terms), row.kind, None)
            if not (names := unknowns(row.terms)):
                if not draft.satisfies(row):
                    return None
            elif integers is not None and (pivot := draft._pivot(row, size, integers)):
                pending += draft._define(job, *pivot)
            elif len(names) > 1 or names[0] in draft.places:
                draft._place(names)
                draft._hold(row)
            elif not draft._bound(names[0], row):
                return None
        if all(map(draft.satisfies, draft.held[draft._checked :])):
            return draft
        if (found := self._workspace.point(job, draft._system)) is None:
            return None
        pairs = draft.places.items()
        values = {x: fmpq(found[j], found[0]) if j < len(found) else _ZERO for x, j in pairs}
        draft.point, draft.moved = draft.point | values, None
        return draft

    def least(self, job: Job, terms: Terms) -> fmpq | None:
        """The infimum; None for −∞."""
        draft = copy.copy(self)
        draft._place(unknowns(terms := self.reduced(terms)))
        least = self._workspace.least(job, draft._system, draft._entries(terms))
        return None if least is None else least / clear_denominators(terms.values())[1]

    # These change a draft.

    def _mark(self, x: Any) -> tuple[int, int, System]:
        return self._marks[self.places[x] - FIRST_VARIABLE]

    def _is_cheap_to_free(self, x: Any) -> bool:
        return len(self.places) <= FEW_COLUMNS or len(self.held) - self._mark(x)[0] <= FEW_ROWS

    def _taken_back(self, x: Any) -> list[Comparison]:
        """The rows that have come into the tableau since this symbol did."""
        if x not in self.places:
            return []
        height, width, self._system = self._mark(x)
        self.places = dict(list(self.places.items())[:width])
        self._marks, self._checked = self._marks[:width], min(self._checked, height)
        self.held, rows = self.held[:height], self.held[height:]
        return list(rows)

    def _pivot(
        self, row: Comparison, size: int, integers: Container[Any]
    ) -> tuple[Any, Terms] | None:
        """A symbol to define. One that few definitions use, so that few must be rewritten.

        ``size`` is the number of terms that the row had when it was told.
        """
        if row.kind != "==":
            return None
        if len(names := unknowns(row.terms)) > LONGEST_DEFINITION:
            if size > LONGEST_DEFINITION:
                return None
            # It has grown along a chain, and a new symbol can take it without any rewriting.
            names = [x for x in names if x not in self._used and x not in self.places]
        options = {}
        free = [x for x in names if x not in self.places]
        for x in free or filter(
            self._is_cheap_to_free, sorted(names, key=self.places.__getitem__)[::-1]
        ):
            terms = {term: -a / row.terms[x] for term, a in row.terms.items() if term != x}
            if x not in integers or is_whole(terms, integers):
                if x not in self._used:
                    return x, terms
                options[x] = terms
        uses = {x: sum(x in terms for terms in self.definitions.values()) for x in options}
        return min(options.items(), key=lambda pair: uses[pair[0]], default=None)

    def _define(self, job: Job, x: Any, terms: Terms) -> list[Comparison]:
        """The rows that must be added again without it."""
        changed = {x: terms}
        for y, old in self.definitions.items() if x in self._used else ():
            if x in old:
                if len(changed) % CHECK_EVERY == 0:
                    job.check()
                changed[y] = _substituted(old, {x: terms})
        self.definitions = self.definitions | changed
        if not self._used.issuperset(names := unknowns(terms)):
            self._used = self._used.union(names)
        self._note(changed)
        return [*self._released(x), *self._taken_back(x)]

    def _note(self, symbols: Iterable[Any]) -> None:
        if self.moved is not None:
            self.moved += symbols

    def _released(self, x: Any) -> list[Comparison]:
        if x not in self.ranges:
            return []
        self.ranges = dict(self.ranges)
        return self.ranges.pop(x).rows(x)

    def _bound(self, x: Any, row: Comparison) -> bool:
        end = -row.terms.get(ONE, _ZERO) / row.terms[x], row.kind == ">"
        own = self.ranges.get(x, Range())
        for sign in (1, -1) if row.kind == "==" else (1 if row.terms[x] > 0 else -1,):
            own = own.cut(sign, end)
        if (value := own.nearest(self.value(x))) is None:
            return False
        self.ranges = self.ranges | {x: own}
        if value != self.value(x):
            self.point = self.point | {x: value}
            self._note([x])
            self.moved = None if x in self._used else self.moved
        return True

    def _place(self, symbols: Iterable[Any]) -> None:
        if new := [x for x in symbols if x not in self.places]:
            first = FIRST_VARIABLE + len(self.places)
            self._marks += ((len(self.held), len(self.places), self._system),) * len(new)
            self.places = self.places | {x: j for j, x in enumerate(new, first)}
        for x in new:
            for row in self._released(x):
                self._hold(row)

    def _entries(self, terms: Terms) -> Entries:
        pairs = zip(terms, clear_denominators(terms.values())[0], strict=True)
        return {0 if term is ONE else self.places[term]: int(a) for term, a in pairs}

    def _hold(self, row: Comparison) -> None:
        self.held += (row,)
        self._system = System(self._system, entries := self._entries(row.terms), row.kind == ">")
        if row.kind == "==":
            self._system = System(self._system, {j: -a for j, a in entries.items()})
