"""Numbers and matrices of every accepted kind are read exactly."""

from decimal import Decimal
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
import sympy
from flint import fmpq, fmpq_mat, fmpz, fmpz_mat
from hypothesis import given
from hypothesis import strategies as st

from sympy_cones import InputError, LimitError
from sympy_cones.reading.matrices import read_integer_rows, read_rows, read_vector
from sympy_cones.reading.numbers import read_rational


@pytest.mark.parametrize(
    "tenth",
    [
        *(kind("0.1") for kind in (float, np.float16, np.float32, np.float64, np.longdouble)),
        *(kind("0.1") for kind in (Decimal, Fraction, sympy.Float, sympy.Rational)),
        *(sympy.Float(0.1), sympy.Float("0.1", 50), sympy.Float("0.1", 3)),
        *(gmpy2.mpq(1, 10), gmpy2.mpfr("0.1"), fmpq(1, 10), sympy.QQ(1, 10)),
        *("0.1", " .1 ", "1/10", "1e-1", "+1D-1", sympy.Pow(10, -1, evaluate=False)),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_tenth(tenth):
    assert read_rational(tenth) == fmpq(1, 10)


@pytest.mark.parametrize("kind", [int, fmpz, gmpy2.mpz, sympy.Integer, Fraction, Decimal])
def test_integers_past_pythons_text_limit(kind):
    assert read_rational(kind(10**5000)) == read_rational("1" + "0" * 5000) == fmpq(10) ** 5000


@given(st.floats(allow_nan=False, allow_infinity=False, allow_subnormal=False))
def test_floats_are_the_decimal_that_prints(value):
    expected = fmpq(*Fraction(repr(value)).as_integer_ratio())
    for kind in (float, np.float64, sympy.Float):
        assert read_rational(kind(value)) == expected


@pytest.mark.parametrize(
    "value",
    [
        *(float("nan"), float("inf"), Decimal("NaN"), np.float32("inf"), gmpy2.mpfr("inf")),
        *(sympy.oo, sympy.nan, sympy.pi, sympy.sqrt(2), sympy.Symbol("x"), 1j, None, [1]),
        *("", ".", "1/0", "1e", "0x10", "1_000", "1+1"),
    ],
    ids=repr,
)
def test_not_rational(value):
    with pytest.raises(InputError):
        read_rational(value)


@pytest.mark.parametrize("value", ["1e999999999", Decimal("1e-999999999")])
def test_vast_exponents_are_refused_at_once(value):
    with pytest.raises(LimitError, match="exponent"):
        read_rational(value)


@pytest.mark.parametrize(
    "kind",
    [
        *(list, tuple, sympy.Matrix, sympy.ImmutableMatrix, sympy.SparseMatrix, sympy.Array),
        *(np.array, lambda rows: np.array(rows, np.float32), lambda rows: np.array(rows, object)),
        lambda rows: fmpq_mat([[fmpq(1, 10), 2], [0, -3]]),
        lambda rows: sympy.Matrix(rows).applyfunc(sympy.nsimplify),
    ],
)
def test_matrices(kind):
    matrix = kind([[0.1, 2], [0, -3]])
    assert read_rows(matrix, "A") == [[fmpq(1, 10), 2], [0, -3]]
    assert read_integer_rows(matrix, "A") == ([[1, 20], [0, -3]], [10, 1])


@pytest.mark.parametrize("kind", [fmpz_mat, sympy.Matrix, lambda rows: np.array(rows, np.uint64)])
def test_integer_matrices_give_python_integers(kind):
    rows, _ = read_integer_rows(kind([[2**64 - 1, 0]]), "A")
    assert [(type(entry), entry) for entry in rows[0]] == [(int, 2**64 - 1), (int, 0)]


def test_vectors_lie_either_way():
    for vector in ([1, 2], [[1, 2]], [[1], [2]], sympy.Matrix([1, 2]), np.array([1, 2])):
        assert read_vector(vector, "b", 2) == [1, 2]
    with pytest.raises(InputError, match="b must be a vector, not a 2×2 matrix"):
        read_vector(sympy.eye(2), "b")


@pytest.mark.parametrize("read", [read_rows, read_integer_rows])
@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        ([[1, 2], [3]], "row 2 of A has 1 entries where 2"),
        ([[1, sympy.pi]], "row 1 of A: pi is not a rational"),
        ([1, 2], "row 1 of A must be"),
        ({(1, 2)}, "A must be a matrix"),
        (np.array(3), "A must be a matrix"),
    ],
)
def test_bad_matrices(read, matrix, words):
    with pytest.raises(InputError, match=words):
        read(matrix, "A")
