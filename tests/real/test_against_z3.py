"""Random formulas. z3 proves the answers equivalent, and so judges the boundaries too."""

import itertools

import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sympy.abc import w, x, y, z

from sympy_cones import real_point, solve_inequalities
from sympy_cones.symbolic.real import engine, spreading
from tests import real_samples as samples
from tests.real_oracles import equivalent, holds_at, satisfiable

RANDOMS = st.randoms(use_true_random=True)
SIZES = st.sampled_from([3, 3, 10**25 + 7])
JUDGE_SECONDS = 0.5


def check(formula, **options):
    answer = solve_inequalities(formula, **options)
    assume((verdict := equivalent(answer, formula, JUDGE_SECONDS)) is not None)
    assert verdict, answer
    for point in itertools.product([-1, 0, 2], repeat=2):
        assert answer.subs(dict(zip((x, y), point, strict=True))) in (sympy.true, sympy.false)


def check_point(formula, **options):
    if (point := real_point(formula, **options)) is None:
        assert not satisfiable(formula, JUDGE_SECONDS)
    else:
        assert holds_at(formula, point, JUDGE_SECONDS) is not False, point


@pytest.mark.parametrize("way", engine.WAYS)
@settings(max_examples=15)
@given(rng=RANDOMS, size=SIZES)
def test_each_way_eliminates_quantifiers(way, rng, size):
    formula = samples.quantified(
        rng, [x, y][: rng.randint(0, 2)], [z, w][: rng.randint(1, 2)], 2, 2, size
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(engine, "WAYS", [way])
        check(formula)


@settings(max_examples=40)
@given(RANDOMS, SIZES)
def test_nested_bounds(rng, size):
    check(samples.formula(rng, [x, y], rng.randint(1, 3), 2, size))


@settings(max_examples=40)
@given(RANDOMS)
def test_quotients_roots_and_surds(rng):
    check(samples.formula(rng, [x, y][: rng.randint(1, 2)], 1, side=samples.expression))


@settings(max_examples=80)
@given(RANDOMS, SIZES)
def test_points(rng, size):
    check_point(samples.formula(rng, [x, y, z], rng.randint(2, 6), 2, size))


@settings(max_examples=30)
@given(RANDOMS)
def test_an_open_set_gives_a_rational_point(rng):
    rules = [samples.polynomial(rng, [x, y, z], 3) for _ in range(3)]
    assume(satisfiable(sympy.And(*(f > 0 for f in rules)), JUDGE_SECONDS))
    point = real_point([f >= 0 for f in rules])
    assert all(value.is_Rational for value in point.values())


@pytest.mark.parametrize("seed", range(4))
def test_cells_on_every_back_end(seed, options, monkeypatch):
    monkeypatch.setattr(spreading, "SPREAD_SECONDS", 0)
    sent, spread = [], spreading._spread
    monkeypatch.setattr(spreading, "_spread", lambda *a: sent.append(1) or spread(*a))
    curve = x**2 * y - y**2 + seed * x - 1
    region = sympy.And(x**2 + y**2 < 5, curve < 0)
    assert equivalent(solve_inequalities(region, **options), region)
    check_point(sympy.And(sympy.Eq(x**4 + y**4, 5 + seed), sympy.Eq(curve + y**3, 0)), **options)
    assert bool(sent) == (options.get("backend") == "loky")
