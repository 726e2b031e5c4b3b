"""Arrays are read in bulk, to the same numbers as one by one."""

import math
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import GF, Matrix, Rational

from sympy_cones import InputError, Polyhedron, conehull, det_crt, solve_exact_crt
from sympy_cones.parallel import Job
from sympy_cones.reading.matrices import read_integer_rows
from sympy_cones.symbolic.integers import rows as ops


def assert_read_as_printed(array):
    rows, denominators = read_integer_rows(array, "A")
    for given_row, row, denominator in zip(array, rows, denominators, strict=True):
        assert [Fraction(a, denominator) for a in row] == [Fraction(str(a)) for a in given_row]
        assert math.gcd(denominator, *row) == 1


@settings(max_examples=200)
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=4))
def test_any_doubles(numbers):
    assert_read_as_printed(np.array([numbers, numbers[::-1]]))


def test_many_doubles():
    rng = np.random.default_rng(0)
    tens = 10.0 ** rng.integers(-16, 19, 6000)
    edges = np.concatenate([tens[:1000], 2.0 ** rng.integers(-60, 60, 1000)])
    short = rng.integers(-9999, 9999, 6000) / 10.0 ** rng.integers(0, 9, 6000)
    halves = rng.integers(1, 2**53, 2000) / 2.0 ** rng.integers(1, 30, 2000)
    near = [np.nextafter(edges, 0), edges, np.nextafter(edges, np.inf)]
    assert_read_as_printed(
        np.concatenate([rng.normal(size=6000) * tens, short, halves, *near]).reshape(-1, 2)
    )


@pytest.mark.parametrize("kind", ["f2", "f4", ">f8", "i1", "u8", "i8"])
def test_other_types(kind):
    assert_read_as_printed((np.arange(1, 13).reshape(3, 4) * 3.3).astype(kind).T)
    if kind[0] in "iu":
        assert_read_as_printed(np.array([[np.iinfo(kind).min, np.iinfo(kind).max]], kind))


def test_bounds_may_be_infinite():
    A = np.array([[0.1, 0], [0, 1], [-1, -1], [1, 1]])
    expected = Polyhedron.from_matrix(A[:3].tolist(), [0.3, 2, 0])
    for b in np.array([0.3, 2, 0, np.inf]), [0.3, 2, 0, "inf"], Matrix([0.3, 2, 0, math.inf]):
        assert Polyhedron.from_matrix(A, b) == expected
    assert Polyhedron.from_matrix(A, np.array([1, 1, 1, -np.inf])).is_empty
    assert len(Polyhedron.from_matrix(A, np.full(4, np.inf)).lines) == 2
    with pytest.raises(InputError, match="nan"):
        Polyhedron.from_matrix(A, np.array([1, 1, 1, np.nan]))


@pytest.mark.parametrize(
    "form",
    [
        scipy.sparse.csr_matrix,
        scipy.sparse.coo_array,
        lambda A: Matrix(A).to_DM(),
        lambda A: str(Matrix(A)),
        str,
    ],
)
def test_every_kind_of_matrix(form):
    A = [[2, 0], [1, 3]]
    assert det_crt(form(A)) == 6
    assert solve_exact_crt(form(A), form([[1], [0]])) == Matrix([Rational(1, 2), Rational(-1, 6)])
    assert conehull(form(A)) == conehull(A)
    assert Polyhedron.from_generators(form(A)).vertices == [(1, 3), (2, 0)]
    assert Polyhedron.from_matrix(form(A), [2, 1]).vertices == [(1, 0)]


def test_a_modular_matrix_is_not_taken_for_a_rational_one():
    with pytest.raises(InputError, match="GF"):
        det_crt(Matrix([[1]]).to_DM().convert_to(GF(5)))


@pytest.mark.parametrize("bits", [70, 200, 1500])
def test_signs_of_long_products_are_exact(bits):
    rng = np.random.default_rng(bits)

    def number():
        return int(rng.integers(-(2**62), 2**62)) << int(rng.integers(bits)) | 1

    vectors = [[number(), number(), 1] for _ in range(20)]
    rows = [[number() for _ in range(3)] for _ in range(20)]
    rows += [[b, -a, nudge] for a, b, _ in vectors for nudge in (-1, 0, 1)]
    signs = ops.product_signs(Job.serial(), ops.pack(rows, 3), ops.pack(vectors, 3))
    products = [[sum(map(int.__mul__, row, vector)) for vector in vectors] for row in rows]
    assert np.sign(signs).tolist() == [[(p > 0) - (p < 0) for p in row] for row in products]
