"""A solution of a system, or the proof that it has none."""

import itertools
from collections.abc import Callable
from contextlib import suppress
from functools import cmp_to_key
from typing import Any

import sympy
from flint import fmpq
from sympy.concrete.expr_with_limits import ExprWithLimits

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.lattice.points import mixed_point

from ..display.printing import excerpt
from ..reading.aliases import aliases
from ..reading.assumptions import broken_assumption, require_assumptions
from ..reading.constraints import Comparison, as_convex, terms_of
from ..reading.linear import classify
from ..reading.numbers import to_sympy
from ..reading.symbols import sort_symbols, split_term, symbols_in
from ..reading.terms import read_terms
from ..real.points import Undecidable
from .coefficients import as_relation
from .deciding import Decider
from .elimination import eliminate
from .nested import Nested, RationalNested
from .problem import Problem
from .proposals import Point, engine_point, functions_in, proposals, undecided


def find_point(job: Job, problem: Problem, nested: Nested | None = None) -> Point | None:
    """Values for the parameters' symbols and the variables. ``nested`` saves an elimination."""
    relaxed = _linear_point(job, problem, nested if problem.is_linear else None)
    if relaxed is None:
        return None
    point = relaxed if problem.is_linear else _nonlinear_point(job, problem, nested)
    for alias in aliases(point) if point else ():
        if point and alias.is_broken(point):
            cases = (problem.restricted_to(problem.system.comparisons + c) for c in alias.cases())
            return next(filter(None, (find_point(job, case) for case in cases)), None)
    for x, value in (point or {}).items():
        if value == 0 and x.is_nonzero:
            for sign in 1, -1:
                side = Comparison({x: fmpq(sign)}, ">", None)
                half = problem.restricted_to([*problem.system.comparisons, side])
                if found := find_point(job, half):
                    return found
            return None
    require_assumptions(point or {})
    return point


def _linear_point(job: Job, problem: Problem, nested: Nested | None) -> Point | None:
    """With each term for an unknown."""
    reals, columns = problem.reals, problem.columns
    if isinstance(nested, RationalNested) and len(reals) == len(columns):
        values = nested.real_point(job)
    else:
        halves = {x: sympy.Dummy() for x in columns if x.is_even or x.is_odd}
        parities = [
            Comparison(read_terms(x - 2 * half - int(bool(x.is_odd))), "==", None)
            for x, half in halves.items()
        ]
        rows = problem.system.comparisons + parities
        values = mixed_point(job, as_convex(rows, [*columns, *halves.values()]), reals)
    return None if values is None else dict(zip(columns, map(to_sympy, values), strict=False))


def _require_evaluated(problem: Problem) -> None:
    """No value can be proposed for a symbol that an integral or a sum binds."""
    for term in functions_in(problem):
        for part in sort_symbols(term.atoms(ExprWithLimits, sympy.Limit, sympy.Subs)):
            raise InputError(
                f"feasibility depends on the value of {excerpt(part)}: evaluate it with doit() or "
                "evalf(), or put a symbol in its place"
            )


def _nonlinear_point(job: Job, problem: Problem, nested: Nested | None) -> Point | None:
    rows = problem.system.comparisons
    if nested is None and Decider(job, problem.variables).contradictory(rows):
        return None
    if (nested := nested or eliminate(job, problem)) is None:
        return None
    _require_evaluated(problem)
    symbols = problem.parameter_symbols
    with suppress(Undecidable):
        if symbols:
            return _parametric_point(job, problem, nested)
        return _irrational_point(job, problem, nested)
    if functions_in(problem):
        raise undecided(symbols)
    rests = {split_term(term, symbols_in(term))[1] for term in terms_of(rows)}
    if symbols and rests <= {1, *symbols, *problem.variables}:  # as in a = pi
        system = classify(rows, [*symbols, *problem.variables], assumptions=False)
        return find_point(job, Problem(system, problem.integers))
    return engine_point(job, problem, list(map(as_relation, rows)), [*symbols, *problem.variables])


def _parametric_point(job: Job, problem: Problem, nested: Nested) -> Point | None:
    """One proposal serves, unless functions, integer variables or assumptions refuse it."""
    inside = sort_symbols(set().union(*map(symbols_in, functions_in(problem))))
    symbols = [x for x in inside if x not in problem.variables] or problem.parameter_symbols
    is_complete = True
    for values in proposals(job, problem, nested.conditions(), symbols):
        if any(broken_assumption(x, value, values) for x, value in values.items()):
            continue
        try:
            if (rest := find_point(job, problem.subs(values))) is not None:
                return values | rest
        except InputError:
            is_complete = False  # undecided, or a function is not real there
    if not is_complete:
        raise undecided(symbols)
    return None


def _irrational_point(job: Job, problem: Problem, nested: Nested) -> Point:
    """Back substitution. A coordinate is rational unless its bounds meet."""
    point: Point = {}
    decider = Decider(job)

    def compare(a: Any, b: Any) -> int:
        if (sign := decider.sign(a - b)) is None:
            raise undecided(problem.variables)
        return sign

    if nested.conditions():  # among constants, so their signs are unknown
        raise undecided(problem.variables)
    for level, x in enumerate(problem.variables):
        lower, upper = ([limit.value for limit in side] for side in nested.limits_at(level, point))
        low = max(lower, key=cmp_to_key(compare), default=None)
        high = min(upper, key=cmp_to_key(compare), default=None)
        point[x] = _between(low, high, compare)
        if x in problem.integers and not point[x].is_Integer:
            raise undecided(problem.variables)
    return point


def _between(low: Any, high: Any, compare: Callable[[Any, Any], int]) -> Any:
    """A short fraction. Floating point proposes it."""
    if low is None:
        return sympy.S.Zero if high is None else -_between(-high, None, compare)
    if high is not None and compare(low, high) >= 0:
        return sympy.expand(low)
    for step in itertools.count():
        scale = 16**step
        value = sympy.Rational(sympy.floor((low * scale).evalf(20 + 3 * step)) + 1, scale)
        if compare(low, value) < 0 and (high is None or compare(value, high) < 0):
            return value
