"""Deciding formulas, finding points and eliminating quantifiers, by several ways in turn."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from operator import attrgetter
from typing import TypeVar

from flint import fmpq

from ..roots.real import Algebraic
from .consequences import with_consequences
from .covering import Judge, Search
from .defining import defining_formula
from .formulas import (
    Atom,
    Formula,
    interior,
    parts_of,
    quantified,
    truth,
    with_atoms,
)
from .numbers import Number
from .orders import variable_order
from .points import Point
from .reduction import Reach, Reducer, independent, opened, put_in, solved_for
from .regions import Region, cuts_in, region_of
from .ring import Ring, variables_in
from .simplification import simplified

T = TypeVar("T")

# Each way's share of the work: how far to substitute, and which order of variables to take.
WAYS = [
    (1.0, Reach.QUADRATIC, 0),
    (1.0, Reach.SOLVED, 0),
    (0.5, Reach.LINEAR, 0),
    (0.3, Reach.SOLVED, 1),
    (0.3, Reach.QUADRATIC, 2),
    (0.3, Reach.LINEAR, 2),
]
# A formula without quantifiers is an answer. So much work for each of its relations may go into
# a shorter one, up to a limit.
SHORTENING_WORK, MOST_SHORTENING_WORK = 0.08, 2.0
# For a point that need not lie inside the set, and is good if it happens to be rational.
LUCKY_WORK = 0.05


class Problem:
    """Questions about formulas of one ring, some of whose variables stand for ``constants``."""

    def __init__(self, ring: Ring, constants: Mapping[int, Algebraic] | None = None) -> None:
        self.ring, self.base = ring, Point(ring)
        for x, number in (constants or {}).items():
            self.base = self.base.above(x, ring.numbers.named(number), None, True)
        self.reduced, self._judge = cache(self._reduced), cache(Judge)
        self._enriched = cache(partial(with_consequences, ring))

    def _reduced(self, formula: Formula, reach: Reach) -> Formula:
        def settled(atom: Atom) -> Formula:
            return atom if (value := Judge().value(atom, self.base, [])) is None else truth(value)

        if reach:
            formula = self.reduced(formula, Reach.SOLVED)
        formula = Reducer(self.ring, reach).reduced(formula)
        if not reach and self.free(formula):
            formula = self._enriched(formula)
        return simplified(self.ring, with_atoms(formula, settled, self.base.mask))

    def free(self, formula: Formula) -> int:
        return formula.mask & ~self.base.mask

    def _first_to_end(self, formula: Formula, step: Callable[[Formula, Judge], T]) -> T:
        """Ways that turn out to be the same are tried once in each round."""
        owners: dict[tuple[Formula, int], Reach] = {}

        def attempt(reach: Reach, kind: int) -> T:
            reduced = self.reduced(formula, reach)
            if owners.setdefault((reduced, kind), reach) != reach:
                self.ring.budget.require(float("inf"))
            return step(reduced, self._judge(kind))

        ways = [(share, partial(attempt, reach, kind)) for share, reach, kind in WAYS]
        return self.ring.budget.first_to_end(ways)

    def is_satisfiable(self, formula: Formula) -> bool:
        closed = quantified(True, self.free(formula), formula)

        def decide(reduced: Formula, judge: Judge) -> bool:
            return bool(judge.value(reduced, self.base, []))

        return self._first_to_end(closed, decide)

    def _search(
        self, formula: Formula, judge: Judge, start: Point, first: int = 0, is_open: bool = False
    ) -> Point | None:
        """The variables in ``first`` are generic, and all are if the set ``is_open``."""
        bound, body = opened(formula.mask & ~start.mask, formula)
        order = variable_order(body, first & bound, judge.kind)
        order += variable_order(body, bound & ~first, judge.kind)
        generic = len(order) if is_open else (first & bound).bit_count()
        verdict = Search(judge, body, order, True, generic).above(start)
        return verdict.witness if verdict.label else None

    def _any_point(self, formula: Formula, judge: Judge) -> Point | None:
        """Equations that give a variable are put in first, and give its value last."""
        solved = []
        bound, formula = opened(self.free(formula), formula)
        while pair := solved_for(formula, bound):
            solved.append(pair)
            formula = simplified(self.ring, put_in(self.ring, formula, *pair))
        point: Point | None = self.base
        for part in independent(parts_of(formula), bound):
            if point is None or (point := self._search(part, judge, _pinned(point))) is None:
                return None
        for f, x in reversed(solved):
            assert point is not None
            point = _completed(point, f.mask & ~(1 << x))
            point = point.above(x, point.image(f, x).roots[0], f)
        return point

    def point(self, formula: Formula) -> dict[int, Number] | None:
        """Values of the free variables that satisfy it, rational if the set has an interior."""
        free = self.free(formula)

        def generic(reduced: Formula, judge: Judge) -> Point | None:
            if reduced.inner or self.base.mask:
                return self._search(reduced, judge, self.base, free)
            point: Point | None = self.base
            for part in independent(parts_of(simplified(self.ring, interior(reduced))), free):
                point = point and self._search(part, judge, _pinned(point), 0, True)
            return point

        def values(point: Point | None) -> dict[int, Number] | None:
            if point is None:
                return None
            return {p.variable: p.value for p in _completed(point, free).steps() if p.bit & free}

        if opened(0, formula)[0]:
            with self.ring.budget.at_most(LUCKY_WORK):
                found = self._any_point(self.reduced(formula, Reach.SOLVED), self._judge(0))
                if found is None or not found.irrational & free:
                    return values(found)
        found = self._first_to_end(formula, generic) if free else None
        if found is None and self.is_satisfiable(formula):
            found = self._first_to_end(formula, self._any_point)
        return values(found)

    def region(self, formula: Formula, order: Sequence[int], has_roots: bool = True) -> Region:
        """In all the free variables, in this order."""

        def step(reduced: Formula, judge: Judge) -> Region:
            own = tuple(x for x in order if reduced.mask >> x & 1)
            return region_of(judge, reduced, own, self.base, has_roots)

        return self._first_to_end(formula, step)

    def least(self, formula: Formula, t: int) -> Number | None:
        """Where a set of t starts that is open and goes on for ever. None for the whole line."""
        region = self.region(formula, [t], False)
        assert region is not False
        return next((cut.value for _, cut in cuts_in(region)), None)

    def _defined(self, formula: Formula, judge: Judge) -> Formula:
        order = variable_order(formula, self.free(formula), judge.kind)
        region = region_of(judge, formula, order, self.base)
        return defining_formula(region, order, self.base)

    def without_quantifiers(self, formula: Formula) -> Formula:
        """Equivalent, and short if that can be had for moderate work."""
        budget, size = self.ring.budget, attrgetter("size")
        plain: dict[Formula, float] = {}  # when each was found

        def step(reduced: Formula, judge: Judge) -> Formula:
            if not reduced.inner:
                plain.setdefault(reduced, budget.spent)
            if not plain:
                return self._defined(reduced, judge)
            best = min(plain, key=size)
            allowed = min(SHORTENING_WORK * best.size, MOST_SHORTENING_WORK)
            with budget.at_most(plain[best] + allowed - budget.spent):
                return self._defined(reduced, judge)
            return best

        return min([self._first_to_end(formula, step), *plain], key=size)


def _pinned(point: Point) -> Point:
    """As the start of a search, which does not come back to these variables."""
    for step in point.steps():
        step.pinned = step.mask
    return point


def _completed(point: Point, mask: int) -> Point:
    for x in variables_in(mask & ~point.mask):
        point = point.above(x, fmpq())
    return point
