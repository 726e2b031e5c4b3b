"""Finitely many real points of the polynomial equations, against the linear constraints."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import sympy
from flint import fmpq

from sympy_cones.parallel import Job
from sympy_cones.symbolic.polyhedra.elimination import project

from ..reading.constraints import as_convex
from ..reading.numbers import to_sympy
from ..reading.terms import ONE
from ..results.relations import affine
from . import kinds
from .errors import UndecidedError
from .linear import Linear, compared

if TYPE_CHECKING:
    from sympy_cones.symbolic.roots.real import RealNumber

Point = dict[Any, "RealNumber"]


def real_points(job: Job, polynomials: Sequence[Any], symbols: Sequence[Any]) -> list[Point]:
    from ..groebner.real import points_of

    return points_of(job, polynomials, symbols, certify=True, only_real=True)


def exact(job: Job, number: "RealNumber") -> Any:
    from ..groebner.real import exact_value

    return exact_value(job, number)


def is_rational(point: Point) -> bool:
    return all(number.rational is not None for number in point.values())


def _sign(job: Job, number: "RealNumber") -> int:
    near, tolerance = number.rational, fmpq(1, 2)
    while near is None or (number.rational is None and abs(near) <= tolerance):
        tolerance *= tolerance
        near = number.approximation(job, tolerance)
    return (near > 0) - (near < 0)


def pinned(job: Job, linear: Linear, point: Point) -> Linear | None:
    """With the point's rational coordinates."""
    values = ((x, n.rational) for x, n in point.items())
    return linear.told(job, [compared(x, "==", value) for x, value in values if value is not None])


def box(job: Job, point: Point, tolerance: fmpq) -> list[Any]:
    found = []
    for x, number in point.items():
        if number.rational is not None:
            found.append(kinds.equation(x, to_sympy(number.rational)))
        else:
            near = number.approximation(job, tolerance)
            found.append(sympy.Ge(x, to_sympy(near - tolerance), evaluate=False))
            found.append(sympy.Le(x, to_sympy(near + tolerance), evaluate=False))
    return found


def isolating_boxes(job: Job, points: Sequence[Point]) -> list[tuple[Point, list[Any]]]:
    """The points in order, each with constraints that it alone of them satisfies."""
    tolerance = fmpq(1, 1000)
    while True:
        centres = [[n.approximation(job, tolerance) for n in p.values()] for p in points]
        pairs = (zip(a, b, strict=True) for k, a in enumerate(centres) for b in centres[:k])
        if all(any(abs(a - b) > 2 * tolerance for a, b in pair) for pair in pairs):
            order = sorted(range(len(points)), key=centres.__getitem__)
            return [(points[k], box(job, points[k], tolerance)) for k in order]
        tolerance *= tolerance


def _inside_case(
    job: Job, case: Linear, ideal: Sequence[Any], symbols: list[Any]
) -> Iterator[Point]:
    """The irrational points in its shadow. Each row is a new unknown, whose sign is then exact."""
    rows = kinds.connected(case.rows, symbols, lambda row: row.terms.keys() - {ONE})
    others = list(
        {
            term: None
            for row in rows
            for term in row.terms
            if term is not ONE and term not in symbols
        }
    )
    shadow = project(job, as_convex(rows, [*symbols, *others]), range(1, 1 + len(symbols)))
    assert shadow is not None
    slacks = {sympy.Dummy("s"): row for row in shadow.listed()}
    equations = [*ideal, *(s - affine(row, symbols) for s, (row, _) in slacks.items())]
    allowed = {"==": (0,), ">=": (0, 1), ">": (1,)}
    for point in real_points(job, equations, [*symbols, *slacks]):
        own = {x: point[x] for x in symbols}
        whole = (own[x].rational for x in symbols if x in case.integers)
        if is_rational(own) or any(value is None or value.q != 1 for value in whole):
            continue
        if all(_sign(job, point[s]) in allowed[kind] for s, (_, kind) in slacks.items()):
            if integer := next((x for x in others if x in case.integers), None):
                raise UndecidedError(f"the integer {integer} is bounded by irrational numbers")
            yield own


def admitted(job: Job, linear: Linear, ideal: Sequence[Any], symbols: list[Any]) -> Iterator[Point]:
    """The real zeros of a zero-dimensional ideal at which the linear constraints can hold."""
    points = real_points(job, ideal, symbols)
    yield from (point for point in points if is_rational(point) and pinned(job, linear, point))
    if not all(map(is_rational, points)):
        for case in linear.cases(job):
            if case.told(job, []):
                yield from _inside_case(job, case, ideal, symbols)
