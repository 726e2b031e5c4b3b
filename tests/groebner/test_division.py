"""Division by a basis against SymPy's, and the exact proofs that rest on it."""

import itertools
import random
from unittest import mock

import sympy
from flint import fmpq_poly
from hypothesis import given, settings
from oracles import HUGE, seeds
from sympy.abc import a, x, y, z

from sympy_cones import groebner_parallel
from sympy_cones.groebner.real import integer_polynomials
from sympy_cones.parallel import Job
from sympy_cones.symbolic.groebner import (
    Polynomial,
    derivation,
    grevlex,
    groebner_basis,
    multimodular,
    proof,
    vanishing,
)
from sympy_cones.symbolic.groebner.division import Divisors


def polynomial(rng, terms, degree, numbers):
    monomials = (rng.choices([1, x, y, z], k=degree) for _ in range(terms))
    return sympy.Add(*(sympy.Mul(rng.choice(numbers), *m) for m in monomials))


@settings(max_examples=30)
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
    for f in (
        polynomial(rng, 5, 4, [1, -3, 14, HUGE]),
        sympy.expand(F[0] * (x - 2)),
        *sympy.S([0, 5]),
    ):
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
    assert G.reduce(a * y**2) == ([0, a], 3 * a) and G.contains(sympy.sqrt(2) * (y**2 - 3))
    assert not G.contains(sympy.sqrt(2) * y)
    assert groebner_parallel([x**2 + sympy.I], x).reduce(x**3 / 3) == ([x / 3], -sympy.I * x / 3)


def test_block_orders():
    G = groebner_parallel([x * y - z**2, x**2 - y], x, y, z, blocks=[[z], [x, y]])
    quotients, rest = G.reduce(z**5 + x**3)
    assert rest == y**3 * z + x * y
    assert sympy.expand(sum(map(sympy.Mul, quotients, G.exprs)) + rest) == z**5 + x**3


def cubics(job, rng):
    monomials = [x**3, y**3, z**3, x * y * z, x**2 * y, y * z**2, x * z, 1]
    numbers = (rng.randint(1, 9) + rng.choice([0, HUGE]) for _ in itertools.count())
    F = [sum(next(numbers) * m for m in monomials) for _ in "fg"]
    return integer_polynomials(job, F, [x, y, z])


def damaged(rng, values):
    values = list(values)
    values[rng.randrange(1, len(values))] += rng.choice([1, 2**64, 2**1000])
    return values


@settings(max_examples=5)
@given(seed=seeds)
def test_the_pairs_show_any_wrong_coefficient(options, seed):
    rng, order = random.Random(seed), grevlex(3)
    with Job(**options) as job:
        basis = groebner_basis(job, generators := cubics(job, rng), order).polynomials
        assert proof.is_basis_above(job, basis, generators, order, 8)
        assert not proof.is_basis_above(job, basis[1:], generators, order, 8)
        monomials, values = basis[k := rng.randrange(len(basis))]
        basis[k] = Polynomial(monomials, damaged(rng, values))
        assert not proof.is_basis_above(job, basis, generators, order, 8)


@settings(max_examples=10)
@given(seed=seeds)
def test_a_derivation_shows_any_wrong_row(seed):
    rng, job, runs = random.Random(seed), Job.serial(), []

    def wrong_at_first(*arguments):
        runs.append(found := multimodular.learned(*arguments))
        if len(runs) == 1:
            values = found[2]
            offset = rng.choice(sorted(values))
            values[offset] = damaged(rng, values[offset])
        return found

    generators = cubics(job, rng)
    with mock.patch.object(derivation, "learned", wrong_at_first):
        found = derivation.derived_basis(job, generators, grevlex(3), 8)
    assert len(runs) == 2 and found == groebner_basis(job, generators, grevlex(3)).polynomials


def test_more_rows_than_one_worker_takes(monkeypatch):
    monkeypatch.setattr(vanishing, "PIECE_ROWS", 4)
    variables = sympy.symbols("v:5")
    twice = variables * 2
    F = [sum(sympy.prod(twice[i : i + k]) for i in range(5)) - k // 5 for k in range(1, 6)]
    G = groebner_parallel(F, *variables, order="grevlex", certify=True)
    assert G.guarantee == "proved" and groebner_parallel(F, *variables, order="grevlex") == G


@settings(max_examples=150)
@given(seed=seeds)
def test_long_numbers_at_the_edges_of_limbs(seed):
    rng = random.Random(seed)

    def number():
        size = 2 ** rng.choice([0, 1, 63, 64, 65, 127, 128, 200])
        return rng.choice([-1, 1]) * (size * rng.choice([1, 3, size - 1]) + rng.randint(-1, 1) or 1)

    f, g = ([number() for _ in range(rng.randint(2, n))] for n in (9, 4))
    dense = [Polynomial([(k,) for k in range(len(c))][::-1], c) for c in (f, g)]
    (quotient,), rest, below = Divisors(dense[1:], grevlex(1)).divide(Job.serial(), dense[0])
    expected = divmod(fmpq_poly(f[::-1]), fmpq_poly(g[::-1]))
    parts = quotient, [(m, c, below) for m, c in zip(*rest, strict=True)]
    for terms, theirs in zip(parts, expected, strict=True):
        found = (fmpq_poly([int(p)], int(q)).left_shift(k) for (k,), p, q in terms)
        assert sum(found, fmpq_poly()) == theirs
