"""Cylindrical algebraic coverings (Ábrahám, Davenport, England, Kremer), with quantifiers.

A variable gets a value, and the formula is decided above it. The polynomials that the verdict
rested on give an interval with the same verdict, and the next value is taken outside of those.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any, NamedTuple

from .cells import Cell, Need, Reasons, cell_around, projection, require
from .formulas import Atom, Formula, Junction, Quantified, is_solid, negation
from .line import Line, Sample
from .orders import variable_order
from .points import Point
from .ring import Factor
from .spreading import cells_on_line

SAMPLE_WORK = 8e-5
ATOM_WORK = 1e-6

# Projections are put off, since most verdicts need no explanation.
Ground = Factor | Callable[[], Reasons]


class Verdict(NamedTuple):
    label: Any
    grounds: list[Ground]
    witness: Point | None = None


def reasons_of(grounds: Iterable[Ground]) -> Reasons:
    found = Reasons()
    for ground in grounds:
        if isinstance(ground, Factor):
            found.setdefault(ground, Need.SIGN)
        else:
            for f, need in ground().items():
                require(found, [f], need)
    return found


def lifted(point: Point, x: int, sample: Sample) -> Point:
    point.ring.budget.spend(SAMPLE_WORK)
    if sample.root is None:
        return point.above(x, sample.value)
    origin = sample.root.factor
    is_pinned = not origin.mask & ~point.pinned & ~(1 << x) or point.pinned == point.mask
    return point.above(x, sample.value, origin, is_pinned)


def cell_of(point: Point, sample: Sample, verdict: Verdict) -> Cell:
    reasons = {} if point.pinned == point.mask else reasons_of(verdict.grounds)
    return cell_around(point, reasons, verdict.label, sample.root)


class Judge:
    """Decides formulas at points. ``kind`` chooses the order of bound variables."""

    def __init__(self, kind: int = 0) -> None:
        self.kind = kind
        self._searches: dict[Quantified, Search] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Judge, (self.kind,)

    def value(self, formula: Formula, point: Point, grounds: list[Ground]) -> bool | None:
        """None if it takes more variables. Otherwise ``grounds`` gets why."""
        if isinstance(formula, Junction):
            return self._of_junction(formula, point, grounds)
        if formula.mask & ~point.mask:
            return None
        if isinstance(formula, Atom):
            sign = 1
            for f in formula.factors:
                if not (sign := sign * point.sign(f)):
                    grounds.append(f)
                    break
            else:
                grounds += formula.factors
            return bool(formula.signs >> sign + 1 & 1)
        point = point.holder(formula.mask)
        if formula not in point.verdicts:
            if formula not in self._searches:
                body, bound, exists = formula.body, formula.bound, formula.exists
                order = variable_order(body, bound, self.kind, exists)
                is_generic = is_solid(body if exists else negation(body), bound)
                self._searches[formula] = Search(self, body, order, exists, len(order) * is_generic)
            point.verdicts[formula] = self._searches[formula].above(point)
        verdict: Verdict = point.verdicts[formula]
        grounds += verdict.grounds
        return bool(verdict.label)

    def _of_junction(self, formula: Junction, point: Point, grounds: list[Ground]) -> bool | None:
        start, is_and, is_open = len(grounds), formula.is_and, False
        point.ring.budget.spent += ATOM_WORK * len(formula.parts)
        for part in formula.parts:
            own = len(grounds)
            is_early = part.mask & ~point.mask and type(part) is Atom
            value = None if is_early else self.value(part, point, grounds)
            if value is None:
                is_open = True
            elif value != is_and:
                del grounds[start:own]
                return value
        if is_open:
            del grounds[start:]
            return None
        return is_and


class Search(NamedTuple):
    """For values of the variables in ``order`` that give the formula the value ``wanted``.

    The first ``generic`` variables skip single points, and so stay rational.
    """

    judge: Judge
    formula: Formula
    order: tuple[int, ...]
    wanted: bool = True
    generic: int = 0

    def _cell(self, depth: int, point: Point, sample: Sample) -> Cell | Verdict:
        above = lifted(point, x := self.order[depth], sample)
        verdict = self.above(above, depth + 1)
        if verdict.label != self.wanted:
            return cell_of(above, sample, verdict)
        grounds = cache(lambda: projection(point, x, [cell_of(above, sample, verdict)]))
        return verdict._replace(grounds=[grounds])

    def above(self, point: Point, depth: int = 0) -> Verdict:
        grounds: list[Ground] = []
        if (value := self.judge.value(self.formula, point, grounds)) is not None:
            return Verdict(value, grounds, point)
        line = Line(point.ring.numbers, depth >= self.generic)
        line = point.lines.setdefault(self, line) if not depth else line
        if found := cells_on_line(partial(Search._cell, self, depth), point, line):
            return found  # type: ignore[no-any-return]
        x = self.order[depth]
        return Verdict(not self.wanted, [cache(lambda: projection(point, x, line.chain()))])
