"""Nested bounds, as the two methods of elimination hand them over."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy
from flint import fmpq

from sympy_cones.parallel import Job
from sympy_cones.symbolic.polyhedra.convex import Convex, is_empty
from sympy_cones.symbolic.polyhedra.distributed import SpreadLevels, spread_bounds
from sympy_cones.symbolic.polyhedra.elimination import Levels, nested_bounds, project
from sympy_cones.symbolic.polyhedra.substitution import End, back_substitute, interval
from sympy_cones.symbolic.polyhedra.unpruned import unpruned_bounds

from ..reading.numbers import as_rational, to_sympy
from ..reading.symbols import replaced
from ..results.relations import affine, relations
from .problem import Problem


class Limit(NamedTuple):
    """One bound on a variable."""

    value: Any
    kind: str  # ">=", ">" or "==", whichever side it is on


Limits = tuple[list[Limit], list[Limit]]  # lower and upper; an equation is among both


class Nested(ABC):
    row_counts: list[int]

    @property
    @abstractmethod
    def sizes(self) -> list[int]:
        """The number of conditions, then of each variable's bounds."""

    @abstractmethod
    def conditions(self) -> list[Any]:
        """Relations among the parameters."""

    @abstractmethod
    def limits(self, level: int) -> Limits: ...

    def limits_at(self, level: int, values: Mapping[Any, Any]) -> Limits:
        lower, upper = (
            [Limit(replaced(value, values), kind) for value, kind in side]
            for side in self.limits(level)
        )
        return lower, upper


class RationalNested(Nested):
    """The engine's integer rows, which become SymPy objects one level at a time."""

    def __init__(self, levels: Levels, columns: Sequence[Any]) -> None:
        self.levels, self._columns = levels, columns
        self._first = levels.conditions.width
        self.row_counts = levels.row_counts if self._first > 1 else levels.row_counts[:-1]

    def _system(self, level: int) -> Convex:
        """Level −1 is the conditions."""
        return self.levels.levels[level] if level >= 0 else self.levels.conditions

    def _interval(self, level: int, outer: Sequence[fmpq]) -> tuple[End | None, End | None]:
        return interval(Job.serial(), self._system(level), outer)

    def real_point(self, job: Job) -> list[fmpq] | None:
        """By back substitution."""
        outer = nested_bounds(job, self._system(-1), 1, list(range(1, self._first)))
        return outer and back_substitute(job, outer.levels + self.levels.levels)

    @property
    def sizes(self) -> list[int]:
        conditions, levels, _ = self.levels
        bounding = (len(s.equations) + np.count_nonzero(s.inequalities[:, -1, 0]) for s in levels)
        return [conditions.size, *map(int, bounding)]

    def conditions(self) -> list[Any]:
        return relations(self._system(-1), self._columns)

    def limits(self, level: int) -> Limits:
        lower, upper = [], []
        system = self._system(level)
        for (*rest, coefficient), kind in system.involving(system.width - 1).listed():
            limit = Limit(affine(rest, self._columns, -coefficient), kind)
            if coefficient > 0 or kind == "==":
                lower.append(limit)
            if coefficient < 0 or kind == "==":
                upper.append(limit)
        return lower, upper

    def limits_at(self, level: int, values: Mapping[Any, Any]) -> Limits:
        terms = self._columns[: self._first + level - 1]
        outer = [as_rational(sympy.S(replaced(term, values))) for term in terms]
        numbers = [number for number in outer if number is not None]
        if len(numbers) < len(outer):
            return super().limits_at(level, values)
        lower, upper = (
            [Limit(to_sympy(end.value), ">" if end.strict else ">=")] if end else []
            for end in self._interval(level, numbers)
        )
        return lower, upper


class SpreadNested(RationalNested):
    """Unpruned levels that lie on MPI ranks."""

    def __init__(self, spread: SpreadLevels, columns: Sequence[Any], first: int) -> None:
        self._spread, self._columns, self._first = spread, columns, first
        self.row_counts = spread.row_counts if first > 1 else spread.row_counts[:-1]

    def _system(self, level: int) -> Convex:
        if level < 0 and self._spread.point is None:
            return Convex.empty(self._first)
        return self._spread.level(level + 1)

    def _interval(self, level: int, outer: Sequence[fmpq]) -> tuple[End | None, End | None]:
        return self._spread.interval(level + 1, outer)

    def real_point(self, job: Job) -> list[fmpq] | None:
        return self._spread.point

    @property
    def sizes(self) -> list[int]:
        return (
            self._spread.sizes if self._spread.point is not None else [1, *self._spread.sizes[1:]]
        )


def _parameter_values(job: Job, convex: Convex, first: int) -> list[fmpq] | None:
    """Those that back substitution picks, without waiting for the unpruned conditions."""
    if is_empty(job, convex):
        return None
    shadow = project(job, convex, range(1, first)) if first > 1 else None
    outer = shadow and nested_bounds(job, shadow, 1, list(range(1, first)))
    return back_substitute(job, outer.levels if outer else [])


def eliminate_rational(job: Job, problem: Problem, prune: bool) -> RationalNested | None:
    """None if the system is found empty."""
    convex, first = problem.convex(), 1 + len(problem.system.parameters)
    if prune:
        levels = nested_bounds(job, convex, first, problem.reals)
    elif job.ranks() > 1:
        values = _parameter_values(job, convex, first)
        return SpreadNested(spread_bounds(job, convex, first, values), problem.columns, first)
    else:
        levels = unpruned_bounds(job, convex, first)
        if is_empty(job, convex):
            levels = levels._replace(conditions=levels.conditions.empty(first))
    return levels and RationalNested(levels, problem.columns)
