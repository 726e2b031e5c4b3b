"""Matrix Market files, to and from SciPy."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from sympy import Matrix, Rational, SparseMatrix, nsimplify
from sympy.abc import x

from sympy_cones import InputError, read, write

KINDS = ["bool", "int8", "uint8", "int32", "uint32", "int64", "uint64", "float32", "float64"]


@pytest.fixture
def through(tmp_path):
    def through(matrix, **options):
        scipy.io.mmwrite(tmp_path / "a.mtx", matrix, **options)
        return read(tmp_path / "a.mtx")

    return through


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.coo_array, scipy.sparse.csr_matrix])
def test_every_type_and_shape(through, kind, form):
    given = [[[1, 0, 2], [0, 3, 0]], [[1, 2], [2, 0]], [[0, 0], [0, 0]], [[7]]]
    given += [[[0, 2], [-2, 0]]] * (kind[0] != "u")
    for array in *map(np.array, given), np.zeros((0, 3)), np.zeros((2, 0)), np.zeros((0, 0)):
        typed = array.astype(kind)
        expected = Matrix(*array.shape, typed.astype(int).ravel().tolist())
        # SciPy cannot look for symmetry in a Boolean matrix.
        assert through(form(typed), symmetry="general" if kind == "bool" else "AUTO") == expected


@pytest.mark.parametrize(
    "options",
    [
        {"comment": "two\n\nlines, 1 2 3"},
        {"precision": 4},
        {"symmetry": "hermitian"},
        {"symmetry": "general"},
        {"field": "complex"},
    ],
)
@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.coo_array])
def test_options(through, form, options):
    expected = Matrix([[Rational(1, 10), -250], [-250, Rational(1, 10**30)]])
    assert through(form(np.array([[0.1, -250], [-250, 1e-30]])), **options) == expected


@pytest.mark.parametrize(
    ("symmetry", "rows"),
    [
        ("general", [[1, 0.5j], [0, 2 - 1j]]),
        ("symmetric", [[1j, 3 + 1j], [3 + 1j, 0]]),
        ("hermitian", [[1, 3 + 1j], [3 - 1j, 0]]),
        ("skew-symmetric", [[0, 3 + 1j], [-3 - 1j, 0]]),
    ],
)
@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.coo_array])
def test_complex_matrices(through, tmp_path, form, symmetry, rows):
    found = through(form(np.array(rows)), symmetry=symmetry)
    assert found == Matrix(rows).applyfunc(nsimplify)
    for matrix in found, form(np.array(rows)):
        write(matrix, path := tmp_path / "b.mtx")
        assert scipy.io.mmread(path, spmatrix=False).toarray().tolist() == rows
    write(found / 3, path)
    assert read(path) == (found / 3).expand()


def test_entries_at_one_place_add_up(through):
    matrix = scipy.sparse.coo_array(([1, 2, 5, -5], ([1, 1, 0, 0], [0, 0, 0, 0])), (2, 2))
    assert through(matrix) == Matrix([[0, 0], [3, 0]])
    assert through(matrix, symmetry="symmetric") == Matrix([[0, 3], [3, 0]])


def test_the_largest_unsigned_integer(through):
    assert through(np.array([[2**64 - 1, 0]], np.uint64)) == Matrix([[2**64 - 1, 0]])


def test_what_is_no_rational_matrix(through, parsed):
    with pytest.raises(InputError, match="line 3: expected a real and an imaginary part"):
        parsed("mtx", "%%MatrixMarket matrix array complex general\n1 1\n1")
    with pytest.raises(InputError, match="is not a number"):
        through(np.array([[1, np.inf]]))
    with pytest.raises(InputError, match="only by overflow"):
        through(np.array([[0, 2], [2**32 - 2, 0]], np.uint32))
    with pytest.raises(InputError, match=r"line 4: .* once by symmetry"):
        parsed("mtx", "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1")


def test_writing_follows_the_nonzeros(tmp_path):
    """Rows of this size would not fit in memory."""
    side, path = 10**6, tmp_path / "a.mtx"
    write(SparseMatrix(side, side, {(side - 1, 0): Rational(1, 4), (0, 5): -2}), path)
    by_scipy = scipy.io.mmread(path, spmatrix=False)
    assert dict(by_scipy.todok()) == {(side - 1, 0): 0.25, (0, 5): -2}
    text = path.read_text()
    for matrix in read(path), by_scipy:
        write(matrix, path)
        assert path.read_text() == text
    with pytest.raises(InputError, match="in row 2"):
        write(Matrix([1, x]), path)
