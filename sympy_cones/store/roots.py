"""Finitely many real points of polynomial equations, and boxes that tell them apart."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import sympy
from flint import fmpq

from sympy_cones.parallel import Job

from ..groebner.real import points_of
from ..reading.numbers import to_sympy
from . import kinds

if TYPE_CHECKING:
    from sympy_cones.symbolic.roots.real import RealNumber

Root = dict[Any, "RealNumber"]


def real_points(job: Job, polynomials: Sequence[Any], symbols: Sequence[Any]) -> list[Root]:
    return points_of(job, polynomials, symbols, only_real=True)


def _box(job: Job, point: Root, tolerance: fmpq) -> list[Any]:
    found = []
    for x, number in point.items():
        if number.rational is not None:
            found.append(kinds.equation(x, to_sympy(number.rational)))
        else:
            near = number.approximation(job, tolerance)
            found.append(sympy.Ge(x, to_sympy(near - tolerance), evaluate=False))
            found.append(sympy.Le(x, to_sympy(near + tolerance), evaluate=False))
    return found


def isolating_boxes(job: Job, points: Sequence[Root]) -> list[tuple[Root, list[Any]]]:
    """The points in order, each with constraints that it alone of them satisfies."""
    tolerance = fmpq(1, 1000)
    while True:
        centres = [[n.approximation(job, tolerance) for n in p.values()] for p in points]
        pairs = (zip(a, b, strict=True) for k, a in enumerate(centres) for b in centres[:k])
        if all(any(abs(a - b) > 2 * tolerance for a, b in pair) for pair in pairs):
            order = sorted(range(len(points)), key=centres.__getitem__)
            return [(points[k], _box(job, points[k], tolerance)) for k in order]
        tolerance *= tolerance
