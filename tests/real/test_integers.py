"""Quantifiers over integers, and floor, ceiling and Mod, against trying every value."""

import itertools

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import And, Eq, Implies, Mod, Or, Rational, floor
from sympy.abc import x

from sympy_cones import Exists, ForAll, real_point, solve_inequalities
from tests.real_samples import KINDS

i, j, n = sympy.symbols("i j n", integer=True)
RANGE = range(-2, 3)
RANDOMS = st.randoms(use_true_random=True)


def relation(rng, symbols, has_products):
    def side():
        return sum(rng.randint(-2, 3) * s for s in symbols) + rng.randint(-3, 3)

    extras = [0, 0, floor(side() / 2), Mod(side(), 3, evaluate=False)]
    extra = rng.choice(symbols) * rng.choice(symbols) if has_products else rng.choice(extras)
    return sympy.Rel(side() + extra, 0, rng.choice(KINDS))


def within(k):
    return And(k >= RANGE[0], k <= RANGE[-1])


@pytest.mark.parametrize("has_products", [False, True])
@settings(max_examples=8)
@given(rng=RANDOMS)
def test_two_quantifiers(has_products, rng):
    free = x if has_products else rng.choice([n, x])
    body = rng.choice([And, Or])(*(relation(rng, own, has_products) for own in ([i, j], [j, free])))
    formula, plain = body, body
    for k in j, i:
        exists, cases = rng.random() < 0.5, [plain.subs(k, value) for value in RANGE]
        formula = (
            Exists(k, within(k) & formula) if exists else ForAll(k, Implies(within(k), formula))
        )
        plain = Or(*cases) if exists else And(*cases)
    answer = solve_inequalities(formula)
    for value in range(-7, 8):
        point = {free: value if free is n else Rational(value, 2)}
        assert answer.subs(point) == plain.subs(point)


@settings(max_examples=15)
@given(RANDOMS)
def test_points(rng):
    rules = And(within(i), within(j), *(relation(rng, [i, j], True) for _ in range(3)))
    found = [p for p in itertools.product(RANGE, RANGE) if rules.subs({i: p[0], j: p[1]})]
    point = real_point(rules, [i, j])
    assert (point[i], point[j]) in found if point else not found


@pytest.mark.parametrize(
    ("formula", "answer"),
    [
        (Exists(i, Eq(n, 2 * i)), Eq(Mod(n, 2), 0)),
        (ForAll(n, Exists(i, Eq(n, 2 * i) | Eq(n, 2 * i + 1))), True),
        (ForAll(x, Exists(n, (n <= x) & (x < n + 1))), True),
        (ForAll(x, Exists(n, (n < x) & (x < n + 1))), False),
        (Exists(i, Eq(i * n, 6) & (n > 1)), Or(Eq(n, 6), And(n >= 2, n <= 3))),
        (floor(x) > 2, x >= 3),
        (floor(x) > 10**30, x >= 10**30 + 1),
        (And(floor(x) + floor(2 * x) < 5, x > 0), And(x > 0, x < 2)),
    ],
)
def test_without_bounds(formula, answer):
    assert solve_inequalities(formula) == answer


def test_the_largest_sum_that_two_coins_cannot_pay():
    k = sympy.Symbol("k", integer=True)
    payable = Exists([i, j], And(i >= 0, j >= 0, Eq(k, 3 * i + 5 * j)))
    assert solve_inequalities(ForAll(k, Implies(k > n, payable))) == (n >= 7)


@pytest.mark.parametrize(
    ("claim", "answer"),
    [
        (Exists(n, n**2 > 2), True),
        (Exists(n, Eq(n**2, 2)), False),
        (Exists(n, Eq(n**2, 10**40)), True),
        (ForAll(n, n**2 >= n), True),
        (ForAll(n, n**3 - n > -5), False),
        (ForAll(n, Implies(n >= -1, n**3 - n > -5)), True),
        (ForAll(n, Exists(x, Eq(x**2, n**2 - n))), True),
        (Exists([i, j], And(i**2 > j**3, j > 0, j < 5)), True),
    ],
)
def test_one_integer_without_bounds_in_a_closed_formula(claim, answer):
    assert solve_inequalities(claim) == answer


def test_linear_points_need_no_bounds():
    assert real_point([Eq(n, 2 * i), Eq(n, 2 * j + 1)]) is None
    assert real_point([Eq(x, 2 * i), Eq(x, 2 * j + 1)]) is None
    point = real_point([Eq(1000003 * i, 999983 * j + 500000), i > 0])
    assert 1000003 * point[i] == 999983 * point[j] + 500000 and point[i] > 0
