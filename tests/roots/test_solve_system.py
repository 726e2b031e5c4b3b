import cmath
import itertools
import json
import pickle
import random

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from oracles import seeds
from sympy import Eq, I, Max, Ne, Rational, cbrt, cos, exp, pi, sin, sqrt, tan
from sympy.abc import a, b, c, t, w, x, y, z

from sympy_cones import InputError, LimitError, TimeLimitError, real_solutions, solve_system
from sympy_cones.cli import main

P = sympy.Symbol("p", positive=True)
N = sympy.Symbol("n", integer=True)
HALF = Rational(1, 2)


def numeric(solutions, unknowns, values=()):
    return [[complex(sympy.N(s[v].subs(values), 12)) for v in unknowns] for s in solutions]


def assert_same_points(ours, theirs):
    assert len(ours) == len(theirs)
    for one, other in (ours, theirs), (theirs, ours):
        assert all(any(np.allclose(p, q, atol=1e-6) for q in other) for p in one)


@pytest.mark.parametrize(
    ("equations", "options", "values"),
    [
        (sqrt(x + 2) - x, {}, [2]),
        (sqrt(x) + 1, {}, []),
        (sqrt(x) - I, {"real": True}, [-1]),
        (cbrt(x) + 1, {}, []),
        (cbrt(x) - (1 + sqrt(3) * I) / 2, {}, [-1]),
        (cbrt(x) - (1 - sqrt(3) * I) / 2, {}, []),
        (Eq(1 / x + x, 1 / x, evaluate=False), {}, []),
        ((x**2 - 1) / (x - 1), {}, [-1]),
        ([x**2 - 1, Ne(x, 1)], {}, [-1]),
        ([x**3 - x, x >= 0], {}, [0, 1]),
        ([x**4 - 4, x > 0], {}, [sqrt(2)]),
        ([x**2 - 2, x > sqrt(2)], {}, []),
        (abs(x - 1) + abs(x + 1) - 4, {"real": True}, [-2, 2]),
        (Max(x, 2 * x - 1) - 3, {"real": True}, [2]),
        (x - sqrt(2) - sqrt(3), {}, [sqrt(2) + sqrt(3)]),
        (x**2 - I, {}, [s * (sqrt(2) / 2 + sqrt(2) * I / 2) for s in (-1, 1)]),
        ((x - 10**60) ** 2 - 2, {}, [10**60 - sqrt(2), 10**60 + sqrt(2)]),
        (x - sympy.CRootOf(x**5 - x - 1, 2), {}, [sympy.CRootOf(x**5 - x - 1, 2)]),
        (sin(3 * x), {}, [k * pi / 3 for k in range(-2, 4)]),
        (tan(x + pi / 6) - 1, {}, [-11 * pi / 12, pi / 12]),
        ([cos(2 * x), x > 0, x <= pi / 4], {}, [pi / 4]),
        (cos(x) - 2, {}, []),
        (x**2 - pi, {}, [-sqrt(pi), sqrt(pi)]),
        (P**3 - P, {}, [1]),
        ((2 * N - 1) * (N - 3), {}, [3]),
        (2 * sin(x / 2) - 1, {}, [pi / 3, 5 * pi / 3]),
        ([2 * sin(x * pi / 180) - 1, x < 90], {}, [30]),
        (2 * sin(P * pi / 180) + 1, {}, []),
        (sin(x) - sin(pi * 35 / 180), {}, [7 * pi / 36, 29 * pi / 36]),
        (x * pi - sympy.E, {}, [sympy.E / pi]),
        (x * (sympy.log(6) - sympy.log(2) - sympy.log(3)) - 1, {}, []),
        (x**2 * (sqrt(6) * sqrt(2 + sqrt(3)) - 3 - sqrt(3)) + x - pi, {}, [pi]),
        (sqrt(x + pi) - x, {}, [(1 + sqrt(1 + 4 * pi)) / 2]),
        (x * pi - 1, {"tolerance": 0.001}, [Rational(3183, 10000)]),
        (sin(x / 2) - 1, {"tolerance": 0.001}, [Rational(31416, 10000)]),
    ],
    ids=str,
)
def test_one_unknown(equations, options, values):
    found = solve_system(equations, **options)
    assert [value for solution in found for value in solution.values()] == values
    assert pickle.loads(pickle.dumps(found)) == found


@settings(max_examples=12)
@given(seed=seeds)
def test_triangular_systems_agree_with_numpy(options, seed):
    """Hidden by a change of coordinates."""
    rng = random.Random(seed)
    numbers = [-2, -1, 0, 1, 3, rng.choice([I, sqrt(2), HALF])]
    first = [1, *rng.choices(numbers, k=rng.randint(1, 3))]
    k, m = rng.choices(numbers, k=2)
    F = [sympy.Poly(first, t).as_expr().subs(t, x + y), (y - k * (x + y)) ** 2 - m]
    points = []
    for s, sign in itertools.product(np.roots(list(map(complex, first))), (1, -1)):
        second = complex(k) * s + sign * cmath.sqrt(complex(m))
        if not any(np.allclose(p, [s - second, second], atol=1e-4) for p in points):
            points.append([s - second, second])
    ours = numeric(solve_system(F, x, y, tolerance=1e-9, **options), (x, y))
    assert len(ours) == len(points)
    assert all(any(np.allclose(p, q, atol=1e-3) for q in ours) for p in points)


@settings(max_examples=25)
@given(seed=seeds)
def test_exact_values_are_the_roots(seed):
    rng = random.Random(seed)
    inner = x ** rng.choice([1, 2]) + rng.randint(-2, 2) * x + rng.randint(-2, 2)
    f = sympy.Poly([1, *(rng.randint(-3, 3) for _ in range(rng.randint(1, 2)))], t).as_expr()
    f = sympy.Poly(f.subs(t, inner) * (x**3 + x + rng.randint(1, 2)), x)
    if f:
        roots = np.roots(list(map(float, f.sqf_part().all_coeffs())))
        assert_same_points(numeric(solve_system(f), [x]), [[r] for r in roots])


@settings(max_examples=25)
@given(seed=seeds)
def test_radical_equations_by_squaring(seed):
    rng = random.Random(seed)
    p, q, r = (rng.randint(-3, 3) for _ in range(3))
    slope = rng.choice([1, -1, 2, I])
    square = sympy.Poly(x**2 * p + q - (slope * x + r) ** 2, x)
    if square:
        candidates = [complex(root) for root in sympy.roots(square)]
        # Rounding must not move a radicand off the negative axis.
        under = [complex(np.round(p * v * v + q, 9)) + 0j for v in candidates]
        true = [
            [v]
            for v, g in zip(candidates, under, strict=True)
            if abs(cmath.sqrt(complex(g.real, g.imag + 0.0)) - complex(slope) * v - r) < 1e-4
        ]
        found = solve_system(sqrt(p * x**2 + q) - slope * x - r, x, tolerance=1e-9)
        assert_same_points(numeric(found, [x]), true)


@pytest.mark.parametrize(
    ("F", "unknowns"),
    [
        ([a * x**2 + b * x + c], [x]),
        ([x**3 + a * x + b], [x]),
        ([x**4 + a * x**2 + b], [x]),
        ([x**5 - a], [x]),
        ([x**2 + y**2 - a, y - sqrt(2) * x - b], [x, y]),
        ([x * cos(a) + y * sin(a) - 1, x * y - sqrt(b)], [x, y]),
        ([x**3 - x - 1, y - a * x], [x, y]),
        ([1 / x + 1 / y - a, x - b * y], [x, y]),
    ],
)
def test_parameters_specialise(F, unknowns):
    values = {a: pi / 3 if F[0].has(cos) else -4, b: 2, c: 5}
    special = solve_system([f.subs(values) for f in F], *unknowns, tolerance=1e-9)
    generic = solve_system(F, *unknowns)
    assert_same_points(numeric(generic, unknowns, values), numeric(special, unknowns))


@pytest.mark.parametrize(
    ("F", "unknowns", "solutions"),
    [
        ([], [x], [{}]),
        ([x * z, y * z], [], [{z: 0}, {x: 0, y: 0}]),
        ([x * y - z], [], [{z: x * y}]),
        ([z * (x * z - y), y * (x * z - y)], [], [{y: x * z}]),
        ([x * y - z * w], [], [{w: x * y / z}, {x: 0, z: 0}, {y: 0, z: 0}]),
        ([x * (x - 1), x * (y**2 - 2)], [], [{x: 0}, {x: 1, y: -sqrt(2)}, {x: 1, y: sqrt(2)}]),
        ([y - sqrt(x)], [], [{y: sqrt(x)}]),
        ([x - cos(t)], [x, t], [{x: cos(t)}]),
        ([sqrt(x) - P], [x], [{x: P**2}]),
        ([sqrt(x) + P], [x], []),
        ([x * exp(t) - exp(-2 * t)], [x], [{x: exp(-3 * t)}]),
        ([x * (sin(a) ** 2 + cos(a) ** 2 - 1) - 1], [x], []),
        ([x - 1, a], [x], []),
        ([x + y + z - 1, x - y], [], [{x: (1 - z) / 2, y: (1 - z) / 2}]),
        ([x * 2**a - sympy.gamma(a)], [x], [{x: sympy.gamma(a) / 2**a}]),
        ([x - sympy.floor(a)], [x], [{x: sympy.floor(a)}]),
        ([x * sympy.besselj(0, a) - 1], [x], [{x: 1 / sympy.besselj(0, a)}]),
        ([sin(w * t)], [t], [{t: 0}, {t: pi / w}]),
        ([x - 4, y - sin(x)], [], [{x: 4, y: sin(4)}]),
        ([x**2 + P * x - P, x > 0], [x], [{x: sqrt(P) * sqrt(P + 4) / 2 - P / 2}]),
    ],
)
def test_expressions(F, unknowns, solutions):
    assert solve_system(F, *unknowns) == solutions


def test_real_solutions_take_the_same_input():
    assert real_solutions([1 / x + 1 / y - 2, x - y]) == [{x: 1, y: 1}]
    assert real_solutions([x**2 + y**2 - 4, y - sqrt(3) * x, x > 0]) == [{x: 1, y: sqrt(3)}]
    assert real_solutions(x + I * y - 1 - 2 * I) == [{x: 1, y: 2}]
    assert real_solutions([sqrt(x) * sqrt(y) + 2, x - y]) == [{x: -2, y: -2}]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: solve_system(x**5 + a * x + 1, x), "components"),
        (lambda: solve_system(sqrt(x) - a, x), "depends on the parameters"),
        (lambda: solve_system(x**2 + y**2, real=True), "cannot tell where"),
        (lambda: solve_system(abs(x) - 1), "real=True"),
        (lambda: solve_system(x - cos(x)), "inside a sine or cosine and outside"),
        (lambda: solve_system(exp(x) - 2), "not made of arithmetic"),
        (lambda: solve_system(sin(x**2)), "whole multiples"),
        (lambda: solve_system([x * y * pi - z * w * sympy.E]), "every relation"),
        (lambda: solve_system(x * (sqrt(a**2) - a) - 1, x), "is 0"),
        (lambda: solve_system(x * (sqrt((a + 99) ** 2) + a + 99) - 1, x), "is 0"),
        (lambda: solve_system(x * (sympy.atan(2) + sympy.atan(HALF) - pi / 2) - 1), "is 0"),
        (lambda: solve_system(x * sympy.floor(a) - 1, x), "is 0"),
        (lambda: solve_system(x - sympy.oo), "not a finite number"),
        (lambda: solve_system(exp(t) ** 2 - 4, exp(t)), "write a symbol"),
        (lambda: solve_system(sin(N / 2)), "is an integer"),
        (lambda: solve_system(x - a, x, tolerance=1), "a tolerance needs"),
        (lambda: solve_system((x > 1) | (x < 0)), "solve_inequalities"),
        (lambda: solve_system([x > 0, x < 1]), "solve_inequalities and Store take"),
        (lambda: solve_system(x, real="yes"), "real must be"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_many_absolute_values():
    with pytest.raises(LimitError, match="more than 12"):
        real_solutions(sum(abs(x - k) for k in range(13)) - 99)


def test_the_time_limit():
    with pytest.raises(TimeLimitError):
        solve_system([x**60 - y - 1, y**60 - x * y - 2], time_limit=0.3)


def test_the_command(capsys):
    assert main(["system", "x^2 = a, y = 1/x", "--variables", "x,y"]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 2
    assert main(["system", "x^3 = 2", "--real", "--tolerance", "0.01", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"solutions": [{"x": "63/50"}]}
