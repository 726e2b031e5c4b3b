"""Long chains of equations, as in a mortgage."""

import pickle
import random

import pytest
import sympy
from hypothesis import given, settings
from oracles import MIXED, implies, satisfiable, seeds
from sympy import Eq, Rational

from sympy_cones import Store

rate, payment = sympy.symbols("rate payment")
LOAN, RATE = 100_000, Rational(1, 200)


def months(count, rate, **assumptions):
    owed = sympy.symbols(f"owed:{count + 1}", **assumptions)
    steps = [Eq(owed[k + 1], owed[k] * (1 + rate) - payment, evaluate=False) for k in range(count)]
    return owed, steps


def annuity(count, rate=RATE):
    return LOAN * rate / (1 - (1 + rate) ** -count)


@pytest.mark.parametrize("way", ["forwards", "backwards", "shuffled", "nonnegative", "falling"])
def test_a_chain_keeps_the_tableau_narrow(way):
    owed, steps = months(200, RATE, **{"nonnegative": True} if way == "nonnegative" else {})
    if way == "falling":
        steps = [c for k, step in enumerate(steps) for c in (owed[k + 1] < owed[k], step)]
    random.Random(1).shuffle(steps if way == "shuffled" else [])
    store, widest = Store(), 0
    for step in reversed(steps) if way == "backwards" else steps:
        assert store.tell(step)
        widest = max(widest, len(store._state.linear.solved.places))
    assert widest <= 3 and store.tell(Eq(owed[-1], 0), Eq(owed[0], LOAN))
    assert store.values()[payment] == annuity(200)


@pytest.mark.parametrize("is_early", [True, False])
def test_a_rate_may_be_told_before_or_after_the_chain(is_early):
    (owed, steps), store = months(120, rate), Store(time_limit=20)
    for step in [*[Eq(rate, RATE)] * is_early, Eq(owed[0], LOAN), *steps]:
        assert store.tell(step)
    store = pickle.loads(pickle.dumps(store))
    assert store.tell(Eq(owed[-1], 0)) and store.tell(Eq(rate, RATE))
    values = store.values()
    assert values[payment] == annuity(120) and len(values) == 123


def test_an_unknown_rate():
    owed, steps = months(8, rate)
    store = Store()
    assert all(map(store.tell, [*steps, Eq(owed[0], LOAN), Eq(owed[-1], 0), rate > 0]))
    assert store.minimize(payment) == LOAN / Rational(8)
    assert store.tell(Eq(payment, annuity(8))) and store.values()[rate] == RATE


@settings(max_examples=25)
@given(seeds)
def test_short_equations_among_bounds_agree_with_z3(seed):
    rng, store = random.Random(seed), Store()
    symbols = [*sympy.symbols("u:4"), *sympy.symbols("i:2", integer=True)]
    told = [abs(i) <= 4 for i in symbols[4:]]
    assert store.tell(told)
    for _ in range(8):
        left = sum(rng.choice([1, 1, -1, 2]) * s for s in rng.sample(symbols, rng.randint(1, 3)))
        new = sympy.Rel(left, rng.randint(-3, 3), rng.choice([*MIXED, "==", "!="]), evaluate=False)
        accepted = satisfiable(*told, new)
        assert store.tell(new) == accepted
        told += [new] * accepted
        point = store.solution()
        assert all(constraint.xreplace(point) for constraint in told)
    assert store.values() == {s: v for s, v in point.items() if implies(told, [Eq(s, v)])}


def test_a_chain_that_rounds_to_cents_is_calculated():
    owed, store, cents = sympy.symbols("owed:101"), Store(time_limit=20), 10**7
    assert store.tell(Eq(owed[0], cents), Eq(rate, 0.005))
    for k in range(100):
        rest = sympy.floor(owed[k] * (1 + rate)) - 60_000
        assert store.tell(Eq(owed[k + 1], rest, evaluate=False), owed[k] / (1 + rate) > 0)
        cents = cents * 201 // 200 - 60_000
    assert store.values()[owed[-1]] == cents


def test_a_payment_for_each_month():
    owed, paid, store = sympy.symbols("owed:61"), sympy.symbols("paid:60"), Store(time_limit=20)
    steps = [Eq(owed[k + 1], owed[k] * (1 + RATE) - paid[k], evaluate=False) for k in range(60)]
    assert all(map(store.tell, [*steps, Eq(owed[-1], 0), *(Eq(x, annuity(60)) for x in paid)]))
    assert store.values()[owed[0]] == LOAN


def test_a_value_does_not_enter_a_subscript():
    n, entries = sympy.Symbol("n", integer=True), sympy.IndexedBase("X")
    store = Store()
    assert store.tell(Eq(n, 2)) and store.tell(Eq(n * entries[n], 6), abs(entries[n]) > n)
    assert store.values() == {n: 2, entries[n]: 3}
