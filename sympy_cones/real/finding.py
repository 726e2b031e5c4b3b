"""``real_point``."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import sympy

from sympy_cones.parallel import InputError, Job, collective

from ..inequalities.solve import solve
from ..inputs import Backend, Constraints, Variables
from ..reading.constraints import Given
from ..reading.gathering import flatten
from ..reading.quantifiers import Quantifier, free_symbols
from ..reading.symbols import given_symbols, listed, sort_symbols
from ..reading.variables import read_symbols
from ..sets.points import whole_values
from ..sets.reading import read_region
from .points import Undecidable, find_point
from .solving import solve_real


def _within_bounds(job: Job, case: Any, symbols: Sequence[Any]) -> dict[Any, Any] | None:
    """Nested bounds give the values that are not algebraic, such as the root of x**2 = pi."""
    point = {}
    for x in symbols:
        own = [rule for rule in sympy.And.make_args(case) if rule.free_symbols == {x}]
        given = [rule.rhs for rule in own if isinstance(rule, sympy.Eq) and rule.lhs == x]
        if (found := {x: given[0]} if given else find_point(job, own, [x])) is None:
            return None
        point[x], case = found[x], case.subs(found)
    return point if case is sympy.true else None


def _in_linear_integers(
    job: Job, items: Sequence[Any], symbols: Sequence[Any]
) -> dict[Any, Any] | None:
    """They need no bounds. InputError if it is not linear, or its points need real values."""
    # The engine of integer sets would take a bound real symbol for an integer.
    bound = (x for item in items for own in item.atoms(Quantifier) for x in own.bound_symbols)
    if not all(x.is_integer for x in bound):
        raise InputError("a quantifier is over real numbers")
    if (point := whole_values(job, read_region(job, items, symbols, closed=True))) is not None:
        return point
    if solve(job, items, None, symbols) is not sympy.false:
        raise InputError("no point has only integers")
    return None


@collective
def real_point(
    formula: Constraints,
    variables: Variables | None = None,
    *,
    n_jobs: int | None = None,
    backend: Backend = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> dict[Any, Any] | None:
    """Find real numbers that satisfy polynomial relations, or prove that there are none.

    Parameters
    ----------
    formula
        Whatever ``solve_inequalities`` takes: relations between polynomials, quotients, roots
        and Abs, with any connectives and quantifiers.
    variables
        Symbols that come first in the result. All other free symbols get values too.

    Returns
    -------
    A dict of exact numbers, or None. They are rational if the solutions have an interior.

    Examples
    --------
    >>> from sympy import Eq
    >>> from sympy.abc import x, y
    >>> real_point([x**2 + y**2 < 1, x*y > 0.4])
    {x: 1/2, y: 5/6}
    >>> real_point([Eq(x**2, 2), x > 0])
    {x: sqrt(2)}
    >>> real_point([x**2 + y**2 < 1, x*y > 0.5]) is None
    True
    """
    with Job(n_jobs, backend, time_limit, progress) as job:
        variables = listed(variables) or []
        items = flatten(formula, given_symbols(variables), variables or None)
        known = set().union(*map(free_symbols, items))
        symbols = read_symbols(variables, known)
        try:
            return find_point(job, items, symbols)
        except Undecidable:
            symbols = [*symbols, *sort_symbols(known.difference(symbols))]
            with suppress(InputError):
                return _in_linear_integers(job, items, symbols)
            with suppress(InputError):
                answer = solve_real(job, Given(items), symbols, (), True)
                if answer is sympy.false:
                    return None
                for case in sympy.Or.make_args(answer):
                    if (point := _within_bounds(job, case, symbols)) is not None:
                        return point
            raise
