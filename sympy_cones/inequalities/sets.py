"""Constraints that may be written as a set in isl's notation."""

from functools import partial
from typing import Any

import sympy

from ..display.printing import excerpt
from ..parallel import InputError, Job
from ..reading.isl import is_isl, read_set
from ..reading.symbols import given_symbols, listed, read_symbols, symbols_in


def _eliminated(job: Job, formula: Any, bound: list[Any]) -> Any:
    from .solve import solve

    twins = {s: sympy.Dummy(str(s), integer=True) for s in symbols_in(formula) if s not in bound}
    answer = solve(job, formula.xreplace(twins), [], bound)
    return answer.xreplace({twin: symbol for symbol, twin in twins.items()})


def read_domain(job: Job, constraints: Any, variables: Any) -> tuple[Any, Any, list[Any]]:
    """The constraints, their variables and the parameters that a set declares."""
    variables = listed(variables)
    if not is_isl(constraints):
        return constraints, variables, []
    parameters, own, formula = read_set(
        constraints, given_symbols(variables), partial(_eliminated, job)
    )
    if variables is not None and set(chosen := read_symbols(variables, own)) != set(own):
        raise InputError(f"the set's variables are {excerpt(own)}, not {excerpt(chosen)}")
    return formula, own if variables is None else chosen, parameters
