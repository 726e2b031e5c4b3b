"""Finitely many real points of polynomial equations, and boxes that tell them apart."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import sympy
from flint import fmpq

from sympy_cones.parallel import Job

from ..groebner.real import points_of
from ..reading.constraints import Comparison, compare
from ..reading.numbers import to_sympy
from ..reading.terms import ONE
from . import kinds
from .rows import compared, unknowns

if TYPE_CHECKING:
    from sympy_cones.symbolic.roots.real import RealNumber

Root = dict[Any, "RealNumber"]


def real_points(job: Job, polynomials: Sequence[Any], symbols: Sequence[Any]) -> list[Root]:
    return points_of(job, polynomials, symbols, only_real=True)


def box(job: Job, point: Root, tolerance: fmpq) -> list[Comparison]:
    """Rows that it satisfies."""
    found = []
    for x, number in point.items():
        if number.rational is not None:
            found.append(compared(x, "==", number.rational))
        else:
            near = number.approximation(job, tolerance)
            found += [compared(x, ">=", near - side * tolerance, side) for side in (1, -1)]
    return found


def holds_near(job: Job, item: Any, point: Root, tolerance: fmpq) -> bool:
    """Whether it is a linear inequality that holds in all of the point's box."""
    if not isinstance(item, sympy.Lt | sympy.Le | sympy.Gt | sympy.Ge) or kinds.is_partial(item):
        return False
    terms = compare(item).terms
    if not all(x in point for x in unknowns(terms)):
        return False
    least = (
        terms[x] * point[x].approximation(job, tolerance) - abs(terms[x]) * tolerance
        for x in unknowns(terms)
    )
    return sum(least, terms.get(ONE, fmpq())) > 0


def _stated(row: Comparison) -> Any:
    (x,) = unknowns(row.terms)
    relation = sympy.Eq if row.kind == "==" else sympy.Ge if row.terms[x] > 0 else sympy.Le
    return relation(x, to_sympy(-row.terms.get(ONE, 0) / row.terms[x]), evaluate=False)


def isolating_boxes(job: Job, points: Sequence[Root]) -> list[tuple[Root, list[Any]]]:
    """The points in order, each with constraints that it alone of them satisfies."""
    tolerance = fmpq(1, 1000)
    while True:
        centres = [[n.approximation(job, tolerance) for n in p.values()] for p in points]
        pairs = (zip(a, b, strict=True) for k, a in enumerate(centres) for b in centres[:k])
        if all(any(abs(a - b) > 2 * tolerance for a, b in pair) for pair in pairs):
            order = sorted(range(len(points)), key=centres.__getitem__)
            return [(points[k], [*map(_stated, box(job, points[k], tolerance))]) for k in order]
        tolerance *= tolerance
