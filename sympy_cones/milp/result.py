"""The answer of ``milp_bnb``."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import sympy

from ..printing import LATEX_REST, abbreviate, latex, latex_lines, text
from ..reading.numbers import to_sympy
from ..results import Result
from ..symbolic.milp import Outcome
from .model import Model


class MilpResult(Result):
    """``status`` is "optimal", "infeasible", "unbounded" or "limit".

    At a limit, ``reason`` is "nodes", "time", "memory" or "interrupt"; otherwise it is None.
    """

    model: Model
    status: str
    reason: str | None
    nodes: int
    _outcome: Outcome

    def __init__(self, model: Model, outcome: Outcome) -> None:
        self._fill(model=model, _outcome=outcome)
        self._fill(status=outcome.status, reason=outcome.reason, nodes=outcome.nodes)

    @cached_property
    def value(self) -> Any:
        """The objective at ``point``; infinite when unbounded, and None without a point."""
        if self.status == "unbounded":
            return self.bound
        best = self._outcome.best
        return None if best is None else to_sympy(self.model._compiled.objective_at(best.value))

    @cached_property
    def bound(self) -> Any:
        """No feasible point has a better objective. It equals ``value`` when that is optimal."""
        if self._outcome.bound is not None:
            return to_sympy(self.model._compiled.objective_at(self._outcome.bound))
        return sympy.oo if self.model.maximize != (self.status == "infeasible") else -sympy.oo

    @property
    def point(self) -> dict[Any, Any] | None:
        """The best feasible point found, as a new {variable: Rational}, or None."""
        return None if self._outcome.best is None else dict(self._coordinates)

    @cached_property
    def _coordinates(self) -> list[tuple[Any, Any]]:
        if self._outcome.best is None:
            return []
        return list(zip(self.model.variables, map(to_sympy, self._outcome.best.point), strict=True))

    def _summary(self) -> list[tuple[str, Any]]:
        facts = [] if self.value is None else [("value", self.value)]
        return [*facts, ("bound", self.bound)] if self.status == "limit" else facts

    @property
    def _verdict(self) -> str:
        return self.status if self.reason is None else f"{self.status} ({self.reason})"

    def __repr__(self) -> str:
        parts = [self._verdict, *(f"{name} {text(value)}" for name, value in self._summary())]
        shown = abbreviate(self._coordinates, lambda pair: " = ".join(map(text, pair)))
        return f"<MilpResult: {', '.join(parts)}{' at ' if shown else ''}{', '.join(shown)}>"

    def _latex(self, printer: Any = None) -> str:
        lines = [rf"\text{{{self._verdict}}}"]
        lines += [rf"\text{{{name}}}\ {latex(value)}" for name, value in self._summary()]
        lines += abbreviate(
            self._coordinates, lambda pair: " = ".join(map(latex, pair)), LATEX_REST
        )
        return latex_lines(lines)
