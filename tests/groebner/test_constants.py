"""Balls and equations of SymPy's algebraic numbers."""

import sys
from concurrent.futures import ThreadPoolExecutor

import flint
import pytest
import sympy
from sympy import CRootOf, GoldenRatio, I, cbrt, cos, exp, pi, sin, sqrt, tan
from sympy.abc import x, y

from sympy_cones import groebner_parallel
from sympy_cones.constants.algebraic import rational_equation
from sympy_cones.constants.balls import ball
from sympy_cones.parallel import Job

NUMBERS = [I, cbrt(-2), sqrt(1 + sqrt(2)), cos(pi / 7), sin(2 * pi / 9), tan(pi / 7), GoldenRatio]
NUMBERS += [exp(2 * pi * I / 5), sympy.AlgebraicNumber(sqrt(2), [3, 1])]


@pytest.mark.parametrize("number", NUMBERS, ids=str)
def test_a_ball_holds_its_number_and_a_root_of_its_equation(number):
    found = ball(number, Job.serial(), 200)
    assert found.rel_accuracy_bits() > 180
    assert complex(found) == pytest.approx(complex(number))
    assert flint.acb_poly(rational_equation(number))(found).contains(0)


@pytest.mark.parametrize("f", [x**2 + x + 1, x**4 + 3 * x**2 + 1, x**5 - 4 * x + 2, 3 * x**4 + 7])
def test_indexed_roots_are_enclosed_without_sympys_bisection(monkeypatch, f):
    roots, job = [CRootOf(f, k) for k in range(sympy.degree(f))], Job.serial()
    expected = [complex(root.eval_approx(15)) for root in roots]
    monkeypatch.delattr(CRootOf, "eval_rational")
    found = [ball(root, job, 2000) for root in roots]
    assert list(map(complex, found)) == pytest.approx(expected)
    assert min(b.rel_accuracy_bits() for b in found) > 1900


def test_a_basis_over_cosines_contains_its_generators():
    F = [x**2 - cos(pi / 7) * y, cos(pi / 7) * x * y - 1]
    G = groebner_parallel(F, x, y)
    assert G.domain == sympy.EX
    assert G.contains(F[0]) is True
    assert G.contains(F[0] + 1) is False


def test_flints_precision_is_never_seen_changed_by_a_tower():
    def work():
        for k in range(4):
            groebner_parallel([x - cos(pi / 7), y - sin(pi / 7) * CRootOf(x**3 - x - 1, k % 3)])

    seen, interval = set(), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)  # a ball takes far less than the usual interval
    try:
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(work)
            while not running.done():
                seen.add(flint.ctx.prec)
            running.result()
    finally:
        sys.setswitchinterval(interval)
    assert seen | {flint.ctx.prec} == {53}
