import pickle

import pytest
import sympy
from sympy import And, Contains, Eq, Function, Range, Rational, sqrt, sympify
from sympy.abc import a, t, x, y

import sympy_cones as cones
from sympy_cones.reading.text.parsing import parse_problem


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        (r"x \ge 1 \quad y \ge 0", [x >= 1, y >= 0]),
        (r"x + y \le 4 \qquad -x \le 0", [x + y <= 4, -x <= 0]),
        (r"x \ge 1, \quad y \ge 0", [x >= 1, y >= 0]),
        (r"\begin{array}{ll} x \le 4 & y \ge 1 \end{array}", [x <= 4, y >= 1]),
        (r"x &- y &- a &\le& 4 \\ & -x & \le & 1", [x - y - a <= 4, -x <= 1]),
        (r"x \ge 1 \quad \text{and} \quad y \ge 0", [And(x >= 1, y >= 0)]),
        (r"x \le \frac12 + \frac1{y} + \frac{1}2", [x <= 1 + 1 / y]),
        (r"x \le \sqrt2 + \sqrt[3]{8}", [x <= sqrt(2) + 2]),
        (r"x \le 2\frac{1}{2}", [x <= Rational(5, 2)]),
        (r"x \le 2\frac{y}{4}", [x <= y / 2]),
        ("0 <= 4 x <= 8", [And(sympy.Le(0, 4 * x), 4 * x <= 8)]),
        ("x <= factorial(3) + binomial(5, 2)", [x <= 16]),
        ("f''(t) <= f(t)", [Function("f")(t).diff(t, 2) <= Function("f")(t)]),
    ],
)
def test_text_is_read_as_meant(text, meant):
    assert parse_problem(text) == meant


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x + y <= 4 x >= 0", "put a comma"),
        ("x = 1   y = 2", "put a comma"),
        (r"x \le \foo", "foo is not understood"),
        ("x ∈ ℕ", "Naturals0"),
        ("x <= gcd(4, 6)", "gcd is not a known function"),
        ("x <= factorial(1000000000)", "up to 10,000"),
    ],
)
def test_doubtful_text_is_refused(text, cause):
    with pytest.raises(cones.InputError, match=cause):
        parse_problem(text)


@pytest.mark.parametrize(("text", "doubt"), [("xy <= 1", "x\\*y"), ("x <= 4  y <= 5", "product")])
def test_doubtful_text_is_warned_of(text, doubt):
    with pytest.warns(UserWarning, match=doubt):
        parse_problem(text, [x, y])


def test_shared_membership_and_a_vector_as_text():
    assert cones.milp_bnb(x + y, "x, y ∈ ℤ, x, y ∈ [0, 2.5]", maximize=True).value == 4
    assert list(cones.solve_exact_crt("[[1, 2], [3, 4]]", "[1, 1]")) == [-1, 1]


@pytest.mark.parametrize("numbers", [Range(5), Range(1, 12, 3), Range(9, -4, -4), Range(0)])
def test_ranges(numbers):
    assert [k for (k,) in cones.loop_nest(Contains(x, numbers), [x]).points({})] == sorted(numbers)


def test_a_linear_solution_keeps_its_unknowns():
    line = cones.solve_exact_crt([x + 2 * y - 2], [y, x])
    assert line == pickle.loads(pickle.dumps(line)) == sympy.linsolve([x + 2 * y - 2], [y, x])
    assert cones.milp_bnb(x, [line, x >= 0, y >= 0], maximize=True).value == 2
    assert set(cones.Polyhedron([line, x >= 0, y >= 0], [x, y]).vertices) == {(2, 0), (0, 1)}
    store = cones.Store()
    store.tell(cones.solve_exact_crt([x + y - 3, x - y - 1], [y, x]))
    assert store.ask(Eq(x, 2)) is True


def test_the_set_of_linsolve_must_fit_the_variables():
    line = sympy.linsolve([x + y - 2], [x, y])
    assert cones.Polyhedron(line, [x, y]).dim == 1
    with pytest.raises(cones.InputError, match="order of its coordinates"):
        cones.Polyhedron(line, [y, x])


def test_a_root_is_a_number():
    roots = cones.real_solutions([x**5 - x - 1])
    assert cones.fourier_motzkin([roots, x >= 1]).is_feasible
    assert not cones.fourier_motzkin([roots, x >= 2]).is_feasible


SYSTEM = [x >= 0, y >= 0, x + y <= 2]


def told():
    store = cones.Store()
    store.tell(*SYSTEM)
    return store


@pytest.mark.parametrize(
    "make",
    [
        lambda: cones.Polyhedron(SYSTEM),
        lambda: cones.Polyhedron.from_generators([(0, 0), (2, 0), (0, 2)], variables=[x, y]),
        lambda: cones.fourier_motzkin(SYSTEM, [y]),
        lambda: cones.loop_nest(SYSTEM, [x, y]),
        lambda: cones.milp_bnb(x, SYSTEM).model,
        told,
    ],
)
def test_results_sympify(make):
    formula = sympify(result := make())
    assert result.free_symbols == formula.free_symbols == {x, y}
    for point in ({x: i, y: j} for i in range(-1, 4) for j in range(-1, 4)):
        assert formula.subs(point).simplify() == And(*SYSTEM).subs(point)


def test_results_that_unpack_sympify_as_tuples():
    assert sympify(cones.fourier_motzkin(SYSTEM)[y]) == (0, 2 - x)
    assert sympify(cones.conehull([(1, 0)])) == sympy.Tuple(*cones.conehull([(1, 0)]))
    assert sympify(cones.PolynomialSystem([x - a], [x], 7)) == (x - a,)


def test_subs():
    triangle = cones.Polyhedron(SYSTEM)
    assert triangle.subs(y, 0.5).vertices == [(0,), (Rational(3, 2),)]
    assert triangle.subs({"x": 3}).is_empty
    assert triangle.subs({x: t, y: t}).vertices == [(0,), (1,)]
    assert triangle.subs({x: 1, y: 1}).dim == 0
    system = cones.PolynomialSystem([x * y - a], [x, y], 7)
    assert system.free_symbols == {x, y, a}
    assert system.subs({y: 2, a: 3}) == cones.PolynomialSystem([2 * x - 3], [x], 7)
