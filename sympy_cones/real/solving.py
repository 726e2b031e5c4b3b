"""The solutions of a formula that is not linear, as nested bounds or polynomial relations."""

from collections.abc import Sequence
from typing import Any

import sympy

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.real.formulas import Formula
from sympy_cones.symbolic.real.integers import (
    finite_values,
    spans,
    spelled_out,
    tightened,
    with_value,
)
from sympy_cones.symbolic.real.nesting import nested_cases

from ..display.printing import excerpt
from ..reading.constraints import Given
from ..reading.gathering import with_integrality
from ..reading.problems import default_variables, require_free_arguments
from ..reading.quantifiers import Exists, free_symbols
from ..reading.symbols import FUNCTION_TYPES, NAME_TYPES, sort_symbols, symbols_in
from ..reading.variables import read_symbols
from ..results.relations import all_of, any_of
from .points import refusing_unbounded, with_implicit
from .reader import Reading
from .writing import Writer, related


class _Solver:
    def __init__(self, reading: Reading, variables: Sequence[Any], is_nested: bool) -> None:
        self._reading, self._problem, self._writer = reading, reading.problem, Writer(reading)
        self._variables = [reading.variables[x] for x in variables]
        self._is_nested = is_nested

    def _in_integers(self, formula: Formula, x: int) -> Any:
        symbol, found = self._reading.terms[x], []
        for first, last in spans(self._problem, formula, x):
            ends = [("==", first)] if first == last else [(">=", first), ("<=", last)]
            found.append(all_of(related(symbol, op, sympy.S(k)) for op, k in ends if k is not None))
        return any_of(found)

    def answer(self, formula: Formula) -> Any:
        reading, problem = self._reading, self._problem
        free = problem.free(formula)
        variables = [x for x in self._variables if free >> x & 1]
        if not free:
            return sympy.S(problem.is_satisfiable(formula))
        if integers := sum(1 << x for x in variables) & reading.integers:
            if free.bit_count() == 1:
                return self._in_integers(formula, variables[0])
            x, values = finite_values(problem, formula, integers)
            return any_of(
                all_of(
                    [
                        related(reading.terms[x], "==", sympy.S(value)),
                        self.answer(with_value(reading.ring, formula, x, value)),
                    ]
                )
                for value in values
            )
        outer = [x for x in reading.variables.values() if free >> x & 1 and x not in variables]
        if free.bit_count() == 1 and not variables and not reading.opaque:
            outer, variables = [], outer
        if variables and (
            self._is_nested
            or (len(variables) == 1 and all(reading.terms[x].is_number for x in outer))
        ):
            order = (*outer, *variables)
            cases = nested_cases(problem.region(formula, order), order, problem.base, len(outer))
            if cases is not None:
                return any_of(map(self._writer.case, cases))
        return self._writer.formula(problem.without_quantifiers(formula))


def _without_assumed(answer: Any, parameters: set[Any]) -> Any:
    """Without the relations between parameters that SymPy decides from their assumptions."""
    if isinstance(answer, sympy.And | sympy.Or):
        parts = (_without_assumed(part, parameters) for part in answer.args)
        return all_of(parts) if isinstance(answer, sympy.And) else any_of(parts)
    if isinstance(answer, sympy.Rel) and answer.free_symbols <= parameters:
        return value if (value := answer.func(*answer.args)) in (True, False) else answer
    return answer


def _require_algebraic(parameters: Sequence[Any], variables: Sequence[Any]) -> None:
    for term in parameters:
        if not isinstance(term, (*NAME_TYPES, *FUNCTION_TYPES)):
            for x in sort_symbols(symbols_in(term).intersection(variables)):
                raise InputError(
                    f"{excerpt(term)} is not a polynomial, a quotient or a root in the variable "
                    f"{x}. SymPy's solveset takes some such terms; or list it among the variables "
                    "to treat it as an unknown of its own"
                )
    require_free_arguments(parameters, set(variables))


def solve_real(job: Job, given: Given, variables: Any, eliminate: Any, is_nested: bool) -> Any:
    """Several variables get nested bounds if ``is_nested``, and else polynomial relations."""
    items = with_integrality(given)
    known = set(given.variables).union(given.parameters, *map(free_symbols, items))
    gone = read_symbols(eliminate, known, "symbols to eliminate")
    if variables is not None:
        variables = [x for x in read_symbols(variables, known) if x not in gone]
    given = given._replace(variables=tuple(x for x in given.variables if x not in gone))
    items = [Exists(gone, all_of(items))] if gone else items
    first = given.variables if variables is None else variables
    reading = Reading(job, with_implicit(items, variables or ()), first)
    used = [x for x, k in reading.variables.items() if reading.formula.mask >> k & 1]
    are_asked = is_nested or variables is not None
    if variables is None:
        variables = [x for x in default_variables(given, used) if x in reading.variables]
    parameters = [x for x in used if x not in variables]
    _require_algebraic(parameters, variables)
    with refusing_unbounded(reading):
        formula = tightened(reading.ring, reading.formula, reading.integers)
        formula = spelled_out(reading.problem, formula, reading.integers)
        answer = _Solver(reading, variables, is_nested).answer(formula)
    assumed = parameters if are_asked else used
    return _without_assumed(answer, set(assumed)) if assumed else answer
