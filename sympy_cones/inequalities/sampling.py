"""A solution of a system, or the proof that it has none."""

import itertools
from collections.abc import Iterator
from typing import Any

import sympy
from flint import fmpq

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.lattice.points import mixed_point

from ..display.printing import excerpt
from ..reading.aliases import aliases
from ..reading.assumptions import broken_assumption, require_assumptions
from ..reading.constraints import Comparison, as_convex
from ..reading.numbers import to_sympy
from ..reading.symbols import symbols_in
from ..reading.terms import read_terms
from .elimination import eliminate
from .nested import Limit, Nested, RationalNested
from .problem import Problem
from .signs import contradictory

# Values tried for parameters that occur nonlinearly, and how many combinations of them.
TRIAL_VALUES = [0, 1, -1, 2, -2, *map(sympy.Rational, ("1/2", "-1/2")), 3, -3, 4, 5, 10, -10]
TRIAL_VALUES += [sympy.Rational(1, 1000), sympy.Rational(-1, 1000), 1000, -1000, 10**9, -(10**9)]
MAX_TRIALS = 2000
MAX_DEGREE = 20

Point = dict[Any, Any]


def find_point(job: Job, problem: Problem, nested: Nested | None = None) -> Point | None:
    """Values for the parameters' symbols and the variables. ``nested`` saves an elimination."""
    relaxed = _linear_point(job, problem, nested)
    if relaxed is None:
        return None
    point = relaxed if problem.is_linear else _nonlinear_point(job, problem, nested, relaxed)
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


def _nonlinear_point(
    job: Job, problem: Problem, nested: Nested | None, relaxed: Point
) -> Point | None:
    rows, symbols = problem.system.comparisons, problem.parameter_symbols
    if contradictory(job, rows):
        return None
    if (nested := nested or eliminate(job, problem)) is None:
        return None
    if not symbols:
        return _irrational_point(problem, nested)
    conditions = nested.conditions()
    sides = [condition.lhs - condition.rhs for condition in conditions]
    # For one symbol in polynomials the trials meet every root and every interval between them.
    complete = len(symbols) == 1 and all(_is_polynomial(side, symbols[0]) for side in sides)
    complete &= not any(s.is_prime or s.is_composite or s.is_noninteger for s in symbols)
    for values in itertools.islice(_trials(problem, relaxed, sides), MAX_TRIALS):
        job.check()
        try:
            if not all(condition.xreplace(values) for condition in conditions):
                continue
            complete = False
            rest = find_point(job, problem.subs(values))
        except (InputError, TypeError):
            complete = False
            continue  # a term is undefined or not real there
        if rest is not None:
            return values | rest
    if complete:
        return None
    raise InputError(
        f"feasibility is undecided, as {excerpt(symbols)} occur nonlinearly and no trial values "
        "fit: substitute values for them"
    )


def _is_polynomial(side: Any, symbol: Any) -> bool:
    polynomial = side.as_poly(symbol) if symbols_in(side) == {symbol} else None
    return polynomial is not None and polynomial.domain.is_ZZ and polynomial.degree() <= MAX_DEGREE


def _near_roots(symbol: Any, sides: list[Any]) -> list[Any]:
    """The real roots, the integers around them, and a rational between each two."""
    product = sympy.Mul(symbol, *(side for side in sides if _is_polynomial(side, symbol)))
    roots = product.as_poly(symbol).sqf_part().real_roots()
    integers = [sympy.floor(root) + step for root in roots for step in range(-2, 4)]
    between = [
        _between([Limit(a, ">")], [Limit(b, ">")], False) for a, b in itertools.pairwise(roots)
    ]
    return [*integers, *between, *roots]


def _trials(problem: Problem, relaxed: Point, sides: list[Any]) -> Iterator[Point]:
    """Combinations of early values first."""
    symbols = problem.parameter_symbols
    choices = []
    for symbol in symbols:
        values = map(sympy.S, [relaxed.get(symbol, 1), *TRIAL_VALUES, *_near_roots(symbol, sides)])
        choices.append([value for value in dict.fromkeys(values) if _fits(problem, symbol, value)])
    for depth in range(max(map(len, choices))):
        for ranks in itertools.product(*(range(min(len(c), depth + 1)) for c in choices)):
            if depth in ranks:
                yield {s: c[rank] for s, c, rank in zip(symbols, choices, ranks, strict=True)}


def _fits(problem: Problem, symbol: Any, value: Any) -> bool:
    whole = value.is_Integer or symbol not in problem.integers
    return whole and not broken_assumption(symbol, value)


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
