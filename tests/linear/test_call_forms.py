"""A and b, an augmented matrix and a column of equations are told apart."""

import numpy as np
import pytest
from sympy import Matrix, linsolve, numbered_symbols
from sympy.abc import a, b, x, y, z

from sympy_cones import InputError, solve_exact_crt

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
        (((A, B),), "needs its unknowns"),
        (((A, B), [x]), "2 columns for 1 unknowns"),
        (((A, B), [a, y]), "must not occur"),
        ((A, [x, y, z]), "neither its right-hand side"),
        (([x - 1], numbered_symbols()), "never end"),
    ],
)
def test_doubtful_calls_are_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        solve_exact_crt(*arguments)
