"""Problems as people type them for ``sympy.solve``."""

import math

import numpy as np
import pytest
import sympy
from sympy import Eq, Matrix, Rational, cos, pi, rad, sin, sqrt, symbols
from sympy.abc import a, b, c, d, h, k, t, u, v, w, x, y, z

from sympy_cones import LimitError, real_solutions, solve_system

P, Q, R = symbols("P Q R", positive=True)
LAMBDA = sympy.Symbol("lambda")


def numbers(solutions, unknowns, values=None):
    values = {symbol: sympy.N(value, 30) for symbol, value in (values or {}).items()}
    return sorted([float(s[x].subs(values).n(15)) for x in unknowns] for s in solutions)


def assert_close(found, expected):
    assert len(found) == len(expected) and np.allclose(found, sorted(expected))


def triangle(first, second, target):
    """The directions of two links that reach from 0 to a complex number, both ways."""
    reach = abs(target)
    spread = math.acos((first**2 + reach**2 - second**2) / (2 * first * reach))
    links = (first * target / reach * np.exp(1j * sign * spread) for sign in (1, -1))
    return [(link, target - link) for link in links]


def arm(first, second, across, up):
    return [
        Eq(first * cos(t) + second * cos(t + u), across),
        Eq(first * sin(t) + second * sin(t + u), up),
    ]


POSES = [[np.angle(p), np.angle(q / p)] for p, q in triangle(2, 1.5, 1.2 + 2.1j)]


def test_a_two_link_arm():
    assert_close(numbers(solve_system(arm(2, 1.5, 1.2, 2.1), t, u), (t, u)), POSES)
    assert solve_system(arm(2, 1.5, 3, 2), t, u) == []


def test_a_two_link_arm_in_symbols():
    with pytest.warns(UserWarning, match="real only for some"):
        found = solve_system(arm(a, b, x, y), t, u)
    assert_close(numbers(found, (t, u), {a: 2, b: 1.5, x: 1.2, y: 2.1}), POSES)


def test_an_arm_with_a_given_direction_of_its_hand():
    hand = [
        e.lhs + f(t + u + v) - e.rhs for e, f in zip(arm(2, 1.5, 1.2, 3.1), (cos, sin), strict=True)
    ]
    found = solve_system([*hand, Eq(t + u + v, pi / 2)], t, u, v)
    assert_close(numbers(found, (t, u, v)), [[p, q, math.pi / 2 - p - q] for p, q in POSES])


def four_bar(crank, coupler, rocker, ground, angle):
    return [
        crank * cos(angle) + coupler * cos(t) - rocker * cos(u) - ground,
        crank * sin(angle) + coupler * sin(t) - rocker * sin(u),
    ]


def positions(angle):
    links = triangle(5, 4, 6 - 2 * np.exp(1j * float(angle)))
    return [[np.angle(coupler), np.angle(-rocker)] for coupler, rocker in links]


@pytest.mark.parametrize("angle", [pi / 3, rad(35), pi * 37 / 180, 0.3, 1], ids=str)
def test_a_four_bar_linkage(angle):
    found = solve_system(four_bar(2, 5, 4, 6, angle), t, u)
    assert_close(numbers(found, (t, u)), positions(angle))


def test_a_four_bar_linkage_in_symbols():
    with pytest.warns(UserWarning, match="real only for some"):
        found = solve_system(four_bar(a, b, c, d, w), t, u)
    assert_close(numbers(found, (t, u), {a: 2, b: 5, c: 4, d: 6, w: 1}), positions(1))


def test_an_ellipse_through_given_points():
    points = [(4, 2), (-2, 2), (1, 7), (2.8, 6)]
    through = [Eq((p - h) ** 2 / P**2 + (q - k) ** 2 / Q**2, 1) for p, q in points]
    assert solve_system(through) == [{h: 1, k: 2, P: 3, Q: 5}]


def test_a_weak_acid():
    H, OH, A, HA = symbols("H OH A HA", positive=True)
    laws = [Eq(H * A / HA, 1.8e-5), Eq(H * OH, 1e-14), Eq(HA + A, 0.1), Eq(H, A + OH)]
    for solve in solve_system, real_solutions:
        (found,) = solve(laws)
        assert -math.log10(found[H]) == pytest.approx(2.8753, abs=1e-4)
    (found,) = solve_system(Eq(H**2 / (P - H), Q), H)
    assert -math.log10(found[H].subs({P: 0.1, Q: 1.8e-5})) == pytest.approx(2.8753, abs=1e-4)


def stationary(objective, constraint, unknowns):
    unknowns = [*unknowns, LAMBDA]
    found = solve_system([(objective - LAMBDA * constraint).diff(x) for x in unknowns], unknowns)
    return [[solution[x] for x in unknowns[:-1]] for solution in found]


def test_lagrange_multipliers():
    X, Y = symbols("X Y", positive=True)
    utility = X ** Rational(1, 3) * Y ** Rational(2, 3)
    assert stationary(utility, P * X + Q * Y - R, [X, Y]) == [[R / (3 * P), 2 * R / (3 * Q)]]
    ((radius, height),) = stationary(2 * pi * X * (X + Y), pi * X**2 * Y - 1000, [X, Y])
    assert height == 2 * radius and pi * radius**2 * height == 1000
    with pytest.raises(LimitError, match="floats are read digit by digit"):
        stationary(X**0.3 * Y**0.7, X + Y - 1, [X, Y])


def test_trilateration():
    ranges = [Eq(sqrt(x**2 + y**2), P), Eq(sqrt((x - R) ** 2 + y**2), Q)]
    assert_close(numbers(solve_system(ranges, x, y), (x, y), {P: 5, Q: 5, R: 6}), [[3, -4], [3, 4]])


def test_steady_states():
    lorenz = [a * (y - x), x * (c - z) - y, x * y - b * z]
    found = numbers(solve_system(lorenz, x, y, z), (x, y, z), {b: 3, c: 28})
    assert_close(found, [[-9, -9, 27], [0, 0, 0], [9, 9, 27]])


def test_a_matrix_equation_in_twenty_symbols():
    A, right = Matrix(4, 4, symbols("a:16")), Matrix(symbols("b:4"))
    (found,) = solve_system(Eq(A * Matrix([x, y, z, w]), right), x, y, z, w)
    values = {symbol: n**3 % 17 for n, symbol in enumerate([*A, *right])}
    expected = A.subs(values).solve(right.subs(values))
    assert [found[x].subs(values) for x in (x, y, z, w)] == list(expected)


def test_forces_at_angles_in_degrees():
    balance = [x * cos(rad(37)) - y * cos(rad(52)), x * sin(rad(37)) + y * sin(rad(52)) - 100]
    expected = [100 * math.cos(rad(angle)) / math.sin(rad(89)) for angle in (52, 37)]
    for options in {}, {"tolerance": 1e-9}:
        assert_close(numbers(solve_system(balance, **options), (x, y)), [expected])
