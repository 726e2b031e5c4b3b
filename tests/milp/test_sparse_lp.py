"""Every answer of the sparse simplex method carries a proof, which is checked here."""

import json
import random
import time

import pytest
import sympy
from flint import fmpq

from sympy_cones import TimeLimitError, milp_bnb, read
from sympy_cones.parallel import Job
from sympy_cones.symbolic.lp import LinearProgram, simplex, solve_lp


def with_activities(program, x):
    return x + [sum((entry * x[j] for j, entry in row.items()), fmpq()) for row in program.rows]


def dual_bound(program, cost, duals):
    slopes = cost + [duals.get(i, 0) for i in range(len(program.rows))]
    for i, dual in duals.items():
        for j, entry in program.rows[i].items():
            slopes[j] -= dual * entry
    sides = zip(slopes, program.lower, program.upper, strict=True)
    return sum(slope * (lower if slope > 0 else upper) for slope, lower, upper in sides if slope)


def proved_status(program, basis=None):
    result = solve_lp(Job.serial(), program, basis)
    if result.status == "infeasible":
        assert dual_bound(program, [0] * len(program.cost), result.duals) > 0
        return result.status
    values = with_activities(program, result.point)
    for lower, value, upper in zip(program.lower, values, program.upper, strict=True):
        assert (lower is None or lower <= value) and (upper is None or value <= upper)
    if result.status == "optimal":
        value = sum(c * x for c, x in zip(program.cost, result.point, strict=True))
        assert value == result.value == dual_bound(program, program.cost, result.duals)
        return result.status
    ray = [result.ray.get(j, fmpq()) for j in range(len(program.cost))]
    assert sum(c * x for c, x in zip(program.cost, ray, strict=True)) < 0
    rates = with_activities(program, ray)
    for lower, rate, upper in zip(program.lower, rates, program.upper, strict=True):
        assert (lower is None or rate >= 0) and (upper is None or rate <= 0)
    return result.status


def random_program(draw, n, m, scales=(1,), density=0.6):
    def number():
        return fmpq(draw.randint(-3, 3), draw.choice([1, 1, 3, 10])) * draw.choice(scales)

    rows = [
        {j: entry for j in range(n) if draw.random() < density and (entry := number())}
        for _ in range(m)
    ]
    centre = [fmpq(draw.randint(-2, 2)) for _ in range(n)]
    centre = with_activities(LinearProgram([], rows, [], []), centre)
    if m and draw.random() < 0.4:
        centre[n:] = [value + number() for value in centre[n:]]
    lower = [draw.choice([None, value, value - abs(number())]) for value in centre]
    upper = [draw.choice([None, None, value, value + abs(number())]) for value in centre]
    return LinearProgram([number() for _ in range(n)], rows, lower, upper)


@pytest.mark.parametrize("stall", [0, 50])
@pytest.mark.parametrize("scales", [(1,), (1, fmpq(10**400), fmpq(1, 10**400))], ids=len)
def test_from_any_basis_even_a_singular_one(scales, stall, monkeypatch):
    monkeypatch.setattr(simplex, "STALL_PIVOTS", stall)
    monkeypatch.setattr(simplex, "REFACTOR_PIVOTS", 3)
    draw, seen = random.Random(stall), set()
    for _ in range(250):
        n, m = draw.randint(0, 6), draw.randint(0, 6)
        basis = bytes(draw.randrange(3) for _ in range(n + m))
        seen.add(proved_status(random_program(draw, n, m, scales), basis))
    assert seen == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize("scales", [(1,), (1, 10**7, fmpq(1, 10**11)), (1, 1, 1, 10**25)], ids=str)
def test_from_a_floating_guess(scales):
    draw = random.Random(1)
    seen = {proved_status(random_program(draw, 14, draw.randint(9, 18), scales)) for _ in range(50)}
    assert seen == {"optimal", "infeasible", "unbounded"}


def test_beales_cycling_example():
    a, b, c, d = variables = sympy.symbols("a:d", nonnegative=True)
    rows = [a / 4 - 8 * b - c + 9 * d <= 0, a / 2 - 12 * b - c / 2 + 3 * d <= 0, c <= 1]
    result = milp_bnb(-3 * a / 4 + 20 * b - c / 2 + 6 * d, rows)
    assert result.value == sympy.Rational(-5, 4)
    assert [result.point[x] for x in variables] == [1, 0, 1, 0]


@pytest.mark.parametrize("scales", [(1,), (1, 10**30)], ids=["guided", "exact"])
def test_the_time_limit_stops_a_long_solve(scales):
    program = random_program(random.Random(3), 2500, 2000, scales, density=0.004)
    start = time.monotonic()
    with pytest.raises(TimeLimitError), Job(time_limit=0.3) as job:
        solve_lp(job, program)
    assert time.monotonic() - start < 3


def test_netlib(cases):
    for name, optimum in json.loads((cases / "lp" / "expected.json").read_text()).items():
        assert milp_bnb(read(cases / "lp" / name)).value == sympy.Rational(optimum), name
