"""Typed mathematics."""

import pytest
from sympy import Abs, And, Eq, IndexedBase, Mod, Ne, Not, Or, Rational, Symbol, latex, symbols
from sympy.abc import a, x, y

from sympy_cones import (
    InputError,
    LimitError,
    Polyhedron,
    boolean_groebner,
    fourier_motzkin,
    groebner_parallel,
)
from sympy_cones.cli import main
from sympy_cones.reading.text.parsing import parse_list, parse_one, parse_problem


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2x^2 - 3(y + 1)", 2 * x**2 - 3 * y - 3),
        ("-x**2", -(x**2)),
        ("2^3^2", 512),
        ("2^-1", Rational(1, 2)),
        ("a - x - y", a - x - y),
        ("a/x/y", a / (x * y)),
        ("0.1x + 1e-2", x / 10 + Rational(1, 100)),
        ("2·x − y", 2 * x - y),
        ("1/2x", x / 2),
        ("-1/2 x^2", -(x**2) / 2),
        ("y - 3/4(x + 1)", y - 3 * (x + 1) / 4),
        ("a*1/2x/y", a * x / (2 * y)),
        ("a/(2x)", a / (2 * x)),
        ("a/2*x", a * x / 2),
        ("a/2 + 3x", a / 2 + 3 * x),
        ("x mod 3", Mod(x, 3)),
        ("abs(x) ≤ 1", Abs(x) <= 1),
        ("a[x + 1, 2]", IndexedBase("a")[x + 1, 2]),
        ("0 <= x < y", And(Rational(0) <= x, x < y)),
        ("x == 1 or y != 2 and not a", Or(Eq(x, 1), And(Ne(y, 2), Not(a)))),
    ],
)
def test_formulas(text, expected):
    assert parse_one(text) == expected


def test_every_name_is_a_symbol():
    names = "E, I, N, S, lambda, gamma, order, α"
    assert parse_list(names) == list(symbols(names))
    n = Symbol("n", integer=True)
    assert parse_list("n", [n]) == [n]


def test_separators_comments_and_continued_lines():
    assert parse_list("# first\nx +\n y; (a\n - 1), 2 # last\n\n") == [x + y, a - 1, 2]
    assert parse_list("") == parse_list(" # nothing\n") == []


def test_long_input_needs_no_recursion():
    assert parse_one(" + ".join(["1/2x"] * 3000)) == 1500 * x


@pytest.mark.parametrize("text", ["a/2x", "a/2(x+1)", "(1+a)/2x", "x^2/2y", "x^-1/2y", "a/1/2x"])
def test_ambiguous_division(text):
    with pytest.raises(InputError, match=r"line 2, column \d+: /2.* is ambiguous.*write /\(2\*"):
        parse_list(f"y\n{text}")


@pytest.mark.parametrize("ending", ["", "\n", "\ny"])
@pytest.mark.parametrize(
    ("text", "kind", "words"),
    [
        ("x/0", InputError, "division by zero"),
        ("1/0x", InputError, "division by zero"),
        ("0^-1", InputError, "division by zero"),
        ("a(x + 1)", InputError, "a is not a known function"),
        ("abs(x, y)", InputError, "takes 1 argument"),
        ("(x < 1) + 2", InputError, "a condition where a number"),
        ("x < 1 and 2", InputError, "a number where a condition"),
        ("x y", InputError, "unexpected 'y'"),
        ("x $ 1", InputError, r"unexpected '\$'"),
        ("print('x')", InputError, "unexpected"),
        ("9^9^9", LimitError, "too large"),
        ("1e999999999", LimitError, "exponent"),
        pytest.param("(" * 100 + "x" + ")" * 100, LimitError, "nested", id="deep"),
    ],
)
def test_errors_name_their_line(text, kind, words, ending):
    with pytest.raises(kind, match=f"^line 2[:,].*{words}"):
        parse_list(f"x = 1\n{text}{ending}")


@pytest.mark.parametrize("text", ["x +", "x +\n", "(x\n\n", "x <= # what"])
def test_text_that_ends_early(text):
    with pytest.raises(InputError, match=r"^line 2: the text ends too early"):
        parse_list(f"y\n{text}")


@pytest.mark.parametrize(("line", "code"), [("y = 1/0", 2), ("y = 9^9^9", 3)])
def test_the_command_names_the_file_and_its_last_line(line, code, tmp_path, capsys):
    path = tmp_path / "system.txt"
    path.write_text(f"x = 1\n{line}")
    assert main(["solve", str(path)]) == code
    assert f"{path}: line 2: " in capsys.readouterr().err


@pytest.mark.parametrize(
    ("pasted", "plain"),
    [
        ("x² + y⁻¹ ≦ 2", "x^2 + 1/y <= 2"),
        ("2√3x – x√2 ≥ √(x + 1)", "2*sqrt(3)*x - x*sqrt(2) >= sqrt(x + 1)"),
        ("x²y = (x + 1)(x − 1)", "x^2*y = (x + 1)*(x - 1)"),
        ("||x| - 1| <= 2|y|", "abs(abs(x) - 1) <= 2*abs(y)"),
        ("x > 2|y > 3", "x > 2 or y > 3"),
        ("(x > 1) | (|x - |y|| < 2)", "x > 1 or abs(x - abs(y)) < 2"),
        ("𝑥 ＋ ⌊y/2⌋ ≤ １", "x + floor(y/2) <= 1"),
        (r"$\frac{1}{2} x + y_{1} \leq \sqrt{2} \alpha x$", "x/2 + y_1 <= sqrt(2)*alpha*x"),
        (r"\begin{align} x &\le 1 \\ \left|{y}\right| &\ne 0 \end{align}", "x <= 1, abs(y) != 0"),
        ("x, y[1], z >= 0", "x >= 0, y[1] >= 0, z >= 0"),
        ("0 <= x, y, z < N", "0 <= x < N, 0 <= y < N, 0 <= z < N"),
        ("x <= N, y, z >= 0", "x <= N, y >= 0, z >= 0"),
        ("x, y = 1", "x; y = 1"),
        ("(x > 0) ^ (y > 0)", "Xor(x > 0, y > 0)"),
        ("I(X;Y) <= f(t + 1) - f(t)", "I(X, Y) <= f(1 + t) - f(t)"),
    ],
)
def test_pasted_text(pasted, plain):
    assert parse_problem(pasted) == parse_problem(plain)


def test_two_bounds_that_may_be_four_get_a_warning():
    with pytest.warns(UserWarning, match="read as two constraints"):
        assert len(parse_problem("0 <= x, y <= 1")) == 2


def test_printed_results_are_read_back():
    rules = "0 <= i < N, 0 <= 2j < i, j <= 3"
    bounds = fourier_motzkin(rules, "i j", integer=True)
    for text in repr(bounds), latex(bounds):
        assert fourier_motzkin(text, "i j", integer=True) == bounds
    P = Polyhedron([x >= 0, y > x / 3], [y, x, a])
    assert Polyhedron(repr(P)).variables == Polyhedron(latex(P)).variables == (y, x, a)
    assert Polyhedron(repr(P)) == Polyhedron(latex(P)) == P
    assert not fourier_motzkin(repr(fourier_motzkin("x < x - 1"))).is_feasible
    basis = groebner_parallel([x**2 + 3 * y, x * y - a], y, x, a, modulus=7)
    assert groebner_parallel(repr(basis)) == groebner_parallel(basis) == basis
    logic = boolean_groebner([x >> y, x | a])
    assert boolean_groebner(repr(logic)) == boolean_groebner(logic) == logic
    with pytest.raises(InputError, match="pass the result itself"):
        Polyhedron(repr(Polyhedron([x <= k for k in range(99)])))
