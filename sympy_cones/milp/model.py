"""An optimisation problem as a value."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import sympy

from ..printing import LATEX_REST, abbreviate, latex, latex_lines
from ..reading.numbers import to_sympy
from ..reading.terms import to_expression
from ..results import Result
from .compile import Compiled, compile_model


class Model(Result):
    """A linear objective, linear constraints and the variables that must be integers.

    It takes the arguments of ``milp_bnb``, and ``read`` makes one from an MPS file.

    >>> from sympy.abc import x, y
    >>> model = Model(x + y, [2*x + y <= 7, x >= 0, y >= 0], integers=[x], maximize=True)
    >>> model
    <Model: maximise over 2 variables (1 integer) and 1 row>
    >>> model.constraints
    (x >= 0, y >= 0, -2*x - y >= -7)
    """

    name: str
    _compiled: Compiled

    def __init__(
        self, objective: Any, constraints: Any, *, integers: Any = (), maximize: bool = False
    ) -> None:
        self._fill(name="", _compiled=compile_model(objective, constraints, integers, maximize))

    @classmethod
    def _from_compiled(cls, compiled: Compiled, name: str) -> Model:
        model = cls.__new__(cls)
        model._fill(name=name, _compiled=compiled)
        return model

    @property
    def maximize(self) -> bool:
        return self._compiled.maximize

    @cached_property
    def variables(self) -> tuple[Any, ...]:
        columns = self._compiled.columns
        return tuple(sympy.Symbol(name) if isinstance(name, str) else name for name in columns)

    @cached_property
    def integers(self) -> tuple[Any, ...]:
        return tuple(self.variables[j] for j in self._compiled.problem.integers)

    @cached_property
    def objective(self) -> Any:
        costs = zip(self.variables, self._compiled.problem.relaxation.cost, strict=True)
        terms = {symbol: -cost if self.maximize else cost for symbol, cost in costs if cost}
        return to_expression(terms) + to_sympy(self._compiled.constant)

    @cached_property
    def constraints(self) -> tuple[Any, ...]:
        """The variables' bounds, then the rows."""
        program = self._compiled.problem.relaxation
        rows = ({self.variables[j]: entry for j, entry in row.items()} for row in program.rows)
        forms = (*self.variables, *map(to_expression, rows))
        relations = []
        for form, lower, upper in zip(forms, program.lower, program.upper, strict=True):
            sides = (
                [(sympy.Eq, lower)] if lower == upper else [(sympy.Ge, lower), (sympy.Le, upper)]
            )
            for relation, side in sides:
                if side is not None:
                    relations.append(relation(form, to_sympy(side), evaluate=False))
        return tuple(relations)

    @property
    def _sense(self) -> str:
        return "maximise" if self.maximize else "minimise"

    def __repr__(self) -> str:
        problem = self._compiled.problem
        variables = _count(len(self._compiled.columns), "variable")
        return (
            f"<{f'Model {self.name}'.strip()}: {self._sense} over {variables} "
            f"({len(problem.integers)} integer) and {_count(len(problem.relaxation.rows), 'row')}>"
        )

    def _latex(self, printer: Any = None) -> str:
        lines = [rf"\text{{{self._sense}}}\ {latex(self.objective)}"]
        lines += abbreviate(self.constraints, latex, LATEX_REST)
        if self.integers:
            lines.append(
                ", ".join(abbreviate(self.integers, latex, LATEX_REST)) + r" \in \mathbb{Z}"
            )
        return latex_lines(lines)


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
