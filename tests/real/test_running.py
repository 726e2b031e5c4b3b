"""Workers, progress and time limits."""

import random
import time

import pytest
from sympy import And, Eq, Or, itermonomials
from sympy.abc import w, x, y, z

from sympy_cones import Exists, TimeLimitError, real_point, solve_inequalities
from sympy_cones.parallel import Job
from sympy_cones.symbolic.real import budget, spreading

DISCS = Or(*((x - 3 * k) ** 2 + y**4 + x * y**3 / 9 <= 1 for k in range(4)))


def dense(rng, symbols, degree, bits):
    monomials = sorted(itermonomials(symbols, degree), key=str)
    return sum(rng.randint(-(2**bits), 2**bits) * monomial for monomial in monomials)


@pytest.mark.parametrize("first_round", [1e-3, 10])
def test_spread_cells_give_the_same_answer(monkeypatch, first_round):
    """With short rounds, workers run out of work before their last cell."""
    formula, calls = Exists(y, DISCS), []
    expected = solve_inequalities(formula, n_jobs=1)
    monkeypatch.setattr(budget, "FIRST_ROUND", first_round)
    monkeypatch.setattr(spreading, "SPREAD_SECONDS", 0)
    monkeypatch.setattr(Job, "processes", lambda _, seconds: calls.append(seconds) or 2)
    assert solve_inequalities(formula, n_jobs=1) == expected
    assert calls
    assert real_point([DISCS, y**2 > 4, x**2 < 200], n_jobs=1) is None


@pytest.mark.parametrize(("degree", "bits"), [(3, 4), (2, 3000)])
def test_time_limit_and_progress(degree, bits, capsys):
    rng = random.Random(1)
    rules = (Eq(dense(rng, [x, y, z, w], degree, bits), 0, evaluate=False) for _ in range(3))
    formula = Exists([y, z, w], And(*rules))
    start = time.monotonic()
    with pytest.raises(TimeLimitError):
        solve_inequalities(formula, time_limit=1.5, progress=True)
    assert time.monotonic() - start < 5
    assert "cells" in capsys.readouterr().err
