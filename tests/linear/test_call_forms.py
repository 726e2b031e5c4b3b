"""A and b, an augmented matrix and a column of equations are told apart."""

import numpy as np
import pytest
import scipy.sparse
from sympy import (
    Eq,
    Function,
    I,
    IndexedBase,
    Matrix,
    Poly,
    Rational,
    SparseMatrix,
    linsolve,
    numbered_symbols,
    sin,
    symbols,
)
from sympy.abc import a, b, t, x, y, z
from sympy.matrices.exceptions import NonInvertibleMatrixError, NonSquareMatrixError, ShapeError
from sympy.solvers.solveset import NonlinearError

from sympy_cones import InputError, det_crt, solve_exact_crt

A, B = Matrix([[a, 1], [1, -1]]), Matrix([1, b])


@pytest.mark.parametrize(
    ("system", "unknowns"),
    [
        ((A, B), [x, y]),
        ([A, B], (x, y)),
        ((A.subs(a, 2), Matrix([1, 0])), [x, y]),
        ((Matrix([[a]]), Matrix([1])), [x]),
        ((Matrix([[a, 1, 2]]), Matrix([1])), [x, y, z]),
        ((Matrix([a, 2 * a]), Matrix([1, 2])), [x]),
        (A.row_join(B), [x, y]),
        (Matrix([[2, 1, 1], [1, -1, 0]]), [x, y]),
        (Matrix([[1, 1, 1], [1, 1, 2]]), [x, y]),
        (Matrix([[a, 1]]), [x]),
        (Matrix([[1, 1, a]]), [x, y]),
        (Matrix([[1, 1, 2], [1, -1, 0], [2, 0, 2]]), [x, y]),
    ],
)
def test_forms_of_linsolve(system, unknowns):
    ours, theirs = solve_exact_crt(system, unknowns), linsolve(system, unknowns)
    assert len(ours) == len(theirs)
    for point, other in zip(ours, theirs, strict=True):
        assert (Matrix(point) - Matrix(other)).applyfunc(lambda e: e.cancel()).is_zero_matrix


def test_other_containers_of_the_same_forms():
    expected = linsolve([2 * x + y - 3, x - y], [x, y])
    assert solve_exact_crt(([[2, 1], [1, -1]], [3, 0]), "x y") == expected
    assert solve_exact_crt((np.array([[2, 1], [1, -1]]), np.array([3, 0])), [x, y]) == expected
    assert solve_exact_crt([[2, 1, 3], [1, -1, 0]], [x, y]) == expected
    assert solve_exact_crt(Matrix([2 * x + y - 3, x - y]), [x, y]) == expected
    assert solve_exact_crt([Matrix([2 * x + y - 3]), Matrix([x - y])], [x, y]) == expected


def test_an_endless_supply_names_the_columns():
    for system in Matrix([[1, 1, 1]]), (Matrix([[1, 1]]), Matrix([1])):
        expected = linsolve(system, numbered_symbols("x"))
        assert solve_exact_crt(system, numbered_symbols("x")) == expected


def test_symbols_beside_a_square_matrix_are_its_right_hand_side():
    assert solve_exact_crt(Matrix([[2, 0], [0, 1]]), [a, b]) == Matrix([a / 2, b])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((Matrix([[2, 1, 1], [1, -1, 0]]), Matrix([x, y])), "two readings"),
        ((Matrix([a]), [b]), "two readings"),
        ((A, B, x, y), "pass A and b as the pair"),
        (((A, B), [x]), "2 columns for 1 unknowns"),
        (((A, B), [a, y]), "must not occur"),
        ((A, [x, y, z]), "neither its right-hand side"),
        (([x - 1], numbered_symbols()), "never end"),
    ],
)
def test_doubtful_calls_are_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        solve_exact_crt(*arguments)


@pytest.mark.parametrize(
    "system",
    [
        [x + y + z - 1, Eq(x, a * y)],
        [Poly(x + y + z - 1, x, y, z), Poly(x - a * y, x, y, z)],
        Matrix([[1, 1, 1, 1], [1, -a, 0, 0]]),
        (Matrix([[1, 1, 1], [1, -a, 0]]), Matrix([1, 0])),
        (SparseMatrix([[1, 1, 1], [1, -a, 0]]), SparseMatrix([1, 0])),
    ],
)
def test_every_way_to_pass_the_unknowns(system):
    expected = linsolve([x + y + z - 1, x - a * y], x, y, z)
    assert solve_exact_crt(system, x, y, z) == expected
    assert solve_exact_crt(system, (u for u in (x, y, z))) == expected
    assert solve_exact_crt(system, dict.fromkeys((x, y, z)).keys()) == expected


@pytest.mark.parametrize("name", ["c", "tau", "tau0", "tau7"])
def test_columns_without_unknowns_get_the_names_of_linsolve(name):
    matrix = Matrix([[1, 2, 0, 1, symbols(name)], [0, 0, 1, 1, 3]])
    for system in matrix, (matrix[:, :-1], matrix[:, -1]):
        assert solve_exact_crt(system) == linsolve(system)


def test_those_names_are_new_where_linsolve_repeats_one():
    taken = symbols("tau00")
    ((first, second),) = solve_exact_crt(Matrix([[1, 1, taken]]))
    assert first + second == taken != second


def test_functions_derivatives_and_entries_are_unknowns():
    f, g, u = Function("f")(t), Function("g")(t), IndexedBase("u")
    for equations, unknowns in [
        ([f + f.diff(t) - t, f - 2 * f.diff(t) - g], [f, f.diff(t)]),
        ([f.diff(t, 2) + sin(f) * g.diff(t, 2), g.diff(t, 2) - f], [f.diff(t, 2), g.diff(t, 2)]),
        ([u[0] + u[1] - u[2], u[0] - 3 * u[1]], [u[0], u[1]]),
    ]:
        assert solve_exact_crt(equations, *unknowns) == linsolve(equations, *unknowns)


@pytest.mark.parametrize("form", [list, np.array, scipy.sparse.csr_array, scipy.sparse.coo_matrix])
def test_complex_floats_are_exact(form):
    matrix = form([[0.5j, 1], [0, 1 + 0.1j]])
    exact = Matrix([[I / 2, 1], [0, 1 + I / 10]])
    assert (exact * solve_exact_crt(matrix, [1, 2j])).expand() == Matrix([1, 2 * I])
    assert det_crt(matrix) == I / 2 - Rational(1, 20)


@pytest.mark.parametrize(
    ("call", "kind"),
    [
        (lambda: solve_exact_crt([x * y - 1, x], x, y), NonlinearError),
        (lambda: solve_exact_crt([sin(x) - 1], x), NonlinearError),
        (lambda: solve_exact_crt([1 / x - I], x), NonlinearError),
        (lambda: solve_exact_crt([Function("f")(x) - x], x), NonlinearError),
        (lambda: solve_exact_crt([Poly(x**2 - 1)], x), NonlinearError),
        (lambda: solve_exact_crt([[1, 2], [3, 4]], [1, 2, 3]), ShapeError),
        (lambda: solve_exact_crt((A, Matrix([1, 2, 3])), x, y), ShapeError),
        (lambda: solve_exact_crt([[1, a], [2, 2 * a]], [1, 2]), NonInvertibleMatrixError),
        (lambda: det_crt([[1, 2]]), NonSquareMatrixError),
        (lambda: det_crt([[1, a]]), NonSquareMatrixError),
    ],
)
def test_errors_are_also_of_the_types_of_sympy(call, kind):
    with pytest.raises(kind) as caught:
        call()
    assert isinstance(caught.value, InputError)
