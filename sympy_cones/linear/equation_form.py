"""Linear equations in symbols, with free unknowns as the parameters of the answer."""

from functools import partial
from typing import Any

import sympy

from sympy_cones.parallel import Job, require_memory, warn
from sympy_cones.symbolic.linear import solve
from sympy_cones.symbolic.linear.polynomial import solve_polynomial

from ..display.printing import excerpt
from ..internals import coprime
from ..reading.aliases import require_distinct_entries
from ..reading.assumptions import broken_assumption
from ..reading.constraints import Given
from ..reading.linear import System, as_system
from ..reading.numbers import to_sympy
from ..reading.problems import read_problem
from ..reading.refusals import no_equation_error, nonlinear_error
from ..reading.symbols import atoms_of, sort_symbols, split_term, symbols_in
from ..reading.translation import is_definition
from .decimals import EXACT_DECIMALS, has_decimals
from .field import FunctionField

# Each unknown's value, in the order of the unknowns; None if there is no solution.
Values = dict[Any, Any] | None
# The pivots, the free unknowns, and for each pivot its slopes along those and its constant.
Table = tuple[list[int], list[int], list[list[Any]]]


def _read_equations(equations: Any, symbols: Any) -> System:
    reading = read_problem(equations, symbols, bare="==", convex=True)
    reading.require_reals()
    for _, kind, source in reading.comparisons:
        if kind != "==" and source not in (sympy.true, sympy.false) and not is_definition(source):
            raise no_equation_error(source)
    system, unknowns = as_system(reading, assumptions=False), set(reading.variables)
    for term, source in system.irregular.items():
        if (rest := split_term(term, unknowns)[1]) != 1 and rest not in unknowns:
            raise nonlinear_error(term, source, unknowns, convex=False)
    return system


def _in_numbers(job: Job, system: System, method: str) -> Table | None:
    rows = system.rows()
    left, right = [row[1:] for row in rows], [(-row[0],) for row in rows]
    solution = solve(job, left, len(system.variables), right, 1, method)
    if not solution.consistent:
        return None
    signs = [-1] * len(solution.free) + [1]
    fractions = solution.fractions(job)
    entries = [
        [coprime(s * p, q) for s, (p, q) in zip(signs, row, strict=True)] for row in fractions
    ]
    return solution.pivots, solution.free, entries


def _in_symbols(job: Job, system: System) -> Table | None:
    terms = (*system.parameters, *system.irregular)
    coefficients = [split_term(term, system.variables)[0] for term in terms]
    symbols = atoms_of(coefficients)
    if not symbols:
        system.require_linear()
    field, rows = FunctionField(job, symbols), []
    for comparison in system.comparisons:
        parts: dict[Any, list[Any]] = {unknown: [] for unknown in (*system.variables, 1)}
        for term, coefficient in comparison.terms.items():
            factors = sympy.Mul.make_args(term)
            unknown = next((factor for factor in factors if factor in parts), 1)
            rest = (factor for factor in factors if factor != unknown)
            parts[unknown].append(sympy.Mul(to_sympy(coefficient), *rest))
        rows.append(field.row([sympy.Add(*its) for its in parts.values()])[0])
    solution = solve_polynomial(job, rows, len(system.variables), field.one)
    field.require_generic(solution)
    if not solution.consistent:
        return None
    below = solution.denominator
    entries = [[field.quotient(-above, below) for above in row] for row in solution.table]
    return solution.pivots, solution.free, entries


def solve_equations(job: Job, equations: Any, symbols: Any, method: str) -> Values:
    system = _read_equations(equations, symbols)
    unknowns = system.variables
    require_memory(24 * len(system.comparisons) * len(unknowns), "the matrix of the equations")
    symbolic = system.parameters or system.irregular
    table = _in_symbols(job, system) if symbolic else _in_numbers(job, system, method)
    if table is None:
        if has_decimals(equations):
            warn(f"there is no solution; {EXACT_DECIMALS}")
        return None
    values = {symbol: symbol for symbol in unknowns}
    pivots, free, entries = table
    for pivot, (*slopes, constant) in zip(pivots, entries, strict=True):
        job.check()
        terms = (slope * unknowns[j] for slope, j in zip(slopes, free, strict=True) if slope)
        values[unknowns[pivot]] = sympy.Add(constant, *terms)
    terms_met = (*system.columns, *system.irregular)
    require_distinct_entries(values, set().union(*(symbols_in(t, values) for t in terms_met)))
    for symbol, value in values.items():
        if value.is_Rational and broken_assumption(symbol, value, values):
            message = f"{symbol} = {excerpt(value)} contradicts the assumptions on {symbol}"
            warn(message)
            break
    return values


def _as_given(values: dict[Any, Any]) -> Given:
    equations = [sympy.Eq(x, value, evaluate=False) for x, value in values.items() if value != x]
    parameters = set().union(*map(symbols_in, values.values())).difference(values)
    return Given(equations, tuple(values), tuple(sort_symbols(parameters)))


def solution_set(values: Values) -> Any:
    """The values in the form of ``sympy.linsolve``. As input, the set knows its unknowns."""
    if values is None:
        return sympy.EmptySet
    solutions = sympy.FiniteSet(sympy.Tuple(*values.values()))
    solutions._as_given = partial(_as_given, values)
    return solutions
