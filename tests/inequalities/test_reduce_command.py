import io
import json
import sys

import pytest
from real_oracles import equivalent
from sympy.abc import a, b, c, x

from sympy_cones.cli import main
from sympy_cones.reading.text.parsing import parse_one


@pytest.fixture
def reduce(capsys):
    def run(*words, code=0):
        assert main(["reduce", *words]) == code
        printed = capsys.readouterr()
        return (printed.err if code else printed.out).strip()

    return run


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["-x^2+1>0"], (x > -1) & (x < 1)),
        (["exists x: x^2 + b*x + c = 0"], b**2 >= 4 * c),
        (["x^2 < a", "--eliminate", "x"], a > 0),
        (["a*x > 1", "--variables", "x", "-j", "2"], a * x > 1),
    ],
)
def test_the_printed_answer_is_equivalent(reduce, words, expected):
    assert equivalent(parse_one(reduce(*words)), expected)


def test_files_and_standard_input(reduce, tmp_path, monkeypatch):
    problem = "# the least value\nforall x:\n  x^2 - 2x >= a\n"
    (path := tmp_path / "least.txt").write_text(problem)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(problem.encode())))
    assert reduce(str(path)) == reduce("-") == "a <= -1"


def test_json(reduce):
    assert json.loads(reduce("x^2 < 0", "--json")) == {"formula": "False", "cases": []}
    assert json.loads(reduce("x^2 >= 0", "--json")) == {"formula": "True", "cases": [[]]}
    cases = json.loads(reduce("x^3 > x", "--json"))["cases"]
    assert sorted(map(sorted, cases)) == [["x < 0", "x > -1"], ["x > 1"]]


def test_a_point(reduce):
    assert reduce("x^2 < 0", "--point") == "no solution"
    assert json.loads(reduce("x^3 = 8", "--point", "--json")) == {"solutions": [{"x": "2"}]}


def test_exit_codes(reduce, tmp_path):
    assert "the command line: line 1" in reduce("forall x", code=2)
    assert "sin(x)" in reduce("forall x: sin(x) < a", code=2)
    assert "absent.txt" in reduce(str(tmp_path / "absent.txt"), code=2)
    hard = "forall x: x^8 + a*x^6 + b*x^5 + c*x^4 + d*x^3 + e*x^2 + f*x + g > 0"
    assert "time limit" in reduce(hard, "--time-limit", "0.2", code=3)
