import json
import random

import pytest
import sympy
from hypothesis import given, settings
from oracles import seeds
from sympy import Matrix, Rational
from sympy.abc import a, b, x, y, z
from sympy.matrices.exceptions import NonInvertibleMatrixError

from sympy_cones import InputError, LimitError, det_crt, read, solve_exact_crt, write
from sympy_cones.cli import main

ENTRIES = [0, 0, 1, -2, a, b, a - 1, a * b, a / 2, 1 / a, (b + 1) / (a - b), 10**30 * a**2]


@settings(max_examples=25)
@given(seed=seeds)
def test_symbolic_equations_give_what_linsolve_gives(seed):
    rng = random.Random(seed)
    unknowns = [x, y, z][: rng.randint(1, 3)]
    entries = rng.choice([ENTRIES, [sympy.S(entry).subs(b, 3) for entry in ENTRIES]])
    equations = [
        sum(rng.choice(entries) * u for u in [1, *unknowns]) for _ in range(rng.randint(1, 3))
    ]
    equations += [a * equations[0] + rng.choice([0, 0, 1])] * rng.randint(0, 1)
    assert solve_exact_crt(equations, unknowns) == sympy.linsolve(equations, unknowns)


@settings(max_examples=8)
@given(seed=seeds)
def test_symbolic_matrices(options, seed):
    rng = random.Random(seed)
    n = rng.randint(1, 3)
    A, B = (Matrix(n, width, lambda *_: rng.choice(ENTRIES)) for width in (n, 2))
    assert sympy.cancel(det_crt(A, **options) - A.det(method="berkowitz")) == 0
    if det_crt(A) != 0:
        assert (A * solve_exact_crt(A, B, **options) - B).applyfunc(sympy.cancel).is_zero_matrix


def test_singular_and_bad_symbolic_matrices():
    with pytest.raises(NonInvertibleMatrixError, match=r"rank 1.*no solution"):
        solve_exact_crt([[a, 1], [a**2, a]], [1, 1])
    assert solve_exact_crt([[sympy.sin(a)]], [1]) == Matrix([1 / sympy.sin(a)])
    with pytest.raises(InputError, match="has rank 0"):
        solve_exact_crt([[sympy.sin(a) ** 2 + sympy.cos(a) ** 2 - 1]], [1])
    with pytest.raises(InputError, match="divides by zero"):
        solve_exact_crt([[1 / ((a + 1) ** 2 - a**2 - 2 * a - 1)]], [1])
    with pytest.raises(InputError, match="row 2 of A"):
        solve_exact_crt([[a, 1], [a]], [1, 1])


def parsed(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return read(tmp_path / name)


@pytest.mark.parametrize("name", ["m.mtx", "m.csv", "m.mtx.gz"])
def test_what_is_written_reads_back(tmp_path, name):
    M = Matrix([[Rational(1, 3), 0, -(10**140_000)], [Rational(-1, 80), 7, 0]])
    write(M, tmp_path / name)
    assert read(tmp_path / name) == M


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("coordinate real symmetric\n% note\n2 2 2\n1 1 0.1\n2 1 1e1", [["1/10", 10], [10, 0]]),
        ("coordinate pattern general\n1 2 1\n1 2", [[0, 1]]),
        ("array integer general\n2 2\n1\n2\n3\n4", [[1, 3], [2, 4]]),
        ("ARRAY real skew-symmetric\n2 2\n5", [[0, -5], [5, 0]]),
    ],
)
def test_matrix_market(tmp_path, text, rows):
    assert parsed(tmp_path, "m.mtx", "%%MatrixMarket matrix " + text) == Matrix(rows)


@pytest.mark.parametrize(
    "text",
    [
        "1.5,-2\n3,4",
        '"1.5", "-2"\n\n3,4,\n,,',
        "My matrix, version 2b\nx;y\n1,5;-2\n3;4",
        "sep=;\n;x;y\nfirst;1,5;−2\nsecond;3;4",
        "3/2\t-2\n3e0\t4",
    ],
)
def test_ways_to_save_a_table(tmp_path, text):
    assert parsed(tmp_path, "m.csv", text) == Matrix([[Rational(3, 2), -2], [3, 4]])


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m.csv", "1,2\n3", "line 2: 1 cells"),
        ("m.csv", "1,,2", "cell 2 is empty"),
        ("m.csv", '"1,234",2', "ambiguous"),
        ("m.csv", "1.234;1,5", "ambiguous"),
        ("m.csv", ",0,1\n0,5,6", "cell 1 is empty"),
        ("m.csv", "nan,1\nnan,2", "'nan' is not a number"),
        ("m.mtx", "1 1 1", "expected %%MatrixMarket"),
        ("m.mtx", "%%MatrixMarket matrix array complex general", "the numbers of rows"),
        ("m.mtx", "%%MatrixMarket matrix array real general\n2 2\n1", "announces 4"),
        ("m.mtx", "%%MatrixMarket matrix coordinate real general\n1 1 1\n2 1 1", "outside"),
    ],
)
def test_broken_files(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        parsed(tmp_path, name, text)


def test_a_huge_header_is_refused(tmp_path):
    with pytest.raises(LimitError):
        parsed(tmp_path, "m.mtx", f"%%MatrixMarket matrix coordinate real general\n{10**12} 1 0")


def test_the_command_on_matrices(tmp_path, capsys):
    write([[2, 0, 1], [0, 1, 10**5000]], tmp_path / "ab.csv")
    assert main(["solve", str(tmp_path / "ab.csv")]) == 0
    assert capsys.readouterr().out == f"x1 = 1/2\nx2 = 1{'0' * 5000}\n"
    write([[2, 0], [0, 4]], tmp_path / "a.mtx")
    assert main(["solve", str(tmp_path / "a.mtx"), "--rhs", str(tmp_path / "a.mtx"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["solution"] == [["1", "0"], ["0", "1"]]
    assert main(["solve", "a*x = 1", "--variables", "x"]) == 0
    assert capsys.readouterr().out == "x = 1/a\n"
