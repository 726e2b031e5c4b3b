import pickle
import random

import pytest
import sympy
from hypothesis import given, settings
from oracles import seeds
from sympy import I, sin, sqrt
from sympy.abc import a, b, t, x, y, z

from sympy_cones import LimitError, eliminate, groebner_parallel, read, write
from sympy_cones.cli import main
from sympy_cones.symbolic.groebner import engine, multimodular

ORDERS = ["lex", "grlex", "grevlex"]


def random_ideal(rng, gens, coefficients, most=3):
    def term():
        return rng.choice(coefficients) * sympy.prod(rng.choices([1, *gens], k=2))

    return [sympy.Add(*(term() for _ in range(3))) + gens[0] for _ in range(rng.randint(1, most))]


@settings(max_examples=15)
@given(seed=seeds)
def test_parameters_agree_with_sympy(options, seed):
    rng = random.Random(seed)
    coefficients = [1, -2, a, -a, b, 1 - a, *rng.choice([(), (a / 2,), (1 / a, 1 / (b + 1))])]
    F, order = random_ideal(rng, [x, y], coefficients, 2), rng.choice(ORDERS)
    G, theirs = (
        groebner_parallel(F, x, y, order=order, **options),
        sympy.groebner(F, x, y, order=order),
    )
    assert (G, G.exprs, G.domain) == (theirs, theirs.exprs, theirs.domain)
    assert G.is_zero_dimensional == theirs.is_zero_dimensional


@pytest.mark.parametrize(
    ("F", "gens", "arguments", "guarantee"),
    [
        ([x**2 - sqrt(2) * y, y**2 - 2], (x, y), {}, "proved"),
        ([x**2 - sqrt(2) * y, y**2 - 2], (x, y), {"extension": True}, "proved"),
        ([x**2 - sqrt(a) * y, y**2 - a], (x, y), {}, "sympy"),
        ([x**2 + I * y, x * y - 1], (x, y), {}, "proved"),
        ([x**2 - a, x * y - 1], (x, y), {"domain": "QQ(a)"}, "proved"),
        ([sin(x) ** 2 - y, y**2 - 1], (), {}, "proved"),
        ([x**2 - 3 * y, x * y - 1], (x, y), {"modulus": 7, "symmetric": False}, "proved"),
        ([2 * x**2 - y, x * y - 1], (x, y), {"field": True, "method": "f5b"}, "proved"),
        ([x**2 - 3 * y, x * y - 1], (x, y), {"modulus": 2**127 - 1}, "proved"),
    ],
)
def test_sympys_other_arguments(F, gens, arguments, guarantee):
    G = groebner_parallel(F, *gens, **arguments)
    assert (G, G.guarantee) == (sympy.groebner(F, *gens, **arguments), guarantee)
    assert pickle.loads(pickle.dumps(G)) == G
    assert G.contains(F[0])


def test_the_time_limit_reaches_sympy():
    F = [x**4 * y - sqrt(a) * z**3 + 1, y**4 - a * x * z + x, z**4 * x - y**2 + sqrt(5)]
    with pytest.raises(LimitError):
        groebner_parallel(F, x, y, z, time_limit=0.2)


@settings(max_examples=15)
@given(seed=seeds)
def test_certified_and_extended_bases_agree_with_sympy(options, monkeypatch, seed):
    monkeypatch.setattr(engine, "TINY_TERMS", seed % 2 * 20)
    rng = random.Random(seed)
    F, order = random_ideal(rng, [x, y, z], [1, -1, 2, 3, -7]), rng.choice(ORDERS)
    theirs = sympy.groebner(F, x, y, z, order=order)
    G = groebner_parallel(F, x, y, z, order=order, certify=True, **options)
    assert (G, G.guarantee) == (theirs, "proved")
    assert groebner_parallel(F[:-1] or [0], x, y, z, order=order).add(F[-1], **options) == theirs
    assert G.fglm("lex") == sympy.groebner(F, x, y, z)
    modular = groebner_parallel(F[1:] or [0], x, y, z, order=order, modulus=5).add(F[0])
    assert modular == sympy.groebner(F, x, y, z, order=order, modulus=5)


@pytest.mark.parametrize("order", ORDERS)
def test_a_proof_survives_primes_that_fool_the_check(monkeypatch, order):
    unlucky = [2147483647, 2147483629]
    F = [x + y, x + (1 + unlucky[0] * unlucky[1]) * y - 1]
    honest = multimodular.random_primes
    monkeypatch.setattr(engine, "TINY_TERMS", 0)

    def rig(calls):
        def primes(*arguments):
            yield from unlucky if calls and calls.pop() else ()
            yield from honest(*arguments)

        monkeypatch.setattr(multimodular, "random_primes", primes)

    rig([True])
    assert groebner_parallel(F, x, y, order=order).exprs == [1]
    rig([True] * 3)
    assert groebner_parallel(F, x, y, order=order, certify=True) == sympy.groebner(
        F, x, y, order=order
    )


def test_add_takes_new_generators():
    G = groebner_parallel([x**2 - y], blocks=[[x], [y]]).add(y - z**2, "z = 3")
    assert (G.gens, G.exprs) == ((x, y, z), [x**2 - 9, y - 9, z - 3])
    assert groebner_parallel([x**2 - a], x).add(x * y - 1).exprs == [x - a * y, a * y**2 - 1]


def test_radical_membership():
    G = groebner_parallel([x**2, (y - z) ** 3])
    assert not G.contains(x)
    assert G.radical_contains(x + y - z)
    assert G.radical_contains(sympy.Eq(y, z))
    assert not G.radical_contains(y)


def test_eliminate():
    assert eliminate([x - t**2, y - t**3], [t]) == [x**3 - y**2]
    assert eliminate([x - t], t) == []
    assert eliminate([t, t - 1], t) == [1]
    assert eliminate("x = t^2, y = t^3", "t", modulus=2) == [x**3 + y**2]


@pytest.mark.parametrize("modulus", [None, 32003])
def test_a_written_basis_reads_back(tmp_path, modulus):
    G = groebner_parallel([x**2 / 3 - y, 10**5000 * x * y - 1], x, y, modulus=modulus)
    write(G, tmp_path / "g.ms")
    system = read(tmp_path / "g.ms")
    assert (list(system.polys), system.gens, system.modulus) == (G.exprs, (x, y), modulus)


@pytest.mark.parametrize(
    ("words", "output"),
    [
        (["x = t^2, y = t^3", "--eliminate", "t"], "x**3 - y**2\n"),
        (["x^2 = 2", "--real"], "x = -sqrt(2)\nx = sqrt(2)\n"),
        (["x^2", "--radical", "x", "--certify"], "true\n"),
        (["a*x - 1", "--variables", "x"], "a*x - 1\n"),
    ],
)
def test_the_command(capsys, words, output):
    assert main(["groebner", *words]) == 0
    assert capsys.readouterr().out == output
