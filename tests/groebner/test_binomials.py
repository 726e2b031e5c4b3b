"""Ideals of binomials, against SymPy and against F4."""

import random

import pytest
import sympy
from hypothesis import given, settings
from oracles import seeds
from sympy.abc import t, u, x, y, z

from sympy_cones import LimitError, eliminate, groebner_parallel
from sympy_cones.symbolic.groebner import binomials, engine


def monomial(rng, gens, most):
    return sympy.prod(g ** rng.randint(0, most) for g in gens if rng.random() < 0.7)


@settings(max_examples=60)
@given(seed=seeds)
def test_random_binomials_agree_with_sympy(seed):
    rng, gens = random.Random(seed), [x, y, z]
    factors = rng.choice([[1], [1, 1, 0], [1, -1], [1, 2, -3, 10**30]])
    F = [monomial(rng, gens, 4) - rng.choice(factors) * monomial(rng, gens, 3) for _ in range(3)]
    arguments = {"order": rng.choice(["lex", "grlex", "grevlex"])}
    arguments |= rng.choice([{}, {}, {"modulus": 7}, {"modulus": 2**61 - 1}])
    G = groebner_parallel(F, *gens, **arguments)
    assert (G, G.guarantee) == (sympy.groebner(F, *gens, **arguments), "proved")


@settings(max_examples=40)
@given(seed=seeds)
def test_toric_ideals_agree_with_f4(monkeypatch, seed):
    rng, images = random.Random(seed), sympy.symbols("x:4")
    F = [image - rng.choice([1, 1, 1, -2]) * monomial(rng, [t, u], 7) for image in images]
    F += rng.choice([[], [], [t * u - 1]])
    ring = rng.choice([{"order": "grevlex"}, {"blocks": [[t, u], images]}])
    monkeypatch.setattr(engine, "BINOMIAL_TERMS", 2)
    G = groebner_parallel(F, t, u, *images, **ring)
    monkeypatch.setattr(engine, "BINOMIAL_TERMS", 0)
    assert G.exprs == groebner_parallel(F, t, u, *images, **ring).exprs


def test_huge_exponents():
    p, q = 10**4 + 7, 10**4 + 9
    assert eliminate([x - t**p, y - t**q], t) == [x**q - y**p]
    assert groebner_parallel([x ** (2 * 10**9) - 1, x ** (2 * 10**9 - 3) - 1], x).exprs == [x - 1]
    with pytest.raises(LimitError, match="degree"):
        groebner_parallel([x - y**70000, y - z**70000], x, y, z)


def test_huge_factors_are_left_to_primes(monkeypatch):
    monkeypatch.setattr(binomials, "MAX_FACTOR_BITS", 10)
    assert groebner_parallel([x - 3, y - x**50], x, y).exprs == [x - 3, y - 3**50]


def test_the_time_limit_reaches_the_kernel():
    rng = random.Random(1)
    F = [image - t ** rng.randrange(10**7) for image in sympy.symbols("x:14")]
    with pytest.raises(LimitError, match="time"):
        eliminate(F, t, time_limit=0.3)
