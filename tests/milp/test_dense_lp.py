"""Every answer of the dense simplex method carries a proof, which is checked here."""

import random

import pytest

from sympy_cones.parallel import Job
from sympy_cones.symbolic.lp import maximize_dense


def dot(left, right):
    return sum(a * b for a, b in zip(left, right, strict=True))


def proved_status(objective, rows, equations):
    result = maximize_dense(Job.serial(), objective, rows, equations)
    if result.status != "infeasible":
        assert all(dot(row, [1, *result.point]) >= 0 for row in rows)
        assert all(dot(row, [1, *result.point]) == 0 for row in equations)
    if result.status == "unbounded":
        assert all(dot(row, [0, *result.ray]) >= 0 for row in rows)
        assert all(dot(row, [0, *result.ray]) == 0 for row in equations)
        assert dot(objective, result.ray) > 0
        return result.status
    y = result.multipliers
    assert all(entry >= 0 for entry in y[: len(rows)])
    assert sum(entry != 0 for entry in y) <= len(objective) + 1
    constant, *normal = (
        dot(y, [row[j] for row in rows + equations]) for j in range(len(objective) + 1)
    )
    if result.status == "optimal":
        assert normal == [-cost for cost in objective]
        assert constant == result.value == dot(objective, result.point)
    else:
        assert constant < 0 and not any(normal)
    return result.status


@pytest.mark.parametrize("size", [1, 4, 10**30])
@pytest.mark.parametrize("stall", [0, 30])
def test_random_programs(size, stall, monkeypatch):
    monkeypatch.setattr("sympy_cones.symbolic.lp.dense.STALL_PIVOTS", stall)
    draw = random.Random(size)

    def vectors(count, length):
        return [[draw.randint(-size, size) for _ in range(length)] for _ in range(count)]

    seen = set()
    for _ in range(500):
        n = draw.randint(0, 5)
        rows, equations = vectors(draw.randint(0, 10), n + 1), vectors(draw.randint(0, 2), n + 1)
        seen.add(proved_status(vectors(1, n)[0], rows, equations))
    assert seen == {"optimal", "infeasible", "unbounded"}
