"""A solution of a system, or the proof that it has none."""

import itertools
from collections.abc import Iterator
from typing import Any

import sympy

from ..parallel import InputError, Job
from ..printing import excerpt
from ..reading.numbers import to_sympy
from ..reading.symbols import symbols_in
from ..symbolic.lattice.points import mixed_point
from ..symbolic.polyhedra.elimination import nested_bounds
from ..symbolic.polyhedra.substitution import back_substitute
from .coefficients import Elimination
from .nested import Limit, Nested, RationalNested
from .problem import Problem

# Values tried for parameters that occur nonlinearly, and how many combinations of them.
TRIAL_VALUES = [0, 1, -1, 2, -2, *map(sympy.Rational, ("1/2", "-1/2")), 3, -3, 4, 5, 10, -10]
TRIAL_VALUES += [sympy.Rational(1, 1000), sympy.Rational(-1, 1000), 1000, -1000, 10**9, -(10**9)]
MAX_TRIALS = 2000

Point = dict[Any, Any]


def find_point(job: Job, problem: Problem, nested: Nested | None = None) -> Point | None:
    """Values for the parameters' symbols and the variables. ``nested`` saves an elimination."""
    relaxed = _linear_point(job, problem, nested)
    if relaxed is None or problem.is_linear:
        return relaxed
    if not problem.is_rational and nested is None:
        rows = problem.system.comparisons
        nested = Elimination(job, rows, problem.variables).nested(rows, problem.variables, True)
        if nested is None:
            return None
    if not problem.parameter_symbols:
        assert nested is not None
        return _irrational_point(problem, nested)
    conditions = nested.conditions() if nested else []
    for values in itertools.islice(_trials(problem, relaxed), MAX_TRIALS):
        job.check()
        try:
            if not all(condition.xreplace(values) for condition in conditions):
                continue
            rest = find_point(job, problem.subs(values))
        except (InputError, TypeError):
            continue  # a term is undefined or not real there
        if rest is not None:
            return values | rest
    occurrences = sum(len(symbols_in(term)) for term in problem.system.parameters)
    if problem.is_rational and occurrences == len(problem.parameter_symbols):
        return relaxed  # no two terms share a symbol, so each is a parameter in its own right
    raise InputError(
        f"feasibility is undecided, as {excerpt(problem.parameter_symbols)} occur nonlinearly and "
        "no trial values fit: substitute values for them"
    )


def _linear_point(job: Job, problem: Problem, nested: Nested | None) -> Point | None:
    """With each term for an unknown."""
    reals, columns = problem.reals, problem.columns
    if isinstance(nested, RationalNested) and len(reals) == len(columns):
        conditions, levels, _ = nested.levels
        outer = nested_bounds(job, conditions, 1, reals)
        values = outer and back_substitute(job, outer.levels + levels)
    else:
        values = mixed_point(job, problem.convex(), reals)
    return None if values is None else dict(zip(columns, map(to_sympy, values), strict=True))


def _trials(problem: Problem, relaxed: Point) -> Iterator[Point]:
    """Combinations of early values first."""
    symbols = problem.parameter_symbols
    choices = []
    for symbol in symbols:
        values = map(sympy.S, [relaxed.get(symbol, 1), *TRIAL_VALUES])
        choices.append([value for value in dict.fromkeys(values) if _fits(problem, symbol, value)])
    for depth in range(max(map(len, choices))):
        for ranks in itertools.product(*(range(min(len(c), depth + 1)) for c in choices)):
            if depth in ranks:
                yield {s: c[rank] for s, c, rank in zip(symbols, choices, ranks, strict=True)}


def _fits(problem: Problem, symbol: Any, value: Any) -> bool:
    declared = symbol.assumptions0.items()
    return (value.is_integer or symbol not in problem.integers) and all(
        getattr(value, f"is_{name}") == holds for name, holds in declared
    )


def _irrational_point(problem: Problem, nested: Nested) -> Point:
    """Back substitution. A coordinate is rational unless its bounds meet."""
    point: Point = {}
    for level, x in enumerate(problem.variables):
        lower, upper = nested.limits_at(level, point)
        point[x] = _between(lower, upper, x in problem.integers)
        if point[x] is None:
            raise InputError(f"feasibility is undecided for the integer {x} with irrational bounds")
    return point


def _between(lower: list[Limit], upper: list[Limit], integer: bool) -> Any:
    if not lower:
        return sympy.floor(sympy.Min(1, *(b.value for b in upper))) - 1
    low = sympy.Max(*(a.value for a in lower))
    high = sympy.Min(*(b.value for b in upper))
    if (high - low).equals(0):
        value = sympy.simplify(low)
        return value if value.is_integer or not integer else None
    scale = 1
    while not (value := sympy.Rational(sympy.floor(low * scale) + 1, scale)) < high:
        if integer:
            return None
        scale *= 16
    return value
