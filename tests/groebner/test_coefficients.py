"""Bases over number fields, rational functions and long primes, against SymPy."""

import pickle
import random
import time

import gmpy2
import pytest
import sympy
from hypothesis import given, settings
from oracles import seeds
from sympy import CRootOf, GoldenRatio, I, Rational, cbrt, cos, exp, pi, sin, sqrt, tan
from sympy.abc import a, b, c, t, x, y, z

from sympy_cones import InputError, LimitError, eliminate, groebner_parallel
from sympy_cones.symbolic.groebner import engine, functions, parameters, rows
from sympy_cones.symbolic.linear import products

ORDERS = ["lex", "grlex", "grevlex"]


def random_ideal(rng, gens, special, count):
    def term(coefficients):
        return rng.choice(coefficients) * sympy.prod(rng.choices([1, *gens], k=2))

    return [term(special) + term([1, -2, 3]) + term([1, -5]) + gens[k] for k in range(count)]


def assert_as_sympy(F, gens, certify=False, **arguments):
    G = groebner_parallel(F, *gens, certify=certify, n_jobs=1, **arguments)
    theirs = sympy.groebner(F, *gens, **arguments)
    assert (G.domain, G.polys, G.exprs) == (theirs.domain, theirs.polys, theirs.exprs)
    assert G == theirs == pickle.loads(pickle.dumps(G))
    assert G.guarantee in (["proved"] if certify else ["proved", "checked"])


@pytest.fixture
def untiny(monkeypatch):
    monkeypatch.setattr(engine, "TINY_TERMS", 0)
    monkeypatch.setattr(functions, "GUIDED_WORK", 0)
    monkeypatch.setattr(parameters, "FIRST_BUDGET", 3000)


@settings(max_examples=25)
@given(seed=seeds)
def test_long_primes(untiny, monkeypatch, seed):
    rng = random.Random(seed)
    bits = rng.choice([32, 33, 62, 63, 64, 65, 127, 128, 192, 256, 320])
    monkeypatch.setattr(engine, "WIDE_BITS", 300)
    prime = int(rng.choice([gmpy2.prev_prime(2**bits), gmpy2.next_prime(2 ** (bits - 1))]))
    F = random_ideal(
        rng, [x, y, z], [prime - 1, prime + 2, rng.getrandbits(2000)], rng.randint(2, 3)
    )
    order = rng.choice(ORDERS)
    G = groebner_parallel(F, x, y, z, order=order, modulus=prime)
    assert (
        G == sympy.groebner(F, x, y, z, order=order, modulus=prime) == pickle.loads(pickle.dumps(G))
    )


@settings(max_examples=25)
@given(seed=seeds)
def test_parameters(untiny, seed):
    rng = random.Random(seed)
    special = rng.choice(
        [[a, 1 - b], [a / 3, b], [1 / a, a / (b + 1)], [10**30 * a, a**200], [pi, a]]
    )
    F = random_ideal(rng, [x, y, z][: rng.randint(2, 3)], special, 2)
    assert_as_sympy(F, [x, y, z], seed % 2 == 0, order=rng.choice(ORDERS))


@settings(max_examples=25)
@given(seed=seeds)
def test_number_fields(untiny, seed):
    rng = random.Random(seed)
    special = rng.choice(
        [[sqrt(2)], [I], [I / 2], [cbrt(2), 10**30], [sqrt(2), sqrt(3)], [cos(pi / 7)]]
    )
    gens = [x, y, z][: rng.randint(2, 3)]
    F, order = random_ideal(rng, gens, special, 2), rng.choice(ORDERS)
    assert_as_sympy(F, gens, seed % 2 == 0, order=order, extension=True)


@settings(max_examples=15)
@given(seed=seeds)
def test_gaussian_parameters(seed):
    rng = random.Random(seed)
    F = random_ideal(rng, [x, y], rng.choice([[I * a, a + I], [I * a / 2, b], [I / a, 1 + I]]), 2)
    assert_as_sympy(F, [x, y], order=rng.choice(ORDERS))


NUMBERS = [
    [sqrt(2), sqrt(3), sqrt(6)],
    [sqrt(2), I, exp(I * pi / 4)],
    [sqrt(2), sqrt(3 + 2 * sqrt(2))],
    [sqrt(2), sqrt(3 - 2 * sqrt(2))],
    [cbrt(2), cbrt(2) ** 2, 1 / (1 + cbrt(2))],
    [cos(pi / 7), cos(2 * pi / 7), sin(pi / 14)],
    [tan(pi / 7), sin(pi / 7)],
    [CRootOf(t**3 - t - 1, 1), CRootOf(t**3 - t - 1, 2)],
    [GoldenRatio, sqrt(5), 1 / sqrt(1 + sqrt(5))],
    [(-1) ** Rational(1, 3), sqrt(-3)],
]


@pytest.mark.parametrize("numbers", NUMBERS, ids=str)
@pytest.mark.parametrize("factor", [1, a])
def test_related_numbers_keep_their_values(numbers, factor):
    """The basis of a point, hidden by a change of generators, is that point."""
    p, q = 1 + sympy.Add(*numbers), factor * numbers[0] - 3 * numbers[-1]
    G = groebner_parallel([numbers[-1] * (x - p) + y * (y - q), (y - q) * (p + factor)], x, y)
    assert (G.domain, G.leads()) == (sympy.EX, [(1, 0), (0, 1)])
    near = {n: n.eval_approx(40) for n in sympy.Tuple(*numbers).atoms(CRootOf)} | {a: 7}
    for member, expected in zip(G.exprs, [x - p, y - q], strict=True):
        assert abs((member - expected).xreplace(near).n(30, chop=True)) < 1e-25
    assert G.exprs == [poly.as_expr() for poly in G.polys] == pickle.loads(pickle.dumps(G)).exprs


@pytest.mark.parametrize(
    "zero",
    [
        sqrt(3 + 2 * sqrt(2)) - 1 - sqrt(2),
        sqrt(3 - 2 * sqrt(2)) + 1 - sqrt(2),
        cos(pi / 7) - cos(2 * pi / 7) + cos(3 * pi / 7) - Rational(1, 2),
    ],
)
def test_a_hidden_zero_is_zero(zero):
    assert groebner_parallel([zero * x + y - 1, y**2 - 1], x, y).exprs == [y - 1]
    with pytest.raises(InputError, match="divides by zero"):
        groebner_parallel([x / zero - 1], x)


@settings(max_examples=10)
@given(seed=seeds)
def test_surds_equal_sympys_in_value(seed):
    rng = random.Random(seed)
    F = random_ideal(rng, [x, y], rng.choice([[sqrt(2)], [sqrt(2) * a]]), 2)
    G, theirs = (f(F, x, y, order="grevlex") for f in (groebner_parallel, sympy.groebner))
    point = {x: 2, y: 3, a: 5}
    assert all(abs((f - g).subs(point).n(30)) < 1e-20 for f, g in zip(G, theirs, strict=True))
    assert G == theirs != groebner_parallel([f + sqrt(2) * x for f in F], x, y, order="grevlex")


@pytest.mark.parametrize(
    ("F", "arguments"),
    [
        ([(x - sqrt(2)) * (x + sqrt(2)), y - x], {}),
        ([(x + a) * (x - a) + a**2 - b, y - x], {}),
        ([(x + I) * (x - I), a * y - x], {}),
        ([x**2 - sqrt(2) * y, x * y - a], {"domain": sympy.QQ.algebraic_field(sqrt(2))[a]}),
        ([x**2 - 2 * y, 3 * x * y - 1], {"domain": "EX"}),
        ([x**2 - 2 * y, 3 * x * y - 1], {"domain": "ZZ[a]"}),
        ([x**2 - 2 * y, 3 * x * y - 1], {"gaussian": True}),
        ([x**2 - sin(a) * y, b * x * y - 1], {"field": True}),
        ([a * x - 1, x], {}),
        ([(a**2 + a) * x / a - y, y**2 - b], {}),
        ([(a**2 - 1) * x / (a + 1) - y, y**2 - 1 / (1 + 1 / b)], {}),
        ([x / (a + Rational(1, 2)) - y / 3, y**2 - 1 / b**2], {}),
        ([0, 0], {"domain": "QQ(a)"}),
        ([sympy.Poly(a * x**2 - y, x, y), sympy.Poly(x * y - b, x, y)], {}),
    ],
)
def test_the_domain_is_sympys(F, arguments):
    assert_as_sympy(F, [x, y], **arguments)


@pytest.mark.parametrize("special", [a, I])
def test_blocks(untiny, special):
    F = [x**2 - special * y + z, x * y - z**2 + 1, x * z - y - special]
    G = groebner_parallel(F, blocks=[[x], [y, z]])
    assert G.exprs == sympy.groebner(F, x, y, z, order=G.order).exprs


def test_members_of_algebraic_bases():
    G = groebner_parallel([x * (y - sqrt(2) * x)], x, y)
    assert (G.dimension, G.saturate(x).exprs) == (1, [x - sqrt(2) * y / 2])
    assert G.add(x - sqrt(3)).exprs == [x - sqrt(3), y - sqrt(6)]
    assert (G[0], G[:], G[-1]) == (G.exprs[0], G.exprs, G.exprs[0])
    assert eliminate([x - sqrt(2) * t, y - t**2], t) == [x**2 - 2 * y]


def test_long_operations_go_in_pieces(monkeypatch):
    monkeypatch.setattr(rows, "GCD_SECONDS", 1)
    monkeypatch.setattr(rows, "MOST_PRODUCTS", 2)
    monkeypatch.setattr(products, "MOST_PRODUCTS", 2)
    monkeypatch.setattr(products, "MOST_DENSE_TERMS", 1)
    assert_as_sympy([(a + 1) * x**2 - b * y, (a**2 - 1) * x * y - a - 1], [x, y])


def test_the_time_limit_reaches_parameters():
    F = [
        (x + a * y + b * z + c) ** 3 + t * x,
        (a * x - y + c * z) ** 3 - b,
        (x * y + t * z) ** 2 - a * y,
    ]
    start = time.process_time()
    with pytest.raises(LimitError):
        groebner_parallel(F, x, y, z, time_limit=1)
    assert time.process_time() - start < 2


def test_huge_exponents(untiny):
    assert_as_sympy([a * x**200 - y, y**2 - b * x**130 - y], [x, y], order="grevlex")
    G = groebner_parallel([x**2 + y**2 - a**10**5, x * y - 1], x, y)
    assert G.exprs == [x + y**3 - a**10**5 * y, y**4 - a**10**5 * y**2 + 1]
    with pytest.raises(LimitError, match="parameter"):
        groebner_parallel([x - a**10**9], x)
    assert groebner_parallel([x - cos(pi / 7) ** 10**9], x).guarantee == "sympy"


@pytest.mark.parametrize("value", [0, 1, 2])
def test_an_unlucky_point_cannot_spoil_a_proof(monkeypatch, value):
    """At 0 there is a pole, at 1 the lex staircase changes, and at 2 a term vanishes."""
    honest, drawn = functions._Image.__init__, []

    def rigged(image, job, count):
        honest(image, job, count)
        image._point = image._point if drawn else [value]
        drawn.append(image)

    monkeypatch.setattr(functions._Image, "__init__", rigged)
    monkeypatch.setattr(parameters, "FIRST_BUDGET", 0.001)
    monkeypatch.setattr(parameters, "LEAD", 10**15)
    F = [a * x**2 - 1, y**2 - (a - 1) * x - (a - 2) * y]
    assert_as_sympy([*F, x * F[1]], [x, y], True)
    assert len(drawn) == 2


def test_gaussian_units_and_hashes_are_sympys():
    F = [x * y - 5 * x * z + x + (2 + I) * z, (1 + I) * a + x * y + y**2 + y]
    assert_as_sympy([*F, (2 + I) * y**2 - 5 * x * y - z], [x, y, z], order="grlex")
    F = [a * x + x**2 + 3 * y, (a + 3) * x * y + y]
    assert hash(groebner_parallel(F, x, y)) == hash(sympy.groebner(F, x, y))
