import itertools
import random

import pytest
import sympy
from hypothesis import given, settings
from oracles import HUGE, seeds
from sympy import CRootOf, Rational, sqrt
from sympy.abc import x, y, z

from sympy_cones import InputError, LimitError, read, real_solutions, solve_system


def check_seed(seed, **options):
    """A grid of known roots, some of them multiple, seen through a change of coordinates."""
    rng = random.Random(seed)
    u = sympy.Dummy()
    factors = [u, u - 1, 2 * u + 3, u**2 - 2, u**2 + 1, u**3 - u - 1, HUGE * u - 1]
    first, second = (sympy.prod(rng.choices(factors, k=rng.randint(1, 2))) for _ in "xy")
    a, b = rng.randint(-1, 1), rng.randint(-2, 2)
    f, g = first.subs(u, x + a * y), second.subs(u, y)
    roots = (set(sympy.real_roots(sympy.expand(p))) for p in (first, second))
    expected = sorted((s.n(60) - a * t.n(60), t.n(60)) for s, t in itertools.product(*roots))
    tolerance = rng.choice([None, Rational(1, 10**40)])
    found = real_solutions([f + b * g, g], x, y, tolerance=tolerance, **options)
    assert len(found) == len(expected)
    points = [(s[x].n(60), s[y].n(60)) for s in found]
    for p, q in expected:
        assert len([s for s, t in points if max(abs(p - s), abs(q - t)) <= 1e-40]) == 1


@settings(max_examples=8)
@given(seed=seeds)
def test_systems_with_known_roots(options, seed):
    check_seed(seed, **options)


def test_exact_forms():
    assert real_solutions([x**2 - 2, y - x**2]) == [{x: -sqrt(2), y: 2}, {x: sqrt(2), y: 2}]
    assert real_solutions([x**5 - x - 1]) == [{x: CRootOf(x**5 - x - 1, 0)}]
    assert real_solutions([x**2 + 1]) == real_solutions([x, x - 1]) == []


def test_an_ideal_that_no_linear_form_generates():
    assert real_solutions([x**2, y**2, (z - 1) ** 3]) == [{x: 0, y: 0, z: 1}]


def test_one_solution_of_degree_35():
    (solution,) = real_solutions([3 * x**3 * y + 5 * x * y**6 + 2, x**5 + y**5 - 1])
    assert solution[x].poly.degree() == 35
    assert abs(solution[x].n(10) + 0.367285) < 1e-6


def test_decimals_are_exact():
    assert real_solutions([y - x, y - 0.0216 * x]) == [{x: 0, y: 0}]


def test_roots_that_floats_cannot_tell_apart():
    assert len(real_solutions([(x - 1) ** 2 - Rational(2, HUGE**2), y - x])) == 2
    assert real_solutions([(x - 1) ** 2 + Rational(2, HUGE**2), y - x]) == []


def test_cyclic5_has_ten(cases):
    system = read(cases / "polynomials" / "cyclic5.ms")
    solutions = real_solutions(system)
    assert len({tuple(s.values()) for s in solutions}) == 10
    assert all(sympy.expand(f.as_expr().xreplace(s)) == 0 for f in system.polys for s in solutions)


def test_assumptions_count():
    p, n = sympy.Symbol("p", positive=True), sympy.Symbol("n", integer=True)
    assert real_solutions([p**3 - 2 * p, (2 * n - 1) * (n - 3)]) == [{n: 3, p: sqrt(2)}]


@pytest.mark.parametrize(
    ("system", "options", "message"),
    [
        ([x**2 + y**2], {}, "positive dimension"),
        ([x**2 - 1, y - z], {}, "z is not among"),
        ([x, y], {"tolerance": 0}, "must be positive"),
        ([sympy.exp(x) - 2 - x, y], {}, "exp"),
    ],
)
def test_bad_input(system, options, message):
    with pytest.raises(InputError, match=message):
        real_solutions(system, x, y, **options)


def test_too_many_solutions():
    with pytest.raises(LimitError, match="complex solutions"):
        real_solutions([x**100 - 2, y**100 - x - 3])


def test_equations_without_a_common_variable_are_solved_apart():
    found = real_solutions([x**100 - 2, y**100 - 3], tolerance=1e-3)
    assert [tuple(map(float, p.values())) for p in found] == [
        (u, v) for u in (-1.007, 1.007) for v in (-1.011, 1.011)
    ]
    assert real_solutions([x**2 + 1, y**2 - 1]) == real_solutions([x - 1, x - 2], x, y) == []


@pytest.mark.parametrize("function", [real_solutions, solve_system])
def test_workers_share_the_roots(options, function):
    system = [sympy.chebyshevt(7, x) - y / 9, sympy.chebyshevt(5, y) - x / 7 - Rational(1, 11)]
    found = function(system, tolerance=1e-40, **options)
    assert len(found) == 35 and len({s[x] for s in found}) == 35
    assert all(abs(f.subs(s)) < 1e-37 for f in system for s in found)


def test_factors_are_solved_apart_and_shared_solutions_listed_once(options):
    lines = [x - k for k in range(6)], [y - k * x for k in range(-2, 4)]
    found = real_solutions([sympy.prod(lines[0]) * (x**2 - 2), sympy.prod(lines[1])], **options)
    expected = {(u, k * u) for u in [*range(6), sqrt(2), -sqrt(2)] for k in range(-2, 4)}
    assert len(found) == len(expected) and {(s[x], s[y]) for s in found} == expected
    curve = sympy.prod(lines[0]) * (x - y), sympy.prod(lines[1])
    with pytest.raises(InputError, match="positive dimension"):
        real_solutions(curve, **options)


def test_one_variable_needs_no_factors_for_a_tolerance():
    f = (x**900 - x - 1) * (x**2 + 1) * (x**2 - 3)
    assert len(real_solutions(f, tolerance=1e-20, time_limit=20)) == 4
    assert {x: Rational(1, 3)} in real_solutions((x**50 - x - 1) * (3 * x - 1), tolerance=1e-3)
    found = [s[x] for s in solve_system((x**40 - 2) * (x**2 + 1), tolerance=1e-9)]
    assert len(found) == 42 and sympy.I in found
