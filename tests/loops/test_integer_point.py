import random

import islpy
import pytest
import sympy
from hypothesis import given
from oracles import HUGE, satisfiable, seeds
from sympy import Eq
from sympy.abc import x, y, z

from sympy_cones import InputError, fourier_motzkin, integer_point, loop_nest
from sympy_cones.symbolic.lattice import points

SYMBOLS = sympy.symbols("v:5")


def random_slabs(rng):
    """Thin slabs and equations, which often have real points but no integer one."""
    symbols, size = SYMBOLS[: rng.randint(1, 5)], rng.choice([3, 12, 12, 100, HUGE])
    system = []
    for _ in range(rng.randint(1, len(symbols) + 2)):
        form = sympy.Add(*(rng.randint(-size, size) * v for v in symbols if rng.random() < 0.8))
        low, kind = rng.randint(-3 * size, 3 * size), rng.random()
        system.append(sympy.Rel(form, low, "==" if kind < 0.15 else ">=", evaluate=False))
        if 0.15 <= kind < 0.7:
            system.append(sympy.Lt(form, low + rng.randint(1, size), evaluate=False))
    return system, symbols


def check_seed(seed, **options):
    system, symbols = random_slabs(random.Random(seed))
    body = " and ".join(f"{c.lhs} {c.rel_op.replace('==', '=')} {c.rhs}" for c in system)
    point = integer_point(system, symbols, **options)
    assert (point is None) == islpy.BasicSet(f"{{ {list(symbols)} : {body} }}").is_empty()
    if point is not None:
        assert all(value.is_Integer for value in point.values())
        assert all(c.func(c.lhs.xreplace(point), c.rhs) for c in system)


@pytest.mark.parametrize("nodes", [points.QUICK_NODES, 0])
def test_random_systems_agree_with_isl(monkeypatch, nodes):
    monkeypatch.setattr(points, "QUICK_NODES", nodes)
    for seed in range(500):
        check_seed(seed + 1000 * nodes)


@given(seed=seeds)
def test_mixed_systems_agree_with_z3(options, seed):
    rng = random.Random(seed)
    symbols = [sympy.Symbol(name, integer=rng.random() < 0.6 or None) for name in "abc"]
    system = [sympy.Rel(s, side * 6, ">" if side < 0 else "<") for s in symbols for side in (-1, 1)]
    for _ in range(3):
        form, low = sum(rng.randint(-7, 7) * s for s in symbols), rng.randint(-9, 9)
        system += [sympy.Gt(form, low), sympy.Le(form, low + rng.randint(1, 3))]
    b = fourier_motzkin(system, symbols, **options)
    assert b.is_feasible == satisfiable(*system)
    if b.is_feasible:
        assert all(c.subs(b.sample()) for c in system)
        assert all(b.sample()[s].is_Integer for s in symbols if s.is_integer)
    else:
        assert not satisfiable(*b.conflict)


def test_pughs_example_has_real_points_only():
    system = "27 <= 11x + 13y <= 45, -10 <= 7x - 9y <= 4"
    assert fourier_motzkin(system).is_feasible
    assert not fourier_motzkin(system, integer=True).is_feasible
    assert integer_point(system) is None


def test_unbounded_systems_are_decided():
    assert integer_point([3 * x - 3 * y + z >= 1, 3 * x - 3 * y - z <= 2, z <= 0, z >= 0]) is None
    assert (
        integer_point([4 * x - 4 * z >= 2 + y - z, 4 * y - 4 * z >= 1 + x - z, x + y < 2 * z + 2])
        is None
    )
    point = integer_point([Eq(HUGE * x - (HUGE + 2) * y, 1), x >= 10**40])
    assert HUGE * point[x] - (HUGE + 2) * point[y] == 1


def test_unions_remainders_and_assumptions():
    n = sympy.Symbol("n", positive=True)
    assert integer_point([Eq(n % 7, 3), Eq(n % 11, 5), n < 77]) == {n: 38}
    assert integer_point("2x = 1 or x + y = 7 and x - y = 1") == {x: 4, y: 3}
    with pytest.raises(InputError, match="not linear"):
        integer_point([x * y >= 1])


@pytest.mark.parametrize(
    "text",
    [
        "[N] -> { S[i, j] : 0 <= i, j < N and (i + 2j) mod 3 != 1 }",
        "[N] -> { [i, j] : 0 <= i < N && j = floor(i/2); [a, 0] : -2 <= a < 0 }",
        "[N] -> { [i, 2i] : -N <= i <= min(N, 3) }",
        "[N] -> { [i, i] : 0 <= i < N and not (i = 2) }",
        "[N] -> { [i, j = i + N] : 0 <= 2 i < N }",
        "[N] -> { [i] : exists (e0 = floor((i + 1)/3): 3e0 = i + 1 and -N <= i < N) }",
        "[N] -> { [i] : exists a, b : i = 3a + 5b and a, b >= 0 and i < 2N }",
        "[N] -> { [i] : 0 <= i < N and not (exists (a : 3a <= i <= 3a + 1)) }",
        "[N] -> { [i, j'] : 0 <= i < N and [i/2] <= j' <= ceild(i, 2) and (j' > 1 implies i < 5) }",
        "[N] -> { [i] : false }",
    ],
)
def test_isl_notation_means_what_isl_says(text):
    found = []
    theirs = islpy.Set(text).intersect_params(islpy.Set("[N] -> { : N = 7 }"))
    kind, size = islpy.dim_type.set, theirs.dim(islpy.dim_type.set)
    theirs.foreach_point(
        lambda p: found.append(
            tuple(p.get_coordinate_val(kind, n).to_python() for n in range(size))
        )
    )
    assert list(loop_nest(text).points({"N": 7})) == sorted(found)
    assert (integer_point(text) is None) == (not found)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{ [i] : 0 <= i < N }", "N is neither"),
        ("{ [i] : 0 <= i < }", "line 1, column 18"),
        ("{ [i] -> [i] }", "loop over i has no lower bound"),
        ("{ A[i] -> [o] : 0 <= i < 3 and o > 0 }", "endlessly many times"),
        ("{ A[i] -> [i]; B[i] }", "no sets beside it"),
        ("{ rat: [i] : 0 <= i < 3 }", "has real points"),
        ("{ [i] : i / 0 > 1 }", "division by zero"),
        ("{ [i] : (i > 0) + 1 > 0 }", "a condition stands where a number"),
        ("{ [i] : 0 <= i", "ends too early"),
        ("{ [i] : i }", "lacks a relation"),
    ],
)
def test_bad_isl_notation(text, message):
    with pytest.raises(InputError, match=message):
        loop_nest(text)


def test_fourier_motzkin_takes_isl_notation():
    assert fourier_motzkin("[N] -> { [y, x] : 0 <= 2x < y < 10 }")[x] == (
        0,
        sympy.floor((y - 1) / 2),
    )
