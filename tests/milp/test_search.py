"""Branch and bound against enumeration and z3, on models made to mislead floating point."""

import functools
import itertools
import json
import os
import random
import signal
import threading
import time
from fractions import Fraction

import pytest
import sympy
import z3
from hypothesis import given, settings
from hypothesis import strategies as st

from sympy_cones import Model, milp_bnb, read
from sympy_cones.symbolic.milp import rounds, search

X = sympy.symbols("x:60")
# Each makes a coefficient from two small integers.
NUMBERS = {
    "small": lambda a, b: Fraction(a),
    "decimal": lambda a, b: Fraction(a, 10) + Fraction(b, 3),
    "near ties": lambda a, b: a + Fraction(b, 10**9),
    "lost in rounding": lambda a, b: a + Fraction(b, 10**18),
    "big M": lambda a, b: Fraction(a * 10**12 if b > 4 else a),
    "past floats": lambda a, b: Fraction(a * 10**400 if b > 4 else a),
}


@pytest.fixture
def teams_at_once(monkeypatch):
    """Presolve, cuts and the team come straight after the root."""
    monkeypatch.setattr(search, "SOLO_WORK", 0)
    monkeypatch.setattr(rounds, "ROUND_SECONDS", 0)


def dot(row, point):
    return sum(a * x for a, x in zip(row, point, strict=False))


def random_rows(draw, kind, n, m):
    """A cost, and rows (a, b) for a·x ≤ b that pass through or close to a lattice point."""

    def vector():
        return [NUMBERS[kind](draw.randint(-6, 6), draw.randint(-6, 6)) for _ in range(n)]

    centre = [draw.randint(0, 1) for _ in range(n)]
    rows = []
    for _ in range(m):
        row = [entry if draw.random() < 0.8 else 0 for entry in vector()]
        side = dot(row, centre) + NUMBERS[kind](draw.choice([0, 0, -1, 2, 5]), draw.randint(-1, 1))
        rows.append((row, side))
        if draw.random() < 0.15:
            rows.append(([-entry for entry in row], -side))
    return vector(), rows


def solve(cost, rows, integers, **options):
    constraints = [sympy.Le(dot(row, X), side, evaluate=False) for row, side in rows]
    result = milp_bnb(dot(cost, X), constraints, integers=integers, **options)
    if result.point is not None:
        point = [result.point.get(x, 0) for x in X]
        assert all(dot(row, point) <= side for row, side in rows)
        assert all(result.point[x].is_Integer for x in integers)
        assert result.status == "unbounded" or dot(cost, point) == result.value
    return result


def box(n, variables, low, high):
    units = [[int(i == j) for i in range(n)] for j in variables]
    return [(unit, high) for unit in units] + [([-a for a in unit], -low) for unit in units]


def z3_has_point(rows, n, integers, below=None):
    xs = [z3.ToReal(z3.Int(f"x{j}")) if j < integers else z3.Real(f"x{j}") for j in range(n)]
    solver = z3.Solver()
    for row, side in [*rows, *([below] if below else [])]:
        left = z3.Sum([z3.RealVal(str(a)) * x for a, x in zip(row, xs, strict=True)])
        right = z3.RealVal(str(side))
        solver.add(left < right if below and row is below[0] else left <= right)
    answer = solver.check()
    assert answer != z3.unknown
    return answer == z3.sat


def check_pure(seed, kind, **options):
    draw = random.Random(seed)
    n, low, high = draw.choice([(7, 0, 1), (4, -1, 2), (2, -6, 6)])
    cost, rows = random_rows(draw, kind, n, draw.randint(1, 4))
    values = [
        dot(cost, point)
        for point in itertools.product(range(low, high + 1), repeat=n)
        if all(dot(row, point) <= side for row, side in rows)
    ]
    result = solve(cost, rows + box(n, range(n), low, high), X[:n], **options)
    assert result.status == ("optimal" if values else "infeasible")
    assert result.value == min(values, default=None)


def check_mixed(seed, kind, **options):
    """The real variables are free, or bounded on one side or on both."""
    draw = random.Random(seed)
    integers, n = 4, draw.randint(5, 7)
    cost, rows = random_rows(draw, kind, n, draw.randint(3, 8))
    rows += box(n, range(integers), -2, 3)
    rows += [row for row in box(n, range(integers, n), 0, 4) if draw.random() < 0.5]
    result = solve(cost, rows, X[:integers], **options)
    if result.status == "infeasible":
        assert not z3_has_point(rows, n, integers)
    elif result.status == "unbounded":
        assert z3_has_point([(row, 0) for row, _ in rows], n, 0, below=(cost, 0))
    else:
        assert result.status == "optimal"
        assert not z3_has_point(rows, n, integers, below=(cost, result.value))


@pytest.mark.parametrize("kind", NUMBERS)
@given(seed=st.integers(0, 10**9))
def test_pure_models_agree_with_enumeration(kind, seed):
    check_pure(seed, kind)


@pytest.mark.parametrize("kind", NUMBERS)
@settings(max_examples=10)
@given(seed=st.integers(0, 10**9))
def test_mixed_models_agree_with_z3(kind, seed):
    check_mixed(seed, kind)


@pytest.mark.parametrize("kind", ["decimal", "past floats"])
def test_every_backend(kind, options, teams_at_once):
    for seed in range(6):
        check_pure(seed, kind, **options)
        check_mixed(seed, kind, **options)


@pytest.mark.parametrize("kind", ["small", "decimal", "near ties", "big M"])
def test_presolve_and_cuts_keep_the_answer(kind, teams_at_once):
    for seed in range(100, 108):
        check_pure(seed, kind, n_jobs=1)
        check_mixed(seed, kind, n_jobs=1)


@functools.cache
def knapsack(n, scale=1):
    """Profits close to the weights make a large tree. Dynamic programming gives the optimum."""
    draw = random.Random(n)
    weights = [draw.randint(100, 400) for _ in range(n)]
    profits = [(weight + 50) * scale + draw.randint(0, 3) for weight in weights]
    capacity = sum(weights) // 2
    best = [0] * (capacity + 1)
    for weight, profit in zip(weights, profits, strict=True):
        best[weight:] = map(max, best[weight:], [value + profit for value in best])
    constraints = [dot(weights, X) <= capacity, *((x >= 0) & (x <= 1) for x in X[:n])]
    return Model(dot(profits, X), constraints, integers=X[:n], maximize=True), best[-1]


@pytest.mark.parametrize(
    ("n", "scale"), [(40, 1), (14, 10**17), (12, 10**400)], ids=["1", "17", "400"]
)
def test_knapsack_agrees_with_dynamic_programming(n, scale, options, teams_at_once):
    model, optimum = knapsack(n, scale)
    assert milp_bnb(model, **options).value == optimum


def test_each_node_limit_brackets_the_optimum(options, teams_at_once):
    model, optimum = knapsack(40)
    for limit in (1, 2, 3, 10, 30, 77):
        result = milp_bnb(model, node_limit=limit, **options)
        assert optimum <= result.bound < sympy.oo
        assert result.value is None or result.value <= optimum
        assert result.nodes == limit or (result.nodes < limit and result.status == "optimal")


def test_the_node_limit_is_met_exactly(options, teams_at_once):
    for limit in (1, 2, 77, 500):
        result = milp_bnb(market_split(), node_limit=limit, **options)
        assert (result.status, result.reason, result.nodes) == ("limit", "nodes", limit)
    assert result.value == result.model.objective.xreplace(result.point)


@functools.cache
def market_split():
    """Cornuéjols and Dawande's model: points are easy to find, and the proof takes for ever."""
    draw, gaps = random.Random(0), sympy.symbols("gap:6")
    constraints = [(x >= 0) & (x <= 1) for x in X[:50]]
    for gap in gaps:
        row = [draw.randint(0, 99) for _ in range(50)]
        miss = dot(row, X) - sum(row) // 2
        constraints += [miss <= gap, -miss <= gap]
    return Model(sum(gaps), constraints, integers=X[:50])


def check_stopped(result, reason, start):
    assert time.monotonic() - start < 3
    assert (result.status, result.reason) == ("limit", reason)
    assert -sympy.oo < result.bound < result.value == result.model.objective.xreplace(result.point)
    assert all(constraint.xreplace(result.point) for constraint in result.model.constraints[-12:])


def test_the_time_limit_keeps_the_best_point(options):
    model, start = market_split(), time.monotonic()
    check_stopped(milp_bnb(model, time_limit=0.7, **options), "time", start)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_ctrl_c_keeps_the_best_point_and_stops_the_workers(n_jobs):
    model, start = market_split(), time.monotonic()
    timer = threading.Timer(0.8, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    try:
        result = milp_bnb(model, n_jobs=n_jobs, time_limit=20)
    finally:
        timer.cancel()
    check_stopped(result, "interrupt", start)
    before = time.process_time()
    time.sleep(0.2)
    assert time.process_time() - before < 0.1


@pytest.mark.parametrize("name", ["p0033", "flugpl", "stein27", "egout", "vpm1"])
def test_miplib(name, cases, options):
    expected = json.loads((cases / "milp" / "expected.json").read_text())[f"{name}.mps.gz"]
    result = milp_bnb(read(cases / "milp" / f"{name}.mps.gz"), **options)
    assert (result.status, result.value) == ("optimal", sympy.Rational(str(expected)))
