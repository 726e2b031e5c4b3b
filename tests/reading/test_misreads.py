"""Input is read as meant, or gets a message that names the cause."""

import itertools

import numpy as np
import pytest
from sympy import Abs, Eq, IndexedBase, Max, Rational, S, Symbol, numbered_symbols, oo, sqrt
from sympy.abc import x, y

import sympy_cones as cones
from sympy_cones import InputError, fourier_motzkin
from sympy_cones.cli import COMMANDS, main
from sympy_cones.reading import iterables
from sympy_cones.reading.text.parsing import parse_one, parse_problem

TAKERS = {
    "fourier_motzkin": fourier_motzkin,
    "solve_inequalities": cones.solve_inequalities,
    "Polyhedron": cones.Polyhedron,
    "conehull": cones.conehull,
    "loop_nest": cones.loop_nest,
    "integer_point": cones.integer_point,
    "groebner_parallel": cones.groebner_parallel,
    "eliminate": lambda rules: cones.eliminate(rules, y),
    "real_solutions": cones.real_solutions,
    "boolean_groebner": cones.boolean_groebner,
    "solve_exact_crt": cones.solve_exact_crt,
    "milp_bnb": lambda rules: cones.milp_bnb(0, rules),
    "tell": lambda rules: cones.Store().tell(rules),
    "ask": lambda rules: cones.Store().ask(rules),
    "when": lambda rules: cones.Store().when(rules),
}


@pytest.mark.parametrize("truth", [x != 1, np.True_])
@pytest.mark.parametrize("name", TAKERS)
def test_pythons_true_gets_a_warning(name, truth):
    with pytest.warns(UserWarning, match=r"Python's True.*Ne\(a, b\)") as seen:
        TAKERS[name]([Eq(x, 0), truth])
    assert [warning.filename for warning in seen] == [__file__]


def test_pythons_true_as_an_objective():
    with pytest.warns(UserWarning, match="Python's True"):
        cones.milp_bnb(x != 1, [])


@pytest.mark.parametrize("name", TAKERS)
def test_an_endless_supply_is_refused(name, monkeypatch):
    with pytest.raises(InputError, match="never end"):
        TAKERS[name](itertools.cycle([Eq(x, 0)]))
    monkeypatch.setattr(iterables.drawn, "__defaults__", (2000,))
    with pytest.raises(InputError, match="do not end after 2,000"):
        TAKERS[name](Eq(x, 0) for _ in itertools.count())


@pytest.mark.parametrize("variables", [numbered_symbols, lambda: S.Naturals])
def test_endless_variables_are_refused(variables):
    with pytest.raises(InputError, match="the variables never end"):
        fourier_motzkin([x >= 0], variables())


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        *((word, oo) for word in ("oo", "inf", "∞", "Infinity", "+Inf")),
        ("-∞", -oo),
        ("Sqrt[2]", sqrt(2)),
        ("Abs[x]", Abs(x)),
        ("Max[x, y]", Max(x, y)),
        ("Floor[7/2] + Mod[7, 2]", 4),
        ("max[x]", IndexedBase("max")[x]),
        ("inf[1]", IndexedBase("inf")[1]),
        ("½x", x / 2),
        ("1¾ + ⅓", Rational(25, 12)),
        ("1_000x", 1000 * x),
        ("x₁", Symbol("x₁")),
        ("True", S.true),
    ],
)
def test_text_is_read_as_meant(text, meant):
    assert parse_one(text) == meant


def test_infinite_bounds():
    assert fourier_motzkin("-oo < x < ∞, x <= inf").variables == (x,)
    assert not fourier_motzkin("x >= oo").is_feasible
    assert not fourier_motzkin("x >= 0, oo < oo").is_feasible


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x <= UnitStep[3]", "UnitStep is not a known function"),
        ("x <= max[1, y]", "could be an array"),
        ("x <= nan", "nan is not a number"),
        ("x <= oo - oo", "infinity"),
        ("x½ = 1", "unexpected '½'"),
        ("xⁿ = 1", "'ⁿ' cannot be part of a name"),
        ("①x = 1", "'①' cannot be part of a name"),
        ("2x + 3y = 1,5; x - y = 0,5", "the comma in '1,5'"),
        ("x + 1,5y = 3", "the comma in '1,5'"),
        ("1,5x = 3", "the comma in '1,5'"),
        ("x <= 1,000", "the comma in '1,000'"),
        ("x^2 - 2,25", "the comma in '2,25'"),
        ("data/system", "looks like a file's path"),
        ("model.lp", "looks like a file's path"),
    ],
)
def test_text_is_refused_with_its_cause(text, words):
    with pytest.raises(InputError, match=words):
        parse_problem(text)


@pytest.mark.parametrize("text", ["x=1,2y=3", "0<=x<5,0<=y<5", "x^2-1,2*y-3", "x<=max(1,5), x/2>0"])
def test_a_comma_between_digits_may_separate(text):
    assert len(parse_problem(text)) == 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x <= pi", "pi is read as a symbol"),
        ("x <= 2π", "π is read as a symbol"),
        ("2d+3e+4f <= 1", "if e is a variable"),
        ("x - 1,5y; y - 1", "the comma in '1,5'"),
    ],
)
def test_doubtful_text_gets_a_warning(text, words):
    with pytest.warns(UserWarning, match=words):
        parse_problem(text)


def test_the_callers_own_symbols_come_first():
    inf, pi, Sqrt = Symbol("inf"), Symbol("pi"), IndexedBase("Sqrt")
    assert parse_one("inf + pi + Sqrt[2]", [inf, pi, Sqrt[1]]) == inf + pi + Sqrt[2]
    assert cones.loop_nest("[inf] -> { [pi] : 0 <= pi < inf }").count({"inf": 3}) == 3


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("path", ["data/system", "./x", "katsura7", "my-system", "a.dat", "C:\\a"])
def test_a_missing_file_is_no_problem_to_solve(command, path, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main([command, path]) == 2
    assert "cannot read" in capsys.readouterr().err


@pytest.mark.parametrize("command", COMMANDS)
def test_an_empty_file_is_no_problem_to_solve(command, capsys, tmp_path):
    (path := tmp_path / "problem.txt").write_text("\n")
    assert main([command, str(path)]) == 2
    assert "empty" in capsys.readouterr().err
    if command not in ("gdcc", "verify"):
        path.write_text("# nothing yet\n")
        assert main([command, str(path)]) == 2
        assert "there are no" in capsys.readouterr().err


def test_the_command_shows_warnings(capsys):
    assert main(["bounds", "x <= pi"]) == 0
    assert capsys.readouterr().err.startswith("sympy-cones: warning: pi is read as a symbol")
