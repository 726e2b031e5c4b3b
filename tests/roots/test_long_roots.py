"""Roots of polynomials with long coefficients are SymPy's own, or at least stay as they are."""

import math
import pickle

import pytest
import sympy
from sympy.abc import x

from sympy_cones import real_solutions

HARD = sympy.nextprime(2**200) * sympy.nextprime(3**130)
SMOOTH = math.factorial(200)
EASY = [x**3 - 3 * 2**70 * x - 5 * 2**105, 3 * x**3 - 7**90, x**3 - (HARD + 2) * x - HARD]


def roots(polynomial):
    return [solution[x] for solution in real_solutions([polynomial])]


@pytest.mark.parametrize("polynomial", EASY)
def test_they_are_sympys(polynomial):
    found = roots(polynomial)
    assert found and found == [sympy.CRootOf(polynomial, k) for k in range(len(found))]


@pytest.mark.parametrize("polynomial", [*EASY, x**3 - HARD * x - HARD, x**3 - SMOOTH * x + SMOOTH])
def test_they_are_roots_and_survive_a_pickle(polynomial):
    found = roots(polynomial)
    assert found and pickle.loads(pickle.dumps(found)) == found
    for rank, value in enumerate(found):
        scale, root = value.as_coeff_Mul()
        scaled = sympy.Poly(polynomial.subs(x, scale * x), x)
        assert scale > 0 and root.index == rank and scaled.monic() == root.poly.monic()
