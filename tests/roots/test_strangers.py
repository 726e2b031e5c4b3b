"""Problems as users of ``sympy.solve`` type them."""

import pytest
import sympy
from sympy import E, Eq, Ne, Piecewise, Rational, cos, exp, log, pi, sign, sin, sqrt
from sympy.abc import x, y

from sympy_cones import InputError, LimitError, real_solutions, solve_system

p, w = sympy.symbols("p w", positive=True)
r = sympy.Symbol("r", real=True)


@pytest.mark.parametrize(
    ("equations", "unknown", "values"),
    [
        ([2 * cos(x) - 1, x >= 0, x <= 2 * pi], x, [pi / 3, 5 * pi / 3]),
        ([sin(x), x >= -pi, x <= 3 * pi, Ne(x, pi)], x, [-pi, 0, 2 * pi, 3 * pi]),
        ([2 * sin(pi * x / 180) + 1, x >= 0, x < 360], x, [210, 330]),
        ([2 * sin(x) - 1, x > 10, x < 16], x, [25 * pi / 6, 29 * pi / 6]),
        ([2 * cos(x) - 1, x > 0], x, [pi / 3]),
        ([sin(w * x), x > 0, x < 3 * pi / w], x, [pi / w, 2 * pi / w]),
        ([2 * sin(p) + 1, p < 2 * pi], p, [7 * pi / 6, 11 * pi / 6]),
        ([2 * cos(w * p) - 1], p, [pi / 3 / w]),
        ([exp(2 * r) - 3 * exp(r) + 2], r, [0, log(2)]),
        ([exp(2 * p) - 3 * exp(p) + 2], p, [log(2)]),
        ([4**r - 7 * 2**r - 8], r, [3]),
        ([(exp(r) - 2) / (exp(2 * r) - 4)], r, []),
        ([sympy.sinh(r) - 1], r, [log(1 + sqrt(2))]),
        ([log(p) ** 2 - 1], p, [1 / E, E]),
        ([Eq(x * exp(x), 2 * exp(x))], x, [2]),
        ([exp(x) * (1 / x + 1) - exp(x) / x - exp(x) * (1 - x)], x, []),
        ([sign(r) - r], r, [-1, 0, 1]),
        ([sympy.real_root(r, 3) + 2], r, [-8]),
        ([Piecewise((r**2, r < 0), (r + 1, True)) - 4], r, [-2, 3]),
        ([Piecewise((r, r < 0), (r + 1, True))], r, []),
        ([Piecewise((r, r <= 0), (r + 1, True))], r, [0]),
        ([Eq(x + 1 / x, 1 / x, evaluate=False)], x, []),
        ([1 / (1 + 1 / x)], x, []),
        ([(x**3 - x) / (x - 1) ** 2], x, [-1, 0]),
    ],
)
def test_every_solution_once(equations, unknown, values):
    found = solve_system(equations, unknown)
    assert len(found) == len(values)
    assert {solution[unknown] for solution in found} == set(map(sympy.sympify, values))


def test_a_positive_angle_may_be_free():
    assert solve_system([y * sin(p), y * cos(p)]) == [{y: 0}]


def test_critical_points_under_a_gaussian():
    f = x * y * exp(-(x**2) - y**2)
    assert len(solve_system([f.diff(x), f.diff(y)])) == 5


def test_the_rate_of_a_mortgage():
    payment = 200_000 * p / (1 - (1 + p) ** -360)
    (found,) = real_solutions(payment - 1200, tolerance=1e-9, time_limit=20)
    assert abs(payment.subs(found) - 1200) < Rational(1, 1000)


def test_refusals():
    with pytest.raises(LimitError, match="turns"):
        solve_system([sin(x), x > 0, x < 10**9])
    with pytest.raises(InputError, match="must be real"):
        solve_system(exp(x) - 2)
    with pytest.raises(InputError, match="Piecewise"):
        solve_system(Piecewise((1 / r, r < 0), (r, True)))
