"""Linear equations in symbols, with free unknowns as the parameters of the answer."""

import warnings
from typing import Any

import sympy

from ..parallel import InputError, Job, require_memory
from ..printing import excerpt
from ..reading.constraints import pieces_of
from ..reading.linear import System, read_system
from ..reading.numbers import to_sympy
from ..symbolic.linear import solve
from .decimals import EXACT_DECIMALS, has_decimals

# Each unknown's value, in the order of the unknowns; None if there is no solution.
Values = dict[Any, Any] | None

# Warnings point at the caller of solve_exact_crt.
CALLER = 3


def _read_equations(equations: Any, symbols: Any) -> System:
    system = read_system(equations, symbols, bare="==", assumptions=False)
    for comparison in system.comparisons:
        if comparison.kind != "==" and comparison.source not in (sympy.true, sympy.false):
            raise InputError(
                f"{excerpt(comparison.source)} is not an equation; "
                "fourier_motzkin takes inequalities"
            )
    for term, source in system.irregular.items():
        if pieces_of(term)[0]:  # the shared message speaks of convex inequalities
            raise InputError(f"the term {excerpt(term)} in {excerpt(source)} is not linear")
    system.require_linear(parameters=True)
    if system.parameters:
        raise InputError(
            f"{excerpt(system.parameters[0])} is not among the unknowns, "
            "and coefficients and constants must be rational numbers"
        )
    return system


def _against_assumptions(symbol: Any, value: Any) -> bool:
    declared = symbol.assumptions0 if value.is_Rational else {}
    return any(
        getattr(value, f"is_{fact}", None) is (not holds) for fact, holds in declared.items()
    )


def solve_equations(job: Job, equations: Any, symbols: Any, method: str) -> Values:
    system = _read_equations(equations, symbols)
    unknowns = system.variables
    require_memory(24 * len(system.comparisons) * len(unknowns), "the matrix of the equations")
    rows = system.rows()
    left, right = [row[1:] for row in rows], [(-row[0],) for row in rows]
    solution = solve(job, left, len(unknowns), right, 1, method)
    if not solution.consistent:
        if has_decimals(equations):
            warnings.warn(f"there is no solution; {EXACT_DECIMALS}", stacklevel=CALLER)
        return None
    values = {symbol: symbol for symbol in unknowns}
    free = [unknowns[j] for j in solution.free]
    for pivot, (*slopes, constant) in zip(solution.pivots, solution.fractions(job), strict=True):
        job.check()
        terms = (to_sympy(-slope) * s for slope, s in zip(slopes, free, strict=True) if slope)
        values[unknowns[pivot]] = sympy.Add(to_sympy(constant), *terms)
    for symbol, value in values.items():
        if _against_assumptions(symbol, value):
            message = f"{symbol} = {excerpt(value)} contradicts the assumptions on {symbol}"
            warnings.warn(message, stacklevel=CALLER)
            break
    return values


def solution_set(values: Values) -> Any:
    """The values in the form of ``sympy.linsolve``."""
    return sympy.EmptySet if values is None else sympy.FiniteSet(sympy.Tuple(*values.values()))
