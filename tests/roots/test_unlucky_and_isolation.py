"""Certified solutions under the worst primes, and the isolation of real roots."""

import itertools
import math
import random
import threading

import flint
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational, expand
from sympy.abc import x, y

from sympy_cones import real_solutions
from sympy_cones.groebner.real import integer_polynomials
from sympy_cones.parallel import Job
from sympy_cones.symbolic.groebner import multimodular
from sympy_cones.symbolic.modular import random_primes
from sympy_cones.symbolic.roots import heights, parametrisation
from sympy_cones.symbolic.roots.isolation import RealRoots

RIGGED = list(itertools.islice(random_primes(random.Random(1), 31), 14))
P = math.prod(RIGGED)


@pytest.fixture(params=[multimodular, parametrisation])
def unlucky(monkeypatch, request):
    """The first basis, or the first parametrisation, is found from primes that all divide P."""
    supply = iter(RIGGED)
    sources = iter([lambda *given: itertools.chain(supply, random_primes(*given))])
    monkeypatch.setattr(
        request.param, "random_primes", lambda *given: next(sources, random_primes)(*given)
    )


@pytest.mark.parametrize(
    ("system", "count"),
    [
        ([expand((x - 1) * (x - 1 - P))], 2),  # a double root modulo the primes
        ([x**2 - 2 - P], 2),  # other roots
        ([x + y - 1, x + (1 + P) * y - 1], 1),  # a line
        ([x + y, x + (1 + P) * y - 1], 1),  # nothing
        ([x**2 - 1, P * y**2 + y - x, x * (x**2 - 1)], 2),
        ([P * x**2 + x - 1], 2),  # a root at infinity
        ([expand((x - y) * (x - y - P)), y - 1], 2),
        ([x**2 - y, y - 2 - P], 2),
        ([x**2 - y, x * y - 2 - P], 1),
        ([P * x**2 + x - y, y - 1], 2),
        ([x**2 - P * y, y**2 - P * x], 2),  # all four meet
        ([x**2 - P * x + y**2, y**2], 2),  # two double ones meet
        ([x**2 - y, y**2 - 1, x * y - x + P * (x + 1) * (y + 1) + y - 1], 1),
    ],
)
def test_certified_solutions_need_no_luck(system, count, unlucky):
    found = real_solutions(system, tolerance=Rational(1, P**3), time_limit=20)
    assert len(found) == count
    assert all(abs(f.subs(point)) < 1 / P for f in system for point in found)


@pytest.mark.parametrize("seconds", [0, 1e9])
@pytest.mark.parametrize("system", [[x**2 - y, y**2 - 2 - P], [x**2 - y, x * y - 2 - P]])
def test_either_proof_finds_out_a_wrong_guess(monkeypatch, unlucky, system, seconds):
    monkeypatch.setattr(parametrisation, "substitution_seconds", lambda *_: seconds)
    found = real_solutions(system, tolerance=Rational(1, P**3), time_limit=20)
    assert found and all(abs(f.subs(point)) < 1 / P for f in system for point in found)


@given(st.lists(st.integers(-(2**40), 2**40).filter(bool), min_size=8, max_size=8))
def test_the_bound_on_heights(c):
    f, g = (
        c[0] * x**3 + c[1] * x * y + c[2] * y + c[3],
        c[4] * y**2 + c[5] * x * y + c[6] * x + c[7],
    )
    bits = heights.measure_bits(integer_polynomials(Job.serial(), [f, g], [x, y]), 2)
    longest = max(abs(int(k)).bit_length() for k in sympy.Poly(sympy.resultant(f, g, x)).coeffs())
    assert longest <= bits <= 5 * 43 + 8


def test_solutions_that_hide_behind_a_multiple_one():
    """All share their last coordinate, and the simple ones vanish from its minimal polynomial."""
    found = real_solutions([x**3 - x, y**3, x * y])
    assert found == [{x: k, y: 0} for k in (-1, 0, 1)]
    assert real_solutions([(x - y) ** 2, (x - y) * (y - 1), (y - 1) ** 2]) == [{x: 1, y: 1}]


@given(st.lists(st.integers(-(2**70), 2**70) | st.integers(-9, 9), min_size=3, max_size=9))
def test_isolation_agrees_with_sympy(coefficients):
    job = Job.serial()
    for factor, _ in flint.fmpz_poly([*coefficients, 1]).factor()[1]:
        if factor.degree() > 1:
            roots, theirs = RealRoots(job, factor), sympy.Poly(factor.coeffs()[::-1], x)
            assert len(roots) == theirs.count_roots()
            ends = [roots.interval(job, index, 90) for index in range(len(roots))]
            assert all(a[1] <= b[0] for a, b in itertools.pairwise(ends))
            for low, high in ends:
                assert factor(low) * factor(high) < 0
                assert (high - low) * 2**89 <= max(abs(low), abs(high))


def test_close_roots_are_parted():
    assert len(real_solutions([x**20 - 2 * (1000 * x - 1) ** 2], tolerance=1e-5)) == 4


def test_flints_precision_is_never_seen_changed():
    def work():
        for k in range(4):
            real_solutions([x**7 - 3 * x**2 + k + 1, y**2 - x - 9], tolerance=Rational(1, 10**200))

    threads, seen = [threading.Thread(target=work) for _ in range(2)], set()
    for thread in threads:
        thread.start()
    while any(thread.is_alive() for thread in threads):
        seen.add(flint.ctx.prec)
    assert seen | {flint.ctx.prec} == {53}
