"""Division by a basis against SymPy's, and the exact proofs that rest on it."""

import random

import pytest
import sympy
from hypothesis import given, settings
from oracles import HUGE, seeds
from sympy.abc import a, x, y, z

from sympy_cones import groebner_parallel
from sympy_cones.groebner.real import integer_polynomials
from sympy_cones.parallel import Job
from sympy_cones.symbolic.groebner import Polynomial, grevlex, groebner_basis, proof


def polynomial(rng, terms, degree, numbers):
    monomials = (rng.choices([1, x, y, z], k=degree) for _ in range(terms))
    return sympy.Add(*(sympy.Mul(rng.choice(numbers), *m) for m in monomials))


@settings(max_examples=60)
@given(seed=seeds)
def test_quotients_are_sympys(seed):
    rng = random.Random(seed)
    options = rng.choice(
        [{}, {"domain": "QQ"}, *({"modulus": p} for p in (2, 7, 2**31 - 1, 2**89 - 1))]
    )
    options |= {"order": rng.choice(["lex", "grlex", "grevlex"]), "polys": rng.random() < 0.3}
    F = [polynomial(rng, 3, 2, [1, -1, 2, 3, HUGE]) for _ in range(rng.randint(1, 3))]
    ours = groebner_parallel(F, x, y, z, **options)
    theirs = sympy.groebner(F, x, y, z, **options)
    for f in (polynomial(rng, 5, 4, [1, -3, 14, HUGE]), sympy.expand(F[0] * (x - 2)), *sympy.S([0, 5])):
        assert ours.reduce(f) == theirs.reduce(f)
        assert ours.contains(f) is theirs.contains(f)


def test_other_arguments():
    G = groebner_parallel([2 * x**2 - y, y**2 - 3], x, y)
    assert G.reduce((x + y) ** 2 / 3) == (
        [sympy.Rational(1, 6), sympy.Rational(1, 3)],
        2 * x * y / 3 + y / 6 + 1,
    )
    assert G.reduce(x**2, auto=False) == sympy.groebner(G.exprs, x, y).reduce(x**2, auto=False)
    assert G.reduce(y**40000)[1] == 3**20000 and G.contains(y**2 * x - 3 * x)
    with pytest.raises(sympy.CoercionFailed):
        G.reduce(a * x)


def test_block_orders():
    G = groebner_parallel([x * y - z**2, x**2 - y], x, y, z, blocks=[[z], [x, y]])
    quotients, rest = G.reduce(z**5 + x**3)
    assert rest == y**3 * z + x * y
    assert sympy.expand(sum(map(sympy.Mul, quotients, G.exprs)) + rest) == z**5 + x**3


@settings(max_examples=5)
@given(seed=seeds)
@pytest.mark.parametrize("holds", [proof._is_basis_above, proof._lies_inside])
def test_a_proof_notices_any_wrong_coefficient(options, holds, seed):
    rng, order = random.Random(seed), grevlex(3)
    monomials = [x**3, y**3, z**3, x * y * z, x**2 * y, y * z**2, x * z**2]
    F = [
        sum(rng.choice([rng.randint(1, 9), HUGE + rng.randint(1, 99)]) * m for m in monomials)
        for _ in "fg"
    ]
    with Job(**options) as job:
        generators = integer_polynomials(job, F, [x, y, z])
        basis = groebner_basis(job, generators, order).polynomials
        assert holds(job, basis, generators, order, 8)
        monomials, values = basis[k := rng.randrange(len(basis))]
        values = list(values)
        values[rng.randrange(1, len(values))] += rng.choice([1, 2**64, 2**1000])
        basis[k] = Polynomial(monomials, values)
        assert not holds(job, basis, generators, order, 8)
