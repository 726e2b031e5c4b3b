"""Input built so that the primes drawn first mislead."""

import itertools
import math

import pytest
from sympy import groebner
from sympy.abc import x, y, z

from sympy_cones import groebner_parallel
from sympy_cones.symbolic.groebner import engine, multimodular
from sympy_cones.symbolic.modular import random_primes

PRIMES = [2147483647, 2147483629, 2147483587, 2147483579]
TRAPS = {
    "false unit": lambda p: [x + y, x + (1 + p) * y - 1],
    "false zero reduction": lambda p: [x**2 + y, x**2 + (1 + p) * y],
    "late zero reduction": lambda p: [x * y - 1, y * z - 1, x**2 * y - z + p * x],
    "vanishing lead": lambda p: [p * x**2 + y - 1, y**2 - 3 * x],
    "vanishing term": lambda p: [x**2 + p * y + 1, y**2 - 3 * x],
    "vanishing generator": lambda p: [p * x * y - p, x**2 - y],
    "looks small": lambda p: [x - (p + 1) * y, y**2 - 2],
}


@pytest.fixture(autouse=True)
def rigged(monkeypatch):
    def primes(source, bits):
        others = (p for p in random_primes(source, bits) if p not in PRIMES)
        return itertools.chain(PRIMES, others)

    monkeypatch.setattr(multimodular, "random_primes", primes)
    monkeypatch.setattr(engine, "TINY_TERMS", 0)
    monkeypatch.setattr(engine, "BINOMIAL_TERMS", 0)


@pytest.mark.parametrize("order", ["lex", "grevlex"])
@pytest.mark.parametrize("unlucky", [[0], [1], [2], [0, 2], [1, 2]], ids=str)
@pytest.mark.parametrize("trap", TRAPS)
def test_the_answer_survives(trap, unlucky, order):
    """Prime 0 learns, prime 1 is the witness, and the others replay."""
    polys = TRAPS[trap](math.prod(PRIMES[index] for index in unlucky))
    basis = groebner_parallel(polys, x, y, z, order=order)
    assert basis == groebner(polys, x, y, z, order=order)
    assert basis.guarantee == "checked"
