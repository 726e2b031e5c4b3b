"""Constraints in every accepted form become the same rows."""

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Abs, And, Eq, Le, Matrix, Max, Min, Ne, Or, Poly, Rational, Symbol, oo
from sympy.abc import N, x, y, z

from sympy_cones import InputError
from sympy_cones.reading.linear import as_system
from sympy_cones.reading.problems import read_problem
from sympy_cones.reading.terms import read_terms, to_expression


def read_system(constraints, variables=None, assumptions=True, bare=None):
    return as_system(read_problem(constraints, variables, bare=bare, convex=True), assumptions)


def rows(constraints, variables=None, **options):
    system = read_system(constraints, variables, **options)
    system.require_linear(parameters=True)
    return sorted((*row, c.kind) for row, c in zip(system.rows(), system.comparisons, strict=True))


@pytest.mark.parametrize(
    "constraints",
    [
        [x + 2 * y <= 3, y >= 0],
        (3 >= x + 2 * y, -y <= 0),  # noqa: SIM300
        {x + 2 * y <= 3, y >= 0},
        And(x + 2 * y <= 3, y >= 0),
        [[x / 2 + y <= 1.5], (0.1 * y >= 0,)],
        iter([x + 2 * y <= 3, y >= 0]),
        np.array([x + 2 * y <= 3, y >= 0]),
        "x + 2y <= 3, y ≥ 0",
        ["x + 2y <= 3", y >= 0],
        Le(Matrix([[1, 2], [0, -1]]) * Matrix([x, y]), Matrix([3, 0]), evaluate=False),
        [(x + 1) ** 2 - x**2 - x + 2 * y <= 4, y >= 0],
    ],
    ids=lambda value: type(value).__name__,
)
def test_forms(constraints):
    assert rows(constraints) == [(0, 0, 1, ">="), (3, -1, -2, ">=")]


def test_kinds_and_constants():
    assert rows([x < 1, Eq(x, 2)]) == [(-2, 1, "=="), (1, -1, ">")]
    assert rows([sympy.true, sympy.false], x) == [(-1, 0, ">="), (0, 0, ">=")]
    assert rows([x <= oo, x >= oo], x) == [(-1, 0, ">="), (0, 0, ">=")]


def test_bare_expressions():
    assert rows([Poly(x - 1, x)], bare="<=") == [(1, -1, ">=")]
    assert rows(Matrix([x - 1]), bare="==") == [(-1, 1, "==")]


def test_indexed_and_matrix_symbols():
    a, v = sympy.IndexedBase("a"), sympy.MatrixSymbol("v", 2, 1)
    assert read_system([a[10] <= a[2], "a[2] <= 1"]).variables == (a[2], a[10])
    relation = Eq(sympy.ImmutableMatrix([[1, 2]]) * v, sympy.ImmutableMatrix([3]))
    assert rows(relation, v) == [(-3, 1, 2, "==")]


def test_order_of_variables_and_parameters():
    assert str(read_system("x10 + x2 + b <= 1").variables) == "(b, x2, x10)"
    for variables in ([y, x], "y x", "y, x", Matrix([y, x]), iter([y, "x"])):
        system = read_system(x + 2 * y <= N, variables)
        assert (system.parameters, system.variables) == ((N,), (y, x))
        assert system.rows() == [(0, 1, -2, -1)]


@pytest.mark.parametrize(
    ("assumption", "row"),
    [
        ("nonnegative", (0, 1, ">=")),
        ("positive", (0, 1, ">")),
        ("nonpositive", (0, -1, ">=")),
        ("negative", (0, -1, ">")),
    ],
)
def test_assumed_signs_are_constraints(assumption, row):
    assert rows([], [Symbol("p", **{assumption: True})]) == [row]


def test_a_bound_that_sympy_folds_survives():
    p = Symbol("p", nonnegative=True)
    assert (p >= 0) is sympy.true
    assert (0, 1, ">=") in rows([p >= 0, p <= 5])
    assert rows([p <= 5], assumptions=False) == [(5, -1, ">=")]


def test_names_stand_for_the_callers_symbols():
    n = Symbol("n", integer=True)
    assert read_system("n <= 5", [n]).variables == (n,)
    assert read_system([n <= 5], "n").variables == (n,)
    assert read_system([n <= 5, "n >= 1"]).variables == (n,)


def test_convex_pieces():
    assert rows(Abs(x) <= 1) == rows([x <= 1, x >= -1])
    assert rows(Max(x, y) < Min(z, 1)) == rows([x < z, x < 1, y < z, y < 1])


@pytest.mark.parametrize(
    ("constraints", "variables", "words"),
    [
        ([x + y == 1], None, r"write Eq\(a, b\)"),
        (np.array([False]), None, r"write Eq\(a, b\)"),
        ([x * y <= 1], None, r"x\*y in x\*y <= 1 is not linear"),
        ([(x + y) ** 1000 <= 1], None, "not linear"),
        ([1 / x <= 1], None, "1/x .* not linear"),
        ([N * x <= 1], [x], "coefficient N .* is symbolic"),
        ([sympy.sqrt(2) * x <= 1], None, r"sqrt\(2\) .* not rational"),
        ([Abs(x) >= 1], None, "not used convexly"),
        ([Or(x < 0, x > 1)], None, "not a conjunction"),
        ([Ne(x, 0)], None, "not a conjunction"),
        ([x + 1], None, "lacks a relation"),
        ([None], None, "None is not a constraint"),
        ({"x": 1}, None, "is not a constraint"),
        ([Eq(x, sympy.I)], None, "not a finite real"),
        (Le(Matrix([x, y]), Matrix([1]), evaluate=False), None, "shapes"),
        ([x <= 1], [x, x], "x occurs twice"),
        ([x <= 1], [2 * x], "must be symbols"),
        ([x <= 1], [Symbol("x", real=True)], "two different symbols are called x"),
        ([x <= 1, Symbol("x", real=True) >= 0], None, "two different symbols are called x"),
    ],
)
def test_bad_input(constraints, variables, words):
    with pytest.raises(InputError, match=words):
        rows(constraints, variables)


def test_floats_are_read_before_they_are_multiplied():
    product = sympy.Mul(0.1, x + 0.2, y + 0.3, evaluate=False)
    assert to_expression(read_terms(product)) == (
        (x + Rational(1, 5)) * (y + Rational(3, 10)) / 10
    ).expand(basic=True)


EXPRESSIONS = st.recursive(
    st.sampled_from([x, y, Rational(-2, 3), sympy.Integer(3**50)]),
    lambda inner: st.builds(sympy.Add, inner, inner) | st.builds(sympy.Mul, inner, inner),
    max_leaves=8,
)


@given(EXPRESSIONS)
def test_terms_agree_with_expand(expression):
    assert to_expression(read_terms(expression)) == expression.expand()
