"""msolve reads what we write."""

import pytest
from sympy import Poly, Rational
from sympy.abc import x, y

from benchmarks.harness import Clock
from benchmarks.suites import groebner as suite
from sympy_cones import InputError, PolynomialSystem, groebner_parallel, read, write


@pytest.mark.parametrize("modulus", [None, 7, 65521, 2**31 - 1])
@pytest.mark.parametrize(
    "polys",
    [
        [x - Rational(1, 2), y - 10**30],
        [-(x**2) / 3 - 5 * y - 2**32 - 1, 0, (x - y) * (x + 2**31) - 1],
        [7 * 65521 * (2**31 - 1) * x**3 + x * y - 2, -(2**31 - 2) * y**2 - x],
    ],
)
def test_msolve_finds_the_same_basis(tmp_path, polys, modulus):
    system, path = PolynomialSystem(polys, [x, y], modulus), tmp_path / "a.ms"
    write(system, path)
    basis = groebner_parallel(system, order="grevlex")
    assert suite.msolve(path, Clock()) == suite.our_digest(basis, modulus)
    assert groebner_parallel(read(path), order="grevlex").exprs == basis.exprs


def test_a_poly_keeps_its_modulus(tmp_path):
    write([Poly(x - 3, modulus=7)], tmp_path / "a.ms")
    assert read(tmp_path / "a.ms") == PolynomialSystem([x - 3], [x], 7)
    with pytest.raises(InputError, match="different moduli"):
        write([Poly(x, modulus=7), Poly(y, modulus=5)], tmp_path / "a.ms")


def test_a_denominator_that_vanishes_is_refused(tmp_path):
    with pytest.raises(InputError, match="1/7 is not in GF"):
        write(PolynomialSystem([x / 7], [x], 7), tmp_path / "a.ms")


@pytest.mark.parametrize(
    ("system", "message"),
    [
        (PolynomialSystem([x - 1], [x], 2**61 - 1), "characteristic"),
        (PolynomialSystem([x**70000 - 1], [x]), "degrees"),
    ],
)
def test_what_is_beyond_msolve_is_written_with_a_warning(tmp_path, system, message):
    with pytest.warns(UserWarning, match=message):
        write(system, tmp_path / "a.ms")
    assert read(tmp_path / "a.ms") == system
