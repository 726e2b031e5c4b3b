import json

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import EmptySet, Eq, FiniteSet, Matrix, Rational, linsolve
from sympy.abc import x, y, z

from sympy_cones import InputError, solve_exact_crt
from sympy_cones.cli import main

FIRST_PRIME = 2**24 - 3
UNKNOWNS = sympy.symbols("u:5")
methods = pytest.mark.parametrize("method", ["auto", "crt", "dixon"])
coefficients = st.sampled_from([0, 0, 0, 1, -1, 2, Rational(1, 3), FIRST_PRIME, FIRST_PRIME + 1])


@methods
@given(st.lists(st.lists(coefficients, min_size=6, max_size=6), min_size=1, max_size=7))
def test_agrees_with_linsolve(method, rows):
    equations = list(Matrix(rows) * Matrix([*UNKNOWNS, 1]))
    assert solve_exact_crt(equations, UNKNOWNS, method=method) == linsolve(equations, UNKNOWNS)


@methods
def test_a_pivot_that_vanishes_modulo_the_first_prime(method, options):
    equations = [FIRST_PRIME * x + y - 1, 2 * FIRST_PRIME * x + 2 * y + z]
    found = solve_exact_crt(equations, [x, y, z], method=method, **options)
    assert found == FiniteSet(((1 - y) / FIRST_PRIME, y, -2))


@pytest.mark.parametrize(
    "equations",
    [
        [Eq(x + y, 3), Eq(x, y + 1)],
        (e for e in [x + y - 3, sympy.Poly(x - y - 1)]),
        {x + y - 3, x - y - 1},
        Eq(x + y, 3) & Eq(x - y, 1),
        "x + y = 3, x - y = 1",
        ["x + y = 3", x - y - 1, Eq(x, x)],
        Matrix([x + y - 3, x - y - 1]),
        Eq(Matrix([[1, 1], [1, -1]]) * Matrix([x, y]), Matrix([3, 1])),
    ],
)
def test_kinds_of_input(equations):
    assert solve_exact_crt(equations, (y, x)) == FiniteSet((1, 2))


def test_unknowns():
    assert solve_exact_crt([y - 1, x - 2]) == FiniteSet((2, 1))
    assert solve_exact_crt(2 * x - 1, x) == FiniteSet((Rational(1, 2),))
    assert solve_exact_crt([x + y], "y, x, z") == FiniteSet((-x, x, z))
    assert solve_exact_crt([], [x]) == solve_exact_crt([0], [x]) == FiniteSet((x,))
    assert solve_exact_crt([1], [x]) == solve_exact_crt([x, Eq(1, 2)], [x]) == EmptySet


def test_lines_that_meet_only_at_the_origin():
    assert solve_exact_crt([Eq(y, x), Eq(y, 0.0216 * x)], [x, y]) == FiniteSet((0, 0))


@pytest.mark.parametrize(
    "equations", [[Eq(3.0 * y, 5), Eq(y, 1.6666666666666667)], "3.0y = 5, y = 1.6666666666666667"]
)
def test_rounded_decimals_contradict_with_a_warning(equations):
    with pytest.warns(UserWarning, match="decimals were read exactly") as caught:
        assert solve_exact_crt(equations, [y]) == EmptySet
    assert caught[0].filename == __file__


def test_a_value_against_the_assumptions_warns():
    n = sympy.Symbol("n", integer=True)
    assert solve_exact_crt([2 * n - 4], [n]) == FiniteSet((2,))
    with pytest.warns(UserWarning, match="n = 1/2 contradicts"):
        assert solve_exact_crt([2 * n - 1], [n]) == linsolve([2 * n - 1], [n])


@pytest.mark.parametrize(
    ("equations", "symbols", "words"),
    [
        ([x * y - 1], [x, y], r"x\*y .* is not linear"),
        ([x**2 - 1], [x], "is not linear"),
        ([sympy.sin(x)], [x], "is not linear"),
        ([abs(x) - 1], [x], r"Abs\(x\) .* is not linear"),
        ([x + 1 == 2], [x], "write Eq"),
        ([x <= 1], [x], "not an equation"),
        ([x - 1], [x, x], "twice"),
        ([x - 1], [x + 1], "must be symbols"),
    ],
)
def test_bad_input(equations, symbols, words):
    with pytest.raises(InputError, match=words):
        solve_exact_crt(equations, symbols)


@pytest.mark.parametrize(
    ("words", "output"),
    [
        (["2x + y = 1, x - y = 0"], "x = 1/3\ny = 1/3\n"),
        (["x + y = 1", "--variables", "y,x", "--method", "crt"], "y = 1 - x\nx is free\n"),
        (["x = 1, x = 2"], "no solution\n"),
        (["x = 1e5000"], "x = 1" + "0" * 5000 + "\n"),
    ],
    ids=["unique", "many", "none", "long"],
)
def test_command(words, output, capsys):
    assert main(["solve", *words]) == 0
    assert capsys.readouterr().out == output


def test_command_on_files(tmp_path, capsys):
    path = tmp_path / "system.txt"
    path.write_text("x + y = 0.5\n2x + 2y = 1\n")
    assert main(["solve", str(path), "--json"]) == 0
    expected = {"status": "many", "solution": {"x": "1/2 - y", "y": "y"}, "free": ["y"]}
    assert json.loads(capsys.readouterr().out) == expected
    path.write_text("3y = 5\ny = 1.667\n")
    assert main(["solve", str(path)]) == 0
    assert "decimals were read exactly" in capsys.readouterr().err
    path.write_text("x*y = 1\n")
    assert main(["solve", str(path)]) == 2
    assert "system.txt: the term x*y" in capsys.readouterr().err
