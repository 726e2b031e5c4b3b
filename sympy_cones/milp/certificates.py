"""Certificates for a model: making one, and holding a checked one against the model."""

import re
from fractions import Fraction
from typing import Any

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.milp import Outcome
from sympy_cones.symbolic.milp.proof.certificate import certificate_lines

from ..display.printing import text
from ..formats.vipr import Constraint, Proved
from .compile import Compiled
from .model import half_space


def make_certificate(job: Job, compiled: Compiled, outcome: Outcome) -> list[str]:
    if outcome.bound is None and outcome.status != "infeasible":
        raise InputError(
            f"VIPR has no certificate for a result that is {outcome.status}, with no finite bound"
        )
    names = [re.sub(r"[^!-~]|[%{}]", "_", str(column)) or "_" for column in compiled.columns]
    note = [f"% The model's objective is this one plus {text(compiled.constant)}."]
    lines = certificate_lines(job, compiled.problem, outcome, compiled.maximize, names)
    return [*note * bool(compiled.constant), *lines]


def fraction(number: Any) -> Fraction | None:
    return None if number is None else Fraction(int(number.numerator), int(number.denominator))


def _form(entries: dict[int, Any], sign: int = 1) -> dict[int, Any]:
    return {j: fraction(sign * entry) for j, entry in entries.items() if entry}


def model_constraints(compiled: Compiled) -> list[Constraint]:
    program = compiled.problem.relaxation
    forms: list[dict[int, Any]] = [*({j: 1} for j in range(len(program.cost))), *program.rows]
    return [
        Constraint(sense, fraction(side), _form(form))
        for form, *sides in zip(forms, program.lower, program.upper, strict=True)
        for sense, side in zip((1, -1), sides, strict=True)
        if side is not None
    ]


def _halves(constraints: list[Constraint]) -> set[Any]:
    return {
        half_space(_form(form, sign), fraction(sign * side))
        for sense, side, form, _ in constraints
        for sign in (1, -1)
        if sense in (0, sign)
    }


def is_about(proved: Proved, compiled: Compiled) -> bool:
    """Whether the certificate's problem is the model, column by column, up to rows' scale."""
    problem, sign = compiled.problem, -1 if compiled.maximize else 1
    return (
        (len(proved.variables), proved.maximize) == (len(compiled.columns), compiled.maximize)
        and proved.integers == problem.integer_set
        and _form(proved.objective) == _form(problem.cost, sign)
        and _halves(proved.constraints) == _halves(model_constraints(compiled))
    )


def shows_unbounded(compiled: Compiled, outcome: Outcome) -> bool:
    """A feasible point, and a ray along which the cost falls. A multiple of it is integral."""
    assert outcome.best is not None
    point, ray = _form(dict(enumerate(outcome.best.point))), _form(outcome.root.ray)
    return (
        all(point.get(j, 0).denominator == 1 for j in compiled.problem.integers)
        and all(
            c.holds_at(point) and c._replace(side=0).holds_at(ray)
            for c in model_constraints(compiled)
        )
        and sum(cost * ray.get(j, 0) for j, cost in _form(compiled.problem.cost).items()) < 0
    )
