"""The answer of ``milp_bnb``."""

from __future__ import annotations

import os
from functools import cached_property
from typing import Any

import sympy
from flint import fmpq

from sympy_cones.parallel import InputError
from sympy_cones.symbolic.milp import Outcome

from ..display.printing import LATEX_REST, abbreviate, latex, latex_lines, text
from ..formats.source import to_file
from ..formats.vipr import InvalidCertificate, check_certificate
from ..reading.constraints import Given
from ..reading.numbers import clear_denominators, to_sympy
from ..results.base import Result
from ..results.constraining import Constraining
from ..results.options import Options
from .certificates import fraction, is_about, make_certificate, shows_unbounded
from .model import Model


class MilpResult(Result, Constraining):
    """``status`` is "optimal", "infeasible", "unbounded" or "limit".

    At a limit, ``reason`` is "nodes", "time", "memory" or "interrupt"; otherwise it is None.
    """

    model: Model
    status: str
    reason: str | None
    nodes: int
    _outcome: Outcome
    _options: Options

    def __init__(self, model: Model, outcome: Outcome, options: Options) -> None:
        self._fill(model=model, _outcome=outcome, _options=options)
        self._fill(status=outcome.status, reason=outcome.reason, nodes=outcome.nodes)

    def _content(self) -> tuple[Any, ...]:
        return self.model, self.status, self.reason, self.bound, *self._coordinates

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MilpResult) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self._content())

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
        return list(
            zip(self.model.variables, map(to_sympy, self._outcome.best.point), strict=False)
        )

    def _as_given(self) -> Given:
        """The point that was found."""
        if self._outcome.best is None and self.status != "infeasible":
            raise InputError("the search ended without a point, so its result is no constraint")
        equations = [sympy.Eq(x, value, evaluate=False) for x, value in self._coordinates]
        return Given([sympy.false] if self.point is None else equations, self.model.variables)

    def _multipliers(self, status: str) -> dict[Any, Any] | None:
        if self.status != status or self.model._compiled.problem.integers:
            return None
        return {c: to_sympy(y) for c, y in self.model._multipliers(self._outcome.root).items()}

    @property
    def duals(self) -> dict[Any, Any] | None:
        """Of an optimal LP: how fast the optimum grows with each constraint's right-hand side."""
        found, sign = self._multipliers("optimal"), -1 if self.model.maximize else 1
        return found and {
            c: -sign * y if isinstance(c, sympy.Le) else sign * y for c, y in found.items()
        }

    @property
    def farkas(self) -> dict[Any, Any] | None:
        """Of an infeasible LP: multipliers as in the conflict of ``fourier_motzkin``."""
        found = self._multipliers("infeasible")
        return found and {c: -y if isinstance(c, sympy.Eq) else y for c, y in found.items() if y}

    @property
    def ray(self) -> dict[Any, Any] | None:
        """If unbounded: an integer direction from ``point`` that improves for ever."""
        if self.status != "unbounded":
            return None
        entries = [self._outcome.root.ray.get(j, fmpq(0)) for j in range(len(self.model.variables))]
        return dict(
            zip(self.model.variables, map(to_sympy, clear_denominators(entries)[0]), strict=True)
        )

    @cached_property
    def _certificate(self) -> list[str]:
        with self._options.job() as job:
            return make_certificate(job, self.model._compiled, self._outcome)

    def write_certificate(self, path: str | os.PathLike[str]) -> None:
        """In the VIPR 1.0 format. It is made now if ``certify=True`` has not made it."""
        to_file(path, "\n".join([*self._certificate, ""]))

    def verify(self) -> bool:
        """Whether an independent checker finds this very result proved for this very model."""
        compiled, (best, bound) = self.model._compiled, (self._outcome.best, self._outcome.bound)
        if self.status == "unbounded":
            return shows_unbounded(compiled, self._outcome)
        lines = self._certificate
        with self._options._replace(time_limit=None).job() as job:
            try:
                proved = check_certificate(lines, job.check)
            except InvalidCertificate:
                return False
        sign = -1 if compiled.maximize else 1
        ends = [None if end is None else sign * end for end in (bound, best and best.value)][::sign]
        points = [{j: fraction(x) for j, x in enumerate(best.point) if x}] if best else []
        claimed = self.status == "infeasible", *map(fraction, ends), points
        found = proved.infeasible, proved.lower, proved.upper, proved.solutions
        return is_about(proved, compiled) and found == claimed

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
