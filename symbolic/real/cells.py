"""Intervals around a sample on which some polynomials keep their signs, and their projection.

The projection is McCallum's with Brown's reduction, taken for one cell at a time. It fails for a
polynomial that vanishes on the whole line above the sample. Such a one is replaced by its
coefficients and partial derivatives, which fix its order of vanishing, so no input is excluded.
"""

from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from itertools import pairwise
from typing import Any, NamedTuple

from .formulas import RANK
from .numbers import Number
from .points import Point
from .ring import Factor, variables_in


class Need(IntEnum):
    """What must be the same on the whole cell."""

    SIGN = 0
    ORDER = 1  # of vanishing
    PLACE = 2  # among all the polynomial's roots


Reasons = dict[Factor, Need]


class End(NamedTuple):
    """A root of the factor, which has ``index`` other roots below it."""

    value: Number
    factor: Factor
    index: int  # type: ignore[assignment]


class Cell(NamedTuple):
    """An open interval, with None for an infinite end; or a root, which is both its ends."""

    low: End | None
    high: End | None
    sample: Number
    reasons: Reasons
    label: Any

    @property
    def is_root(self) -> bool:
        return self.low is self.high is not None


def require(reasons: Reasons, factors: Iterable[Factor], need: Need) -> None:
    for f in factors:
        if reasons.get(f, -1) < need:
            reasons[f] = need


def _without_vanishing(point: Point, given: Reasons) -> Reasons:
    ring, x, kept = point.ring, point.variable, Reasons()
    pending = list(given.items())
    while pending:
        f, need = pending.pop()
        if not f.mask & ~point.pinned or kept.get(f, -1) >= need:
            continue
        if not f.degrees[x] or point.parent.image(f, x).degree >= 0:
            kept[f] = need
            continue
        pending += [(g, Need.SIGN) for c in f.coefficients(x) for g in ring.factors(c)]
        for y in variables_in(f.mask) if need == Need.ORDER else ():
            pending += [(g, need) for g in ring.factors(f.polynomial.derivative(y))]
    return kept


def cell_around(point: Point, reasons: Reasons, label: Any, root: End | None = None) -> Cell:
    """The widest above the point's parent, unless only the ``root`` at the point is wanted."""
    reasons, x, value = _without_vanishing(point, reasons), point.variable, point.value
    if root:
        return Cell(root, root, value, reasons, label)
    compare, low, high = point.ring.numbers.compare, None, None
    for f in sorted((f for f in reasons if f.degrees[x]), key=lambda f: (f.degrees[x], f.rank)):
        for index, own in enumerate(point.parent.image(f, x).roots):
            if (side := compare(own, value)) == 0:
                return Cell(end := End(own, f, index), end, value, reasons, label)
            if side > 0:
                if high is None or compare(own, high.value) < 0:
                    high = End(own, f, index)
                break
            if low is None or compare(own, low.value) > 0:
                low = End(own, f, index)
    return Cell(low, high, value, reasons, label)


def _pairs(point: Point, x: int, cell: Cell) -> Iterator[tuple[Factor, Factor]]:
    """Those whose roots must not cross. A factor with itself must keep its roots apart."""
    low, high, numbers = cell.low, cell.high, point.ring.numbers
    own = sorted((f for f in cell.reasons if f.degrees[x]), key=RANK)
    if low and high:
        yield low.factor, high.factor
    for f in own:
        if low and low is high:
            yield f, low.factor
            need = cell.reasons[f]
            if need == Need.PLACE or (need and not point.image(f, x).sign(cell.sample)):
                yield f, f
            continue
        yield f, f
        roots = point.image(f, x).roots
        if low and roots and numbers.compare(roots[0], cell.sample) < 0:
            yield f, low.factor
        if high and roots and numbers.compare(roots[-1], cell.sample) > 0:
            yield f, high.factor


def _keeping_degree(point: Point, x: int, f: Factor) -> list[Factor]:
    """The leading coefficient; if that is 0, also one that keeps f from vanishing altogether."""
    coefficients, image = f.coefficients(x), point.image(f, x)
    found = point.ring.factors(coefficients[-1])
    if image.degree < f.degrees[x]:
        others = (c for k, c in enumerate(coefficients) if image.has_term(k))
        found += point.ring.factors(min(others, key=lambda c: (c.total_degree(), len(c))))
    return found


def projection(point: Point, x: int, chain: Sequence[Cell]) -> Reasons:
    """While these hold at the point, the cells above it stay valid, and meet their neighbours."""
    found, loose = Reasons(), point.mask & ~point.pinned
    pairs = [(a.high.factor, b.low.factor) for a, b in pairwise(chain) if a.high and b.low]
    pairs = [(f, g) for f, g in pairs if f is not g]
    for cell in chain if loose else ():
        pairs += _pairs(point, x, cell)
        for f, need in cell.reasons.items():
            if not f.degrees[x]:
                require(found, [f], need)
    for f, g in dict.fromkeys(pairs):
        if (f.mask | g.mask) & loose:
            if f is g:
                require(found, _keeping_degree(point, x, f), Need.SIGN)
            if f is not g or f.degrees[x] > 1:
                require(found, point.ring.resultant(f, g, x), Need.ORDER)
    return found
