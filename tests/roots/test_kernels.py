"""Recurrences, isolation, numbering and minimal polynomials, against FLINT and SymPy."""

import itertools
import math
import random

import flint
import numpy as np
import pytest
from flint import fmpq_poly, fmpz_poly, nmod_poly
from hypothesis import given, settings
from oracles import HUGE, seeds
from sympy.abc import x

from sympy_cones import solve_system
from sympy_cones.constants import indexed
from sympy_cones.groebner.real import rescaled
from sympy_cones.parallel import Job
from sympy_cones.symbolic.integers.packed import raised_limbs
from sympy_cones.symbolic.roots import discs, factors, minimal, sequences
from sympy_cones.symbolic.roots.isolation import RealRoots

P = 2**31 - 1
T = fmpz_poly([0, 1])
JOB = Job.serial()


def words(polynomial, length):
    return np.array([int(polynomial[k]) for k in range(length)], np.uint32)


@pytest.fixture(params=[0, 256, 512])
def vectors(request):
    sequences.limit_vector_bits(request.param)
    yield
    sequences.limit_vector_bits(512)


@settings(max_examples=12)
@given(seed=seeds)
def test_arithmetic_modulo_a_polynomial(vectors, seed):
    rng = random.Random(seed)
    n = rng.choice([1, 2, 3, 15, 16, 17, 50])
    a, b, f = (
        nmod_poly([rng.choice([P - 1, rng.randrange(P)]) for _ in range(n)], P) for _ in "abf"
    )
    f += nmod_poly([0] * n + [1], P)
    monic = words(f, n + 1)
    if (ratio := sequences.quotient(words(a, n), words(b, n), monic, P)) is None:
        assert b.gcd(f).degree()
    else:
        assert nmod_poly(ratio.tolist(), P) * b % f == a
    rows = [words(a.left_shift(k) % f, n).tolist() for k in range(n)]
    expected = flint.nmod_mat(rows, P).charpoly()
    assert (
        sequences.characteristic(JOB, words(a, n), monic, P).tolist()
        == words(expected, n + 1).tolist()
    )
    series = words(a.left_shift(2 * n) // f, 2 * n)[::-1].copy()
    least = f // f.gcd(a)
    assert nmod_poly(sequences.recurrence(series, P).tolist(), P) == least
    assert nmod_poly(sequences.numerators(monic, series[None], P)[0].tolist(), P) == a
    numbers = [0, -1, HUGE, -(HUGE**3), -(2**29), 2**59 - 1]
    assert sequences.residues(raised_limbs(numbers, 30), 30, P).tolist() == [c % P for c in numbers]


def test_a_common_factor_has_no_inverse():
    f, b = nmod_poly([2, 3, 1], P), nmod_poly([1, 1], P)
    assert sequences.quotient(words(b, 2), words(b, 2), words(f, 3), P) is None


AWKWARD = {
    "close pair": T**40 - 2 * (1000 * T - 1) ** 2,
    "Wilkinson's": math.prod(T - k for k in range(1, 41)) + 1,
    "on a circle": T**97 - 3,
    "far apart": math.prod(T - 3 ** (5 * k) for k in range(20)) + 1,
    "beyond doubles": (T**19 - T - 1)(T * 2**400 - 1),
    "a tight cluster": (T**17 - 2)((T - 1) * 2**60),
    "Laguerre's": fmpz_poly(
        [(-1) ** k * math.comb(60, k) * math.perm(60, 60 - k) for k in range(61)]
    ),
    "zero coefficients": fmpz_poly.swinnerton_dyer(5),
}


def check_roots(f):
    theirs = [root for root, _ in f.complex_roots()]
    real, everything = RealRoots(JOB, f), discs.ComplexRoots(JOB, f)
    assert len(real) == everything.real_count == sum(root.imag.is_zero() for root in theirs)
    balls = [everything.ball(JOB, k, 300) for k in range(f.degree())]
    assert all(ball.rel_accuracy_bits() >= 300 for ball in balls)
    found = [[k for k, root in enumerate(theirs) if root.overlaps(ball)] for ball in balls]
    assert sorted(found) == [[k] for k in range(f.degree())]
    for k in range(len(real)):
        low, high = real.interval(JOB, k, 300)
        assert f(low) * f(high) < 0 and real.ball(JOB, k, 300).overlaps(balls[k].real)


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_roots(name):
    for factor, _ in AWKWARD[name].factor()[1]:
        check_roots(factor)


@settings(max_examples=10)
@given(seed=seeds)
def test_random_roots(seed):
    rng = random.Random(seed)
    near = math.prod(8 * T - rng.randint(-99, 99) for _ in range(rng.randint(0, 20)))
    f = near * fmpz_poly([rng.randint(-9, 9) for _ in range(rng.randint(17, 40))] + [1]) + 1
    for factor, _ in f.factor()[1]:
        if factor.degree() > 1:
            check_roots(factor)


@pytest.mark.parametrize("damage", [np.conj, lambda z: z * 1.2, lambda z: np.append(z[1:], z[1])])
def test_a_bad_guess_is_not_believed(monkeypatch, damage):
    guess = discs._guess
    monkeypatch.setattr(discs, "_guess", lambda job, f: damage(guess(job, f)))
    check_roots(T**23 - 5 * T**2 + 1)


def check_numbering(f):
    key, roots = tuple(map(int, f.coeffs())), discs.ComplexRoots(JOB, f)
    given = JOB, roots, *rescaled(key)
    assert indexed.complex_ranks(*given) == indexed._by_sympy(*given)


@settings(max_examples=12)
@given(seed=seeds)
def test_complex_roots_are_numbered_as_sympy_does(seed):
    rng = random.Random(seed)
    f = fmpz_poly([rng.randint(-9, 9) for _ in range(rng.randint(3, 7))] + [rng.randint(1, 3)])
    for factor, _ in f.factor()[1]:
        if factor.degree() > 2:
            check_numbering(factor)


@pytest.mark.parametrize(
    "f",
    [
        T**6 + 2,
        T**6 + 5 * T**4 + 6 * T**2 + 1,
        (T**6 + T**2 + 1)(2 * T - 1),
        T**5 + 16 * T + 96,
        T**6 + 3 * T**4 - 4 * T**3 + 3 * T**2 + 12 * T + 5,
    ],
)
def test_roots_on_the_cuts_and_rescaled_ones(f):
    check_numbering(factors.squarefree_part(f))


def test_many_complex_roots_are_numbered_quickly():
    found = solve_system(x**150 - x - 1, time_limit=20)
    assert {s[x].index for s in found} == set(range(150))


@settings(max_examples=3)
@given(seed=seeds)
def test_minimal_polynomials(options, seed):
    rng = random.Random(seed)
    inner = fmpz_poly([rng.randint(-HUGE, HUGE), rng.randint(-9, 9), 3])
    factor = (T**5 - 7 * T - rng.choice([7, 14]))(inner)
    above = rng.choice([inner, fmpz_poly([rng.randint(-9, 9) for _ in range(12)] + [1])])
    below = inner**2 + 1
    with Job(**options) as job:
        found = minimal.minimal_polynomial(job, factor, above, below, None)
    value = fmpq_poly(above) * fmpq_poly(below).xgcd(fmpq_poly(factor))[1] % factor
    assert fmpq_poly(found)(value) % factor == 0 and found.factor() == (1, [(found, 1)])


def test_a_minimal_polynomial_needs_no_luck(monkeypatch):
    rigged = list(itertools.islice(minimal.random_primes(random.Random(1), 31), 8))
    supply, honest = iter(rigged), minimal.random_primes
    monkeypatch.setattr(minimal, "random_primes", lambda *a: itertools.chain(supply, honest(*a)))
    shift = math.prod(rigged)
    found = minimal.minimal_polynomial(JOB, T**7 - 2, T + shift, fmpz_poly([1]), None)
    assert found == (T - shift) ** 7 - 2


@pytest.mark.parametrize("parts", [(41,), (1, 44), (20, 25), (22, 22)])
def test_factors(parts):
    rng = random.Random(len(parts))
    given = [fmpz_poly([rng.randint(-(2**250), 2**250) for _ in range(n)] + [1]) for n in parts]
    assert sorted(map(str, factors.irreducible_factors(JOB, math.prod(given)))) == sorted(
        map(str, given)
    )


def test_eisensteins_criterion_is_not_overstretched():
    assert len(factors.irreducible_factors(JOB, T**60 - 4)) == 2
    assert len(factors.irreducible_factors(JOB, T**60 - 12)) == 1
