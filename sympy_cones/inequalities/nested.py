"""Nested bounds, as the two methods of elimination hand them over."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy

from ..parallel import Job
from ..reading.numbers import as_rational, to_sympy
from ..relations import affine, relations
from ..symbolic.polyhedra.convex import is_empty
from ..symbolic.polyhedra.elimination import Levels, nested_bounds
from ..symbolic.polyhedra.substitution import interval
from ..symbolic.polyhedra.unpruned import unpruned_bounds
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
            [Limit(value.xreplace(values), kind) for value, kind in side]
            for side in self.limits(level)
        )
        return lower, upper


class RationalNested(Nested):
    """The engine's integer rows, which become SymPy objects one level at a time."""

    def __init__(self, levels: Levels, columns: Sequence[Any]) -> None:
        self.levels, self._columns = levels, columns
        with_conditions = levels.conditions.width > 1
        self.row_counts = levels.row_counts if with_conditions else levels.row_counts[:-1]

    @property
    def sizes(self) -> list[int]:
        conditions, levels, _ = self.levels
        bounding = (len(s.equations) + np.count_nonzero(s.inequalities[:, -1, 0]) for s in levels)
        return [conditions.size, *map(int, bounding)]

    def conditions(self) -> list[Any]:
        return relations(self.levels.conditions, self._columns)

    def limits(self, level: int) -> Limits:
        lower, upper = [], []
        system = self.levels.levels[level]
        for (*rest, coefficient), kind in system.involving(system.width - 1).listed():
            limit = Limit(affine(rest, self._columns, -coefficient), kind)
            if coefficient > 0 or kind == "==":
                lower.append(limit)
            if coefficient < 0 or kind == "==":
                upper.append(limit)
        return lower, upper

    def limits_at(self, level: int, values: Mapping[Any, Any]) -> Limits:
        system = self.levels.levels[level]
        terms = self._columns[: system.width - 2]
        outer = [as_rational(sympy.S(term.xreplace(values))) for term in terms]
        numbers = [number for number in outer if number is not None]
        if len(numbers) < len(outer):
            return super().limits_at(level, values)
        lower, upper = (
            [Limit(to_sympy(end.value), ">" if end.strict else ">=")] if end else []
            for end in interval(Job.serial(), system, numbers)
        )
        return lower, upper


def eliminate_rational(job: Job, problem: Problem, prune: bool) -> RationalNested | None:
    """None if the system is found empty."""
    convex, first = problem.convex(), 1 + len(problem.system.parameters)
    if prune:
        levels = nested_bounds(job, convex, first, problem.reals)
    else:
        levels = unpruned_bounds(job, convex, first)
        if is_empty(job, convex):
            levels = levels._replace(conditions=levels.conditions.empty(first))
    return levels and RationalNested(levels, problem.columns)
