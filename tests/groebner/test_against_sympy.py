"""Random and known ideals, with sympy.groebner as the oracle."""

import pickle

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import GF, QQ, Eq, Poly, Rational, groebner, symbols
from sympy.abc import w, x, y, z
from sympy.polys.orderings import ProductOrder, grevlex, grlex, lex, monomial_key

from sympy_cones import groebner_parallel
from sympy_cones.symbolic.groebner import echelon, engine, routes

ORDERS = ["lex", "grlex", "grevlex"]
MODULI = [None, 2, 3, 32003, 2**31 - 1, 2**31 + 11, 2**89 - 1]
CYCLIC4 = [
    w + x + y + z,
    w * x + x * y + y * z + z * w,
    w * x * y + x * y * z + y * z * w + z * w * x,
    w * x * y * z - 1,
]
QUADRICS = [x**2 + 3 * y * z - 7, 5 * y**2 - x * z + x, z**2 + 2 * x * y - y + 11]

monomials = st.sampled_from([1, x, y, z, x * y, x * z, y * z, x**2, y**2, z**2, x * y * z, y**3])
terms = st.builds(sympy.Mul, st.integers(-9, 9).filter(bool), monomials)
polynomials = st.lists(terms, min_size=2, max_size=4).map(lambda parts: sympy.Add(*parts))
ideals = st.lists(polynomials, min_size=2, max_size=3)


@pytest.fixture
def modular(monkeypatch):
    """Send even tiny input through the kernels."""
    monkeypatch.setattr(engine, "TINY_TERMS", 0)


def assert_same(polys, /, *gens, options=None, **arguments):
    ours = groebner_parallel(polys, *gens, **arguments, **(options or {}))
    theirs = groebner(polys, *gens, **arguments)
    assert ours.exprs == theirs.exprs
    assert ours == theirs and theirs == ours
    assert ours.is_zero_dimensional == theirs.is_zero_dimensional
    return ours


def nonzero(polys, modulus):
    """SymPy divides by zero on a generator that vanishes modulo the prime."""
    return [p for p in polys if not Poly(p, x, y, z, modulus=modulus).is_zero]


@settings(max_examples=100)
@given(ideals, st.sampled_from(ORDERS), st.sampled_from(MODULI))
def test_random_ideals_by_default(polys, order, modulus):
    if polys := nonzero(polys, modulus):
        assert_same(polys, x, y, z, order=order, modulus=modulus)


@pytest.mark.parametrize("modulus", MODULI)
@given(ideals, st.sampled_from(ORDERS))
def test_random_ideals_in_the_kernels(modular, modulus, polys, order):
    if polys := nonzero(polys, modulus):
        assert_same(polys, x, y, z, order=order, modulus=modulus)


@settings(max_examples=8)
@given(ideals, st.sampled_from(ORDERS), st.sampled_from([None, 32003]))
def test_random_ideals_on_every_backend(modular, options, polys, order, modulus):
    if polys := nonzero(polys, modulus):
        assert_same(polys, x, y, z, order=order, modulus=modulus, options=options)


@given(ideals, st.permutations([0, 1, 2]), st.integers(1, 2), st.sampled_from(ORDERS))
def test_random_product_orders(modular, polys, places, cut, inside):
    order = ProductOrder(
        (grevlex, lambda m: tuple(m[i] for i in places[:cut])),
        (monomial_key(inside), lambda m: tuple(m[i] for i in places[cut:])),
    )
    if polys := nonzero(polys, None):
        assert_same(polys, x, y, z, order=order)


@pytest.mark.parametrize("order", ORDERS)
def test_positive_dimension(order, options):
    assert not assert_same(CYCLIC4, w, x, y, z, order=order, options=options).is_zero_dimensional


@pytest.mark.parametrize("limit", [0, routes.MAX_FGLM_DIMENSION])
@pytest.mark.parametrize(
    "polys",
    [
        QUADRICS,
        [x**2 - y * z, y**2 - x * z + x * y * z, z**3 - x * y, x**3],
        [x**2 - 1, y**2 - x**2, z**2 - x * y],
    ],
)
def test_lex_with_and_without_fglm(modular, monkeypatch, polys, limit):
    monkeypatch.setattr(routes, "MAX_FGLM_DIMENSION", limit)
    assert_same(polys, x, y, z)


@pytest.mark.parametrize("bits", [0, 256, 512])
def test_every_instruction_set(modular, bits):
    echelon.limit_vector_bits(bits)
    try:
        assert_same(QUADRICS, x, y, z, modulus=2**31 - 1)
    finally:
        echelon.limit_vector_bits(512)


def test_huge_coefficients(options):
    polys = [x**2 + 7**900 * y - 1, x * y - Rational(3**1500, 2**1200 + 1) * x + 2]
    assert_same(polys, x, y, options=options)


@pytest.mark.parametrize("degree", [100, 127, 128, 40_000])
def test_exponents_outgrow_their_fields(modular, degree):
    basis = groebner_parallel([x - y**degree, x**2 - z], x, z, y)
    assert basis.exprs == [x - y**degree, z - y ** (2 * degree)]


def test_many_variables():
    v = symbols("v:40")
    assert_same([v[i] * v[i + 1] - v[i + 1] for i in range(0, 39, 3)] + [v[0] * v[39] - 2], *v)


def test_heron():
    ca, cb, h, s, a, b, c = symbols("CA CB H S A B C")
    polys = [Eq(c, ca + cb), Eq(ca**2 + h**2, a**2), Eq(cb**2 + h**2, b**2), Eq(h * c, 2 * s)]
    basis = groebner_parallel(polys, blocks=[(ca, cb, h), (s,), (a, b, c)])
    heron = 16 * s**2 - (a + b + c) * (b + c - a) * (a + c - b) * (a + b - c)
    assert len(basis) == 7 and heron.expand() in basis.exprs
    assert basis == groebner([p.lhs - p.rhs for p in polys], *basis.gens, order=basis.order)
    assert basis.contains(heron * h)


@pytest.mark.parametrize(
    ("polys", "gens", "arguments"),
    [
        ([x * y - 1, 2 * x**2 - z], (), {}),
        ([x * y / 2 - 1, 3 * x**2 - y], (y, x), {}),
        ([2 * x * y - 1, 3 * x**2 - y], ([x, y],), {"domain": QQ}),
        ([2 * x * y - 1, 3 * x**2 - y], (x, y), {"domain": "GF(7)", "order": grlex}),
        ([2 * x * y - 1, 3 * x**2 - y], (x, y), {"domain": GF(7, symmetric=False)}),
        ([2 * x * y - 1, 3 * x**2 - y], (x, y), {"polys": True, "order": lex}),
        ([Poly(x * y - 2, y, x, domain=QQ), Poly(3 * x - y, y, x)], (), {}),
        ([Poly(x * y - 2, x, y, modulus=5), Poly(3 * x - y, x, y, modulus=5)], (), {}),
        ([Poly(x * y - 2), x - y, 0], (), {}),
        ([(x + 2 * y) ** 10 * (x - 1), (y - 1) * (y + z) - y * z + z], (), {}),
        ([x**4 - 1, x**6 - 1], (), {}),
        ([0], (x,), {}),
        ([3], (x, y), {}),
        ([sympy.IndexedBase("a")[1] ** 2 - x, x**2 - 2], (x, sympy.IndexedBase("a")[1]), {}),
    ],
)
def test_arguments_mean_what_they_do_in_sympy(polys, gens, arguments):
    ours, theirs = assert_same(polys, *gens, **arguments), groebner(polys, *gens, **arguments)
    assert (list(ours), ours[:], ours.args) == (list(theirs), theirs[:], theirs.args)
    assert str(ours) == str(theirs)
    assert sympy.latex(ours) == sympy.latex(theirs)
    assert pickle.loads(pickle.dumps(ours)) == theirs


@given(st.lists(st.tuples(st.fractions(-2, 2, max_denominator=3), monomials), max_size=12))
def test_expressions_are_sorted_as_sympy_sorts_them(parts):
    positive, dummy = sympy.Symbol("b", positive=True), sympy.Dummy("a")
    polynomial = w**4 + sum(Rational(c) * monomial for c, monomial in parts)
    for last in (z, positive, dummy):
        expected = polynomial.subs(z, last)
        assert groebner_parallel([expected], w, y, last, x).exprs == [expected]


def test_methods_of_the_result():
    ours = groebner_parallel(QUADRICS, x, y, z, order="grevlex")
    theirs = groebner(QUADRICS, x, y, z, order="grevlex")
    assert ours.reduce(x**3 * y + z) == theirs.reduce(x**3 * y + z)
    assert ours.contains(QUADRICS[0] * z) and not ours.contains(x)
    assert ours.fglm("lex") == groebner_parallel(QUADRICS, x, y, z)


def test_reported_problems():
    polys = [
        0.144 * x * y + 0.018 * x**2 + 0.05 * x - 1.577,
        0.072 * y**2 + 0.036 * x * y + 0.05 * y - 1.423,
    ]
    assert groebner_parallel(polys, x, y).exprs == [
        x - 432 * y**3 / 1423 - 400 * y**2 / 1423 + 47831 * y / 12807 + Rational(25, 18),
        y**4 + 25 * y**3 / 27 - 22217 * y**2 / 3888 - Rational(2024929, 15552),
    ]
    assert groebner_parallel([x**2 + 1, x * y, y * z + 1], modulus=2).exprs == [1]
