"""Eliminating integer variables exactly. The real shadow alone would admit too much."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import sympy

from ..parallel import InputError, Job
from ..printing import excerpt
from ..reading.linear import classify
from ..reading.symbols import symbols_in
from ..relations import affine
from ..symbolic.polyhedra.convex import Convex
from ..symbolic.polyhedra.elimination import project, tight_and_minimal
from .cases import Case, as_case
from .problem import Problem
from .signs import terms_of


def _is_exact(convex: Convex, column: int, reals: Sequence[int]) -> bool:
    """Whether an integer lies between the bounds wherever they are in order."""

    def is_whole(row: list[int], kind: str) -> bool:
        return kind != ">" and abs(row[column]) == 1 and not any(row[j] for j in reals)

    rows = convex.involving(column).listed()
    if equations := [(row, kind) for row, kind in rows if kind == "=="]:
        return any(is_whole(*equation) for equation in equations)
    return any(all(is_whole(*r) for r in rows if side * r[0][column] > 0) for side in (1, -1))


def _rounding(convex: Convex, column: int, columns: Sequence[Any]) -> list[Any]:
    """Relations that say that an integer lies between the column's bounds."""
    lower, upper = [], []
    for row, kind in convex.involving(column).listed():
        value = affine([a * (j != column) for j, a in enumerate(row)], columns, -row[column])
        if kind == "==":
            scale = math.lcm(*(term.as_coeff_Mul()[0].q for term in sympy.Add.make_args(value)))
            return [sympy.Eq(sympy.Mod(scale * value, scale), 0)]
        if row[column] > 0:
            lower.append(sympy.floor(value) + 1 if kind == ">" else sympy.ceiling(value))
        else:
            upper.append((value, kind))
    return [a < b if kind == ">" else a <= b for a in lower for b, kind in upper]


def without_integers(job: Job, case: Case, gone: Sequence[Any]) -> Iterator[tuple[Case, list[Any]]]:
    """At most one case, with the relations on floor, ceiling and Mod that it needs besides."""
    problem = Problem.of(classify(case, gone, assumptions=False))
    for term in terms_of(case):
        if term not in gone and symbols_in(term).intersection(gone):
            raise InputError(f"cannot eliminate an integer with the coefficient in {excerpt(term)}")
    if problem.has_no_point(job):
        return
    columns, pending, rounding = list(problem.columns), list(gone), []
    convex: Convex | None = problem.convex()
    while pending and len(columns) > len(pending):
        reals = [j for j, term in enumerate(columns, 1) if not problem.is_integer(term)]
        if convex is None or (convex := tight_and_minimal(job, convex, reals)) is None:
            return
        places = [1 + columns.index(x) for x in pending]
        column = next((j for j in places if _is_exact(convex, j, reals)), None)
        if column is None:
            column = _separate(convex, places, pending)
            rounding += _rounding(convex, column, columns)
        pending.remove(columns.pop(column - 1))
        convex = project(job, convex, [j for j in range(1, convex.width) if j != column])
    if convex is not None:
        yield [] if pending else as_case(convex, columns), [r for r in rounding if r != sympy.true]


def _separate(convex: Convex, places: list[int], pending: Sequence[Any]) -> int:
    """A column that shares no row with the others."""
    for column in places:
        others = [j for j in places if j != column]
        if not any(row[j] for row, _ in convex.involving(column).listed() for j in others):
            return column
    raise InputError(
        f"cannot eliminate the integers {excerpt(pending)} together, as the bounds of one must be "
        "rounded and hold another; eliminate fewer, or use real symbols for the real shadow"
    )
