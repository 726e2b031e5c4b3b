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
