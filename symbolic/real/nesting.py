"""A region as cases of nested bounds. A boundary joins its neighbour where the bounds allow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from flint import fmpq, fmpz_poly

from .covering import Judge
from .defining import defining_formula
from .formulas import (
    NONZERO,
    TRUE,
    Atom,
    Formula,
    all_of,
    any_of,
    equations_in,
    joined,
    negation,
    parts_of,
    quantified,
    relation,
)
from .numbers import Number
from .points import Point
from .regions import Cut, Cylinder, Region, cuts_in, stacked
from .ring import NEGATIVE, POSITIVE, ZERO, Ring
from .simplification import simplified
from .substitution import Root, at_root

# Past this the remaining boundaries stay cases of their own.
JOINING_WORK = 0.6

Bound = Cut | Number


class Limit(NamedTuple):
    bound: Bound
    is_closed: bool


class Range(NamedTuple):
    variable: int
    low: Limit | None
    high: Limit | None

    @property
    def is_equation(self) -> bool:
        return self.low is not None and self.low == self.high

    @property
    def bounds(self) -> tuple[object, ...]:
        return self.variable, self.low and self.low.bound, self.high and self.high.bound


class Case(NamedTuple):
    """Where the condition and the earlier ranges hold, the bounds of a range are real."""

    condition: Formula
    ranges: tuple[Range, ...]

    @property
    def flatness(self) -> int:
        return len(equations_in(self.condition)) + sum(own.is_equation for own in self.ranges)


def as_root(ring: Ring, x: int, cut: Cut) -> Root:
    """Its guard says where it is real."""
    c, b, *rest = cut.factor.coefficients(x)[: cut.degree + 1]
    if not rest or not cut.slope:
        c, b = (b, 2 * rest[0]) if rest else (c, b)
        return Root(relation(ring, NONZERO, b), -c, b)
    radicand = b * b - 4 * rest[0] * c
    guard = all_of(relation(ring, NONZERO, rest[0]), relation(ring, ZERO | POSITIVE, radicand))
    return Root(guard, -b, 2 * rest[0], radicand, cut.slope)


def compared(ring: Ring, x: int, signs: int, bound: Bound) -> Formula:
    """Where x − bound is real and has one of the signs."""
    variable = ring.context.gen(x)
    if isinstance(bound, Cut):
        root = as_root(ring, x, bound)
        return all_of(root.guard, at_root(ring, root, [variable, -(variable**0)], signs))
    if isinstance(bound, fmpq):
        return relation(ring, signs, variable - bound)
    low, high = bound.near
    rising: fmpz_poly = bound.polynomial * (1 if bound.polynomial(high) > 0 else -1)
    return any_of(
        relation(ring, (NEGATIVE | ZERO) * bool(signs & NEGATIVE), variable - low),
        relation(ring, (POSITIVE | ZERO) * bool(signs & POSITIVE), variable - high),
        all_of(
            relation(ring, POSITIVE, variable - low),
            relation(ring, NEGATIVE, variable - high),
            relation(ring, signs, ring.univariate(rising, x)),
        ),
    )


def range_formula(ring: Ring, own: Range) -> Formula:
    if own.low and own.is_equation:
        return compared(ring, own.variable, ZERO, own.low.bound)
    sides = ((own.low, POSITIVE), (own.high, NEGATIVE))
    return all_of(
        *(compared(ring, own.variable, s | ZERO * it.is_closed, it.bound) for it, s in sides if it)
    )


def holds_somewhere(base: Point, formula: Formula) -> bool:
    closed = quantified(True, formula.mask & ~base.mask, simplified(base.ring, formula))
    return bool(Judge().value(closed, base, []))


class _Joiner:
    def __init__(self, base: Point, cases: list[Case]) -> None:
        self._base, self._ring = base, base.ring
        self._range = cache(lambda own: range_formula(base.ring, own))
        self.cases = sorted(cases, key=lambda case: case.flatness)

    def _formula(self, case: Case) -> Formula:
        return all_of(case.condition, *map(self._range, case.ranges))

    def _outside(self, cases: Sequence[Case]) -> Formula:
        return joined(True, (negation(self._formula(case)) for case in cases))

    def _undefined(self, case: Case) -> Iterator[Formula]:
        for k, (x, low, high) in enumerate(case.ranges):
            for limit in low, high:
                if limit and isinstance(limit.bound, Cut):
                    earlier = self._formula(case._replace(ranges=case.ranges[:k]))
                    yield all_of(earlier, negation(as_root(self._ring, x, limit.bound).guard))

    def _closed(self, case: Case, k: int, side: str) -> Case:
        own = case.ranges[k]
        if (limit := getattr(own, side)) is None or limit.is_closed:
            return case
        closed = own._replace(**{side: limit._replace(is_closed=True)})
        return case._replace(ranges=(*case.ranges[:k], closed, *case.ranges[k + 1 :]))

    def _try(self, index: int, wider: Case, depth: int) -> None:
        """It is taken if it adds points of the set that no case of its kind has, and no others."""
        if (case := self.cases[index]) == wider:
            return

        def is_rival(other: Case) -> bool:
            pairs = zip(other.ranges[:depth], case.ranges, strict=False)
            is_sibling = other.condition == case.condition and len(other.ranges) >= depth
            is_sibling = is_sibling and all(a.bounds == b.bounds for a, b in pairs)
            return other.flatness <= case.flatness and not is_sibling

        rivals = [case, *filter(is_rival, self.cases)]
        added = all_of(self._formula(wider), self._outside(rivals))
        if not holds_somewhere(self._base, added):
            return
        flaws = [all_of(added, self._outside(self.cases)), *self._undefined(wider)]
        if not any(holds_somewhere(self._base, flaw) for flaw in flaws):
            self.cases[index] = wider

    def _widen(self, index: int) -> None:
        for k in reversed(range(len(self.cases[index].ranges) - 1)):
            for side in "low", "high":
                self._try(index, self._closed(self.cases[index], k, side), k + 1)
        for atom in parts_of(self.cases[index].condition):
            if isinstance(atom, Atom) and not atom.signs & ZERO:
                case = self.cases[index]
                rest = [part for part in parts_of(case.condition) if part != atom]
                weak = [Atom(atom.factors, atom.signs | ZERO)] * (atom.signs != NONZERO)
                self._try(index, case._replace(condition=all_of(*rest, *weak)), 0)

    def run(self) -> None:
        index = 0
        while index < len(self.cases):
            case, earlier = self.cases[index], self.cases[:index]
            if not (case.flatness > self.cases[0].flatness) or holds_somewhere(
                self._base, all_of(self._formula(case), self._outside(earlier))
            ):
                if self.cases[-1].flatness > case.flatness:
                    self._widen(index)
                index += 1
            else:
                del self.cases[index]


def _union(a: Case, b: Case) -> Case | None:
    """If they differ in one range only, where the first ends as the second starts."""
    if a.condition != b.condition or len(a.ranges) != len(b.ranges):
        return None
    different = [(p, q) for p, q in zip(a.ranges, b.ranges, strict=True) if p != q]
    if len(different) != 1:
        return None
    ((p, q),) = different
    if not (p.variable == q.variable and p.high and q.low and p.high.bound == q.low.bound):
        return None
    are_numbers = not any(isinstance(bound, Cut) for bound in (*p.bounds, *q.bounds))
    if not (are_numbers and (p.high.is_closed or q.low.is_closed)):
        return None
    whole = [p._replace(high=q.high)] if p.low or q.high else []
    return a._replace(ranges=tuple(r for own in a.ranges for r in (whole if own is p else [own])))


def _united(cases: list[Case]) -> list[Case]:
    found: list[Case] = []
    for case in cases:
        for other in list(found):
            if whole := _union(other, case) or _union(case, other):
                found.remove(other)
                case = whole
        found.append(case)
    return found


def _is_number(base: Point, x: int, cut: Cut) -> bool:
    """Not if the formula for its root, in the constants, is plainer than its own polynomial."""
    others, value = cut.factor.mask & ~(1 << x), cut.value
    is_plain = isinstance(value, fmpq) or value.polynomial.degree() == 2
    return not others & ~base.mask and (is_plain or cut.degree > 2 or not others)


def _paths(base: Point, region: Region) -> Iterator[tuple[Range, ...]]:
    if not isinstance(region, Cylinder):
        yield from [()] * region
        return
    (x, layers), low, before = region, None, None
    for inner, cut, is_closed in layers:
        high = Limit(cut.value if _is_number(base, x, cut) else cut, is_closed) if cut else None
        if cut and cut == before:
            low = high
        yield from ((Range(x, low, high), *rest) for rest in _paths(base, inner))
        low, before = high and Limit(high.bound, not is_closed), cut


def _inner_regions(region: Region, outer: Sequence[int]) -> Iterator[Region]:
    if isinstance(region, Cylinder) and region.variable in outer:
        for layer in region.layers:
            yield from _inner_regions(layer.region, outer)
    elif region is not False:
        yield region


def _where(region: Region, outer: Sequence[int], inner: Region) -> Region:
    if not (isinstance(region, Cylinder) and region.variable in outer):
        return region == inner
    layers = [layer._replace(region=_where(layer.region, outer, inner)) for layer in region.layers]
    return stacked(region.variable, layers)


def nested_cases(
    region: Region, order: tuple[int, ...], base: Point, parameters: int
) -> list[Case] | None:
    """So many first variables get a condition and no bounds, as do those that would need a root
    of degree 3 or more. None if that leaves no variable.
    """
    hard = (x for x, cut in cuts_in(region) if cut.degree > 2 and not _is_number(base, x, cut))
    outer = order[: max([parameters, *(order.index(x) + 1 for x in hard)])]
    if outer == order:
        return None
    cases = []
    for inner in dict.fromkeys(_inner_regions(region, outer)):
        condition = defining_formula(_where(region, outer, inner), outer, base) if outer else TRUE
        for part in parts_of(condition, False):
            cases += [Case(part, ranges) for ranges in _paths(base, inner)]
    if len(order) == 1:
        return cases
    joiner = _Joiner(base, cases)
    with base.ring.budget.at_most(JOINING_WORK):
        joiner.run()
    return _united(joiner.cases)
