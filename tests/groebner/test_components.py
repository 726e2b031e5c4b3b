import itertools
import random

import pytest
import sympy
from hypothesis import given, settings
from oracles import seeds
from sympy import I, cos, exp, pi, sqrt
from sympy.abc import a, b, w, x, y, z

from sympy_cones import InputError, TimeLimitError, eliminate, groebner_parallel

X = x, y, z


def random_prime(rng):
    """Some variables as functions of the others, which may be tied by an irreducible equation."""
    names = rng.sample(X, 3)
    cut = rng.randint(1, 3)
    free = names[cut:]
    ideal = [
        v - rng.randint(-1, 1) - rng.randint(-1, 1) * sympy.prod(rng.choices([1, *free], k=2))
        for v in names[:cut]
    ]
    if free and rng.random() < 0.5:
        ideal.append(rng.choice([free[0] ** 2 - 2, free[0] ** 2 + free[-1] ** 2 + 1]))
    return sympy.groebner(ideal, *X, order="grevlex")


def holds(big, small):
    return all(map(big.contains, small.exprs))


@settings(max_examples=15)
@given(seed=seeds)
def test_a_product_of_primes_comes_apart(options, seed):
    rng = random.Random(seed)
    primes = [random_prime(rng) for _ in range(rng.randint(1, 3))]
    product = [sympy.prod(its) for its in itertools.product(*(P.exprs for P in primes))]
    minimal = {tuple(P.exprs) for P in primes if not any(holds(P, Q) and P != Q for Q in primes)}
    G = groebner_parallel(product, *X, order="grevlex")
    found = G.components(**options)
    assert sorted(map(str, (tuple(P.exprs) for P in found))) == sorted(map(str, minimal))
    assert G.dimension == found[0].dimension == max(P.dimension for P in found)
    f = rng.choice(rng.choice(primes).exprs)
    left = [P for P in found if not P.contains(f)]
    assert G.saturate(f, **options).components() == left


@settings(max_examples=50)
@given(seed=seeds)
def test_dimension_by_brute_force(seed):
    rng, gens = random.Random(seed), sympy.symbols("x:7")
    supports = [set(rng.sample(gens, rng.randint(1, 3))) for _ in range(rng.randint(1, 10))]
    subsets = (set(its) for k in range(8) for its in itertools.combinations(gens, k))
    largest = max(len(its) for its in subsets if not any(s <= its for s in supports))
    assert groebner_parallel(list(map(sympy.prod, supports)), *gens).dimension == largest


@pytest.mark.parametrize(
    ("F", "parts"),
    [
        ([x**2 - 2, y**2 - 2], [[x + y, y**2 - 2], [x - y, y**2 - 2]]),
        ([x**2 - 2, y**2 - 3], [[x**2 - 2, y**2 - 3]]),
        ([x**2 - 2, y**2 - 2 * 10**80], [[10**40 * x + s * y, y**2 - 2 * 10**80] for s in (1, -1)]),
        ([x**2 - a, y**2 - a * b**2], [[b * x + s * y, y**2 - a * b**2] for s in (1, -1)]),
        ([a * x * y, x * (a * x - 1)], [[x], [a * x - 1, y]]),
        ([x**2, x * y], [[x]]),
        ([0], [[]]),
        ([1], []),
    ],
)
def test_known_components(F, parts):
    G = groebner_parallel(F, x, y, certify=True)
    found = G.components(certify=True)
    assert {tuple(P.exprs) for P in found} == set(map(tuple, parts))
    assert all((P.guarantee, P.domain) == ("proved", G.domain) for P in found)


def cyclic(n):
    v = sympy.symbols(f"x:{n}")
    sums = (sum(sympy.prod((v + v)[i : i + k]) for i in range(n)) for k in range(1, n))
    return groebner_parallel([*sums, sympy.prod(v) - 1], *v, order="grevlex")


def test_cyclic_roots():
    assert [P.dimension for P in cyclic(4).components()] == [1, 1]
    assert [P.dimension for P in cyclic(5).components()] == [0] * 20
    with pytest.raises(TimeLimitError):
        cyclic(6).components(time_limit=0.05)


@pytest.mark.parametrize(
    ("F", "options", "expected"),
    [
        ([x**2 - 2, y - sqrt(2)], {}, [[x + s * sqrt(2), y - sqrt(2)] for s in (1, -1)]),
        ([x**2 - 3, y - sqrt(2)], {}, [[x**2 - 3, y - sqrt(2)]]),
        ([x**2 - 2 * y**2], {"extension": sqrt(2)}, [[x - sqrt(2) * y], [x + sqrt(2) * y]]),
        ([x**2 + y**2], {"gaussian": True}, [[x - I * y], [x + I * y]]),
        ([(x - I) ** 2 * y], {}, [[x - I], [y]]),
        ([(x - cos(pi / 7)) ** 2 * y], {}, [[x - cos(pi / 7)], [y]]),
        ([(x - sqrt(2) * a) * (a * y - 1)], {}, [[x - sqrt(2) * a], [y - 1 / a]]),
        ([(x - I * a) * y], {}, [[x - I * a], [y]]),
        ([x - sqrt(2), x - sqrt(3)], {}, []),
        ([0], {"extension": sqrt(2)}, [[]]),
    ],
)
def test_components_over_number_fields(F, options, expected):
    G = groebner_parallel(F, x, y, certify=True, **options)
    found = G.components(certify=True)
    assert sorted((P.exprs for P in found), key=str) == sorted(expected, key=str)
    assert all((P.domain, P.guarantee) == (G.domain, "proved") for P in found)


def test_components_refuse_unknown_coefficients():
    with pytest.raises(InputError, match="this basis is over EX"):
        groebner_parallel([x * (y - sqrt(2) * exp(a))], x, y).components()


def test_saturation_in_other_rings():
    assert groebner_parallel([x**2 * y], modulus=7).saturate(x).exprs == [y]
    assert groebner_parallel([x * (x - sqrt(2) * y)]).saturate("x").exprs == [x - sqrt(2) * y]
    assert groebner_parallel([x * y]).saturate(x * w).gens == (x, y, w)
    assert groebner_parallel([x * y]).saturate(0).dimension == -1


def test_refusals():
    with pytest.raises(InputError, match=r"over GF\(7\)"):
        groebner_parallel([x * y], modulus=7).components()
    with pytest.raises(InputError, match="one polynomial, not 2"):
        groebner_parallel([x * y]).saturate([x, y])
    with pytest.raises(InputError, match="not a polynomial"):
        groebner_parallel([x * y]).saturate(x > 0)


def test_elimination_leaves_out_poles():
    """Cleared denominators alone would admit every point, with a = b = 0."""
    surface = [sympy.Eq(x, a**2 / b), y - b**2 / a, z - a]
    assert eliminate(surface, [a, b]) == [x**2 * y - z**3]
    assert eliminate([x - 1 / (1 + 1 / a), y - a], a, modulus=7) == [x * y + x - y]
