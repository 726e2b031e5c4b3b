"""Nonlinear constraints on real and integer symbols."""

import itertools
import pickle
import random
import time

import pytest
import real_samples
import sympy
from hypothesis import assume, given, settings
from oracles import seeds
from real_oracles import equivalent, holds_at, satisfiable
from sympy import Abs, And, Eq, Mod, Ne, Not, Rational, floor, oo, sqrt

from sympy_cones import Exists, ForAll, InputError, Store, TimeLimitError, UndecidedError

Z3_SECONDS = 0.3

x, y, z, p, q = sympy.symbols("x y z p q")
a, b, c = sympy.symbols("a b c", real=True)
k, m, n, j = sympy.symbols("k m n j", integer=True)
even = sympy.Symbol("even", even=True)


def holding(*constraints, **options):
    store = Store(**options)
    assert store.tell(*constraints)
    return store


def known(answer):
    """z3 is slow on a few formulas with irrational numbers."""
    assume(answer is not None)
    return answer


def possible(*constraints):
    return known(satisfiable(And(*constraints, evaluate=False), Z3_SECONDS))


def compared(left, operator, right):
    return sympy.Rel(left, right, operator, evaluate=False)


@pytest.mark.parametrize("side", [real_samples.polynomial, real_samples.expression])
@settings(max_examples=8)
@given(seeds)
def test_real_tells_and_asks_agree_with_z3(side, seed):
    rng, store, told = random.Random(seed), Store(), [sympy.true]
    for _ in range(3):
        new, asked = (real_samples.formula(rng, [a, b], rng.randint(1, 2), side=side) for _ in "ab")
        accepted = possible(*told, new)
        assert store.tell(new) == accepted
        told += [new] * accepted
        can_fail = possible(*told, Not(asked, evaluate=False))
        assert store.ask(asked) is (possible(*told, asked) and (None if can_fail else True))
    point = store.solution()
    assert known(holds_at(And(*told, evaluate=False), point, Z3_SECONDS))
    fixed = {s: v for s, v in point.items() if not possible(*told, compared(s, "!=", v))}
    assert store.values() == fixed


@settings(max_examples=20)
@given(seeds)
def test_real_optima_and_projections_agree_with_z3(seed):
    rng, store = random.Random(seed), Store()
    drawn = [real_samples.formula(rng, [a, b], rng.randint(1, 2)) for _ in range(2)]
    told = [f for f in [*drawn, a**2 + b**2 <= 4][: rng.randint(1, 3)] if store.tell(f)]
    goal = real_samples.polynomial(rng, [a, b], 2) + a / 2
    if (least := store.minimize(goal)) is -oo:
        assert possible(*told, compared(goal, "<", -(10**9)))
    else:
        near, gap = least if least.is_Rational else Rational(least.n(30)), Rational(1, 10**9)
        assert not possible(*told, compared(goal, "<", near - gap * int(near != least)))
        assert possible(*told, compared(goal, "<", near + gap))
    assert known(equivalent(store.project(a), Exists(b, And(*told, evaluate=False)), Z3_SECONDS))


@settings(max_examples=15)
@given(seeds)
def test_bounded_integers_agree_with_enumeration(seed):
    rng, symbols = random.Random(seed), [k, m, n]
    low, high = rng.randint(-5, 0), rng.randint(1, 4)
    store = holding(*(s >= low for s in symbols), *(s <= high for s in symbols))
    worlds = list(itertools.product(range(low, high + 1), repeat=3))

    def where(formula):
        return sympy.lambdify(symbols, formula, "math")

    for _ in range(3):
        new, asked = (real_samples.formula(rng, symbols, rng.randint(1, 2), 3) for _ in "ab")
        left = list(itertools.compress(worlds, itertools.starmap(where(new), worlds)))
        assert store.tell(new) == bool(left)
        truths = set(map(bool, itertools.starmap(where(asked), worlds := left or worlds)))
        assert store.ask(asked) is (truths.pop() if len(truths) == 1 else None)
    goal = real_samples.polynomial(rng, symbols, 3)
    assert store.maximize(goal) == max(itertools.starmap(where(goal), worlds))
    assert tuple(map(store.solution().get, symbols)) in worlds
    columns = dict(zip(symbols, map(set, zip(*worlds, strict=True)), strict=True))
    assert store.values() == {s: min(own) for s, own in columns.items() if len(own) == 1}
    shadow = store.project(k)
    assert {v for v in range(low - 1, high + 2) if shadow.subs(k, v)} == columns[k]


@settings(max_examples=15)
@given(seeds)
def test_a_complex_symbol_among_real_ones_agrees_with_its_parts_in_z3(seed):
    rng, store, told = random.Random(seed), Store(), [sympy.true]
    u, v = sympy.symbols("u v", real=True)

    def in_parts(relation):
        parts = sympy.expand(relation.lhs.subs(y, u + sympy.I * v)).as_real_imag()
        zero = And(*(Eq(part, 0) for part in parts))
        return zero if isinstance(relation, Eq) else ~zero

    for _ in range(4):
        if rng.random() < 0.6:
            left = real_samples.polynomial(rng, [a, b, y], 2) + y * rng.choice([a, y, a - b, 1])
            meaning = in_parts(new := compared(left, rng.choice(["==", "==", "!="]), 0))
        else:
            meaning = new = real_samples.formula(rng, [a, b], 1)
        accepted = possible(*told, meaning)
        assert store.tell(new) == accepted
        told += [meaning] * accepted
    asked = real_samples.formula(rng, [a, b], 1)
    can_fail = possible(*told, Not(asked, evaluate=False))
    assert store.ask(asked) is (possible(*told, asked) and (None if can_fail else True))
    point = {s: value.n(40) for s, value in store.solution().items()}
    gaps = (c.lhs.xreplace(point) for c in store.constraints if isinstance(c, Eq))
    assert all(abs(sympy.N(gap)) < 1e-20 for gap in gaps)


@pytest.mark.parametrize(
    ("told", "asked", "answer"),
    [
        ([x > 0, y > 0], x * y > 0, True),
        ([x > 0, y > 0, z > 0], x / (y + z) + y / (x + z) + z / (x + y) >= 1.5, True),
        ([x >= 0], 1 / x > 0, None),
        ([x >= 0], Ne(1 / x, 0), None),
        ([Eq(y, 0)], (y / x < 1) | (x / y < 1), None),
        ([Eq(y, 0)], y / x < 1, None),
        ([Eq(y, 0)], Mod(x, y) < 1, False),
        ([Eq(x / (y + 0.1), 0.3), Eq(y, 0.2)], Eq(100 * x, 9), True),
        ([Eq(x / y, 2)], Ne(y, 0) & Eq(x, 2 * y), True),
        ([ForAll(x, x**2 + b * x + c > 0)], c > 0, True),
        ([], ForAll(x, Exists(y, y > x**2)), True),
        ([n >= 0, n <= 50], Eq(Mod(n**2, 4), 3), False),
        # y is complex here, and counts as real only where the equation makes it so.
        ([Eq(x * y, 1), x > 0], y > 0, True),
        ([Eq(x * y, 1), x >= 0], x > 0, True),
        ([Eq(y**2, x), x > 0], y**2 > 0, True),
        ([Eq(y**2, x), x < 1], y**2 >= 0, None),
        ([Eq(y**2, x), x < 1], x < 0, None),
        ([Eq(x**2, -1) | Eq(x, 1)], x > 0, None),
    ],
    ids=str,
)
def test_entailment(told, asked, answer):
    store = holding(*told)
    assert store.ask(asked) is pickle.loads(pickle.dumps(store)).ask(asked) is answer


@pytest.mark.parametrize(
    ("told", "goal", "least"),
    [
        ([x**2 + y**2 < 1], x + y, -sqrt(2)),
        ([Eq(x**2 + y**2, 1)], x + 2 * y, -sqrt(5)),
        ([Eq(x**4, 1)], x**2, -1),
        ([x * y > 1, x > 0], y, 0),
        ([x * y > 1], y, -oo),
        ([x > 0], x + 2 / x, 2 * sqrt(2)),
        ([x > sqrt(2), y > sqrt(3) * x], y, sqrt(6)),
        ([x > 0, y > 0, z > 0, Eq(x * y * z, 1)], x + y + z, 3),
        ([Eq(floor(x**2), 2)], x, -sqrt(3)),
        ([ForAll(x, x**2 + b * x + c >= 0), c <= 2], b, -2 * sqrt(2)),
        ([n * x <= 10, x >= n, n >= 1], -x - n**2, Rational(-37, 3)),
        ([n > 0], n**2 - 7 * n, -12),
        ([n**2 > 5], n, -oo),
        ([even**2 < 30], even, -4),
        ([Eq(m**3 + n**3, k**3 + j**3), m > 0, k > m, j >= k, n > j, n <= 20], m**3 + n**3, 1729),
    ],
    ids=str,
)
def test_infima(told, goal, least):
    assert holding(*told).minimize(goal) == least


@pytest.mark.parametrize(
    ("told", "values"),
    [
        ([Eq(a**2 + b**2, 0)], {a: 0, b: 0}),
        ([Eq(sqrt(x), x - 2)], {x: 4}),
        ([Abs(x**2 - 2) <= 0, x < 0], {x: -sqrt(2)}),
        ([Eq(x, sqrt(2) * y), Eq(y, sqrt(3))], {x: sqrt(6), y: sqrt(3)}),
        ([p >> (x**2 < 1), x > 2], {p: False}),
        ([Eq(m**2 + n**2, 25), n > 0, m > n], {m: 4, n: 3}),
        ([Eq(m * n, 1000003 * 999983), n > 1, m > n], {m: 1000003, n: 999983}),
        ([Eq(Mod(91, n), 0), n > 1, n < 13], {n: 7}),
        (
            [Eq(k + m + n + j, 711), Eq(k * m * n * j, 711 * 10**6), k > 0, m >= k, n >= m, j >= n],
            {k: 120, m: 125, n: 150, j: 316},
        ),
    ],
    ids=str,
)
def test_values(told, values):
    assert holding(*told).values() == values


def test_linear_integers_need_no_bounds_beside_nonlinear_ones():
    assert not Store().tell(Eq(m * n, 4), n > 0, Eq(3 * k + 6 * j, n))


def test_projections():
    assert holding(ForAll(x, x**2 + b * x + c > 0)).project([b, c]) == (b**2 - 4 * c < 0)
    assert holding(Eq(y, x**2), x > 1).project(y) == (y > 1)
    assert holding(Eq(x * y, 1), x >= 0).project(x) == (x > 0)
    assert holding(Eq(m * n, 9), n > 0).project(n) == Eq(n, 1) | Eq(n, 3) | Eq(n, 9)
    assert holding(Eq(m * n, 4), x**2 < n).project(x) == (x > -2) & (x < 2)
    either = holding(p >> (x**2 < 1), p | q, q >> (x > 3))
    assert either.project([x, p]) == (~p & (x > 3)) | (p & (x > -1) & (x < 1))


def test_a_complex_solution_goes_with_the_real_root_that_is_admitted():
    point = holding(Eq(x**2, 2), x > 0, Eq(y**2, -x), z > x, z < 1.5).solution()
    assert (point[x], point[y] ** 2) == (sqrt(2), -sqrt(2)) and sqrt(2) < point[z] < 1.5


def test_a_large_linear_part_is_projected_away():
    rng, others = random.Random(1), sympy.symbols("v:12")
    rows = [sum(rng.choice([-1, 1, 2]) * v for v in rng.sample(others, 3)) <= 9 for _ in range(20)]
    store = holding(*rows, *(Abs(v) <= 5 for v in others), x <= others[0], time_limit=20)
    top = store.maximize(x)
    assert store.tell(Eq(y**2, x), y > 0) and store.maximize(y) == sqrt(top)
    assert store.tell(Eq(y**2, 2))
    point = store.solution()
    assert all(constraint.subs(point) for constraint in store.constraints)


def test_roots_that_only_the_reals_have_are_split_at():
    assert [block.values() for block in holding(Eq(a**2 + b**2, 0)).split([a, b])] == [{a: 0, b: 0}]


def test_the_conflict_of_a_mix_is_minimal():
    store = holding(x > 0, z > 1, y > 0)
    assert not store.tell(x * y < 0) and store.conflict == [x > 0, y > 0, x * y < 0]


def test_a_transcendental_term_is_bad_input_and_undecided():
    for error in InputError, UndecidedError:
        with pytest.raises(error, match=r"takes exp\(x\)"):
            Store().tell(1 / x < sympy.exp(x))


def test_a_time_limit_ends_a_search_and_loses_nothing():
    store = holding(k > 0, m > 0, n > 0, n < 10**9, time_limit=0.5)
    start = time.monotonic()
    with pytest.raises(TimeLimitError):
        store.tell(Eq(k**3 + m**3, n**3))
    assert time.monotonic() - start < 5 and store.maximize(n) == 10**9 - 1
