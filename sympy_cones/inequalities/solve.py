"""``solve_inequalities``: which engine takes a formula."""

from contextlib import suppress
from functools import partial
from typing import Any

import sympy
from sympy.logic.boolalg import Boolean, BooleanFunction

from sympy_cones.parallel import InputError, Job, collective

from ..inputs import Backend, Constraints, Variables
from ..reading.constraints import Given
from ..reading.gathering import gather
from ..reading.problems import read_problem
from ..reading.quantifiers import Exists, Quantifier, with_declared_integers
from ..reading.symbols import (
    given_symbols,
    listed,
    symbols_in,
)
from ..reading.variables import read_symbols
from ..sets.reading import without_quantifier
from .boolean import ROUNDINGS, choose_variables, is_linear, solve_linear
from .rounding import solve_rounded


def _without_linear_quantifiers(job: Job, item: Any) -> Any:
    """Those go whose formula is linear, if it is about integers or has no other quantifier."""
    if not isinstance(item, Quantifier | BooleanFunction) or not item.has(Quantifier):
        return item
    if not isinstance(item, Quantifier):
        return item.func(*(_without_linear_quantifiers(job, part) for part in item.args))
    item = with_declared_integers(item)
    body, bound = _without_linear_quantifiers(job, item.formula), item.bound_symbols
    exists, has_integers = isinstance(item, Exists), any(x.is_integer for x in bound)
    is_wanted = has_integers or ((exists or body.has(*ROUNDINGS)) and _looks_linear(body))
    if is_wanted and not body.has(Quantifier):
        given = Given([body if exists else sympy.Not(body, evaluate=False)])
        with suppress(InputError):
            if body.has(*ROUNDINGS) and (found := solve_rounded(job, given, [], bound)) is not None:
                return found if exists else sympy.Not(found)
            reading = read_problem(given, [])
            if has_integers or is_linear(reading):
                found = solve_linear(job, reading, *choose_variables(reading, True, bound))
                return found if exists else sympy.Not(found)
    return item.func(bound, body)


def _looks_linear(formula: Any) -> bool:
    """A quick test, which spares most polynomials from being read twice."""
    return not any(power.base.free_symbols for power in formula.atoms(sympy.Pow))


def _solve_quantified(job: Job, given: Given, variables: Any, eliminate: list[Any]) -> Any:
    items = [_without_linear_quantifiers(job, item) for item in given.items]
    if not any(isinstance(item, Boolean) and item.has(Quantifier) for item in items):
        left = set().union(*map(symbols_in, items)).difference(eliminate)
        if variables is None and (len(left) > 1 or any(item.has(*ROUNDINGS) for item in items)):
            with suppress(InputError):
                if is_linear(reading := read_problem(given._replace(items=items), [])):
                    return solve_linear(job, reading, *choose_variables(reading, True, eliminate))
        return _solve_given(job, given._replace(items=items), variables, eliminate, False)
    return _solve_nonlinear(job, given._replace(items=items), variables, eliminate, False)


def _solve_nonlinear(job: Job, given: Given, variables: Any, eliminate: Any, is_plain: bool) -> Any:
    from ..real.solving import solve_real

    return solve_real(job, given, variables, eliminate, is_plain and not eliminate)


def _as_intervals(job: Job, answer: Any) -> Any:
    """If it rounds one real symbol, within a finite range."""
    symbols = symbols_in(answer)
    if len(symbols) == 1 and not symbols.pop().is_integer and answer.has(*ROUNDINGS):
        with suppress(InputError):
            return _solve_nonlinear(job, Given([answer]), None, (), True)
    return answer


def _solve_given(job: Job, given: Given, variables: Any, eliminate: Any, is_plain: bool) -> Any:
    try:
        reading = read_problem(given, variables, known=given_symbols(eliminate))
    except InputError:
        if not any(isinstance(item, Boolean) and item.has(sympy.I) for item in given.items):
            raise
        return _solve_nonlinear(job, given, variables, eliminate, is_plain)
    try:
        kept, gone = choose_variables(reading, variables is not None, eliminate)
    except InputError:
        if is_linear(reading):
            gone = read_symbols(eliminate, (*reading.variables, *reading.parameters))
            kept = [x for x in reading.variables if x not in gone]
            if (found := solve_rounded(job, given, kept, gone)) is not None:
                return _as_intervals(job, found)
        return _solve_nonlinear(job, given, variables, eliminate, is_plain)
    if variables is None and not is_linear(reading):
        with suppress(InputError):  # elimination takes some more, such as a*n for an integer n
            return _solve_nonlinear(job, given, variables, eliminate, is_plain)
    return solve_linear(job, reading, kept, gone)


def solve(job: Job, formula: Any, variables: Any, eliminate: Any) -> Any:
    variables, eliminate = listed(variables), listed(eliminate) or []
    given = gather(
        formula, variables, given_symbols(eliminate), eliminate=partial(without_quantifier, job)
    )
    compound = (item for item in given.items if not isinstance(item, sympy.Rel))
    if any(isinstance(item, Boolean) and item.has(Quantifier) for item in compound):
        return _solve_quantified(job, given, variables, eliminate)
    return _solve_given(job, given, variables, eliminate, True)


@collective
def solve_inequalities(
    formula: Constraints,
    variables: Variables | None = None,
    *,
    eliminate: Variables = (),
    n_jobs: int | None = None,
    backend: Backend = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Any:
    """Solve inequalities and equations over the reals, and remove quantifiers.

    Parameters
    ----------
    formula
        Relations between polynomials, quotients, roots, Abs, Min and Max, in a list or joined by
        any connectives, ``ForAll`` and ``Exists``. A symbol that is declared an integer must occur
        linearly or have a finite range.
    variables
        The symbols to solve for, outermost first. The others are parameters.
    eliminate
        Symbols for which some values have to exist. They do not occur in the result.

    Returns
    -------
    An equivalent SymPy Boolean without quantifiers: an Or of cases, each with nested bounds on the
    variables. Polynomial relations stand in where a bound would need a root of degree 3 or more,
    and between the symbols that a quantifier leaves.

    Examples
    --------
    >>> from sympy.abc import a, x, y
    >>> solve_inequalities(abs(x - 1) > 2)
    (x > 3) | (x < -1)
    >>> solve_inequalities([abs(x) + abs(y) <= 1, y >= 2*x], eliminate=y)
    (x >= -1) & (x <= 1/3)
    >>> solve_inequalities(a*x > 1, x)
    ((a > 0) & (x > 1/a)) | ((a < 0) & (x < 1/a))
    >>> solve_inequalities(x**2 + y**2 <= 1)
    (x >= -1) & (x <= 1) & (y <= sqrt(1 - x**2)) & (y >= -sqrt(1 - x**2))
    """
    with Job(n_jobs, backend, time_limit, progress) as job:
        return solve(job, formula, variables, eliminate)
