"""Coefficients that are not rational, against mpmath at a point and against linsolve."""

import random
import time

import mpmath
import pytest
import sympy
from hypothesis import given, settings
from oracles import seeds
from sympy import E, I, Matrix, Rational, cos, cosh, exp, log, pi, sin, sinh, sqrt, tan, tanh
from sympy.abc import a, b, t, x, y, z

from sympy_cones import InputError, LimitError, TimeLimitError, det_crt, solve_exact_crt
from sympy_cones.constants.balls import FUNCTIONS, OF_RECIPROCAL, WITH_ORDER, ball
from sympy_cones.parallel import Job

f = sympy.Function("f")
p, q = sympy.symbols("p q", positive=True)
n = sympy.Symbol("n", integer=True)
ROOT = sympy.CRootOf(z**5 - z - 1, 0)
TURN = exp(2 * pi * I / 5)
POINT = {a: Rational(3, 7), b: Rational(5, 11), t: Rational(2, 13), p: 7, q: Rational(5, 3), n: 4}
POINT |= {f(t): Rational(17, 5), f(0, 1): Rational(19, 3)}
DIGITS, SMALL = 120, 1e-100

ZEROS = [
    sin(a) ** 2 + cos(a) ** 2 - 1,
    sin(2 * a) - 2 * sin(a) * cos(a),
    cos(a + b) - cos(a) * cos(b) + sin(a) * sin(b),
    cos(3 * a) - 4 * cos(a) ** 3 + 3 * cos(a),
    2 * sin(a / 2) ** 2 + cos(a) - 1,
    tan(a) * cos(a) - sin(a),
    sympy.sec(a) ** 2 - tan(a) ** 2 - 1,
    sqrt(2) * sin(a + pi / 4) - sin(a) - cos(a),
    sin(1) ** 2 + cos(1) ** 2 - 1,
    exp(I * a) - cos(a) - I * sin(a),
    cosh(t) ** 2 - sinh(t) ** 2 - 1,
    2 * cosh(t) - exp(t) - exp(-t),
    tanh(t) * cosh(t) - sinh(t),
    sinh(2 * t) - 2 * sinh(t) * cosh(t),
    exp(a + b) - exp(a) * exp(b),
    (exp(t / 2) + 1) * (exp(t / 2) - 1) - exp(t) + 1,
    exp(t + 1) - E * exp(t),
    (2**t + 1) * (3**t + 1) - 6**t - 2**t - 3**t - 1,
    4**t - 2 ** (2 * t),
    exp(t * log(2)) - 2**t,
    log(6) - log(2) - log(3),
    log(p * q) - log(p) - log(q),
    sqrt(5 + 2 * sqrt(6)) - sqrt(2) - sqrt(3),
    (1 + sqrt(2)) * (1 - sqrt(2)) + 1,
    sympy.cbrt(7 + 5 * sqrt(2)) - 1 - sqrt(2),
    sqrt(3 + 4 * I + (1 + I) ** 2 - 2 * I) - 2 - I,
    sum(TURN**k for k in range(5)),
    (-1) ** Rational(1, 3) - (1 + sqrt(3) * I) / 2,
    cos(pi / 7) - cos(2 * pi / 7) + cos(3 * pi / 7) - Rational(1, 2),
    sin(pi / 180) ** 2 + cos(pi / 180) ** 2 - 1,
    a * (2 * cos(17 * pi / 180) * sin(43 * pi / 180) - sin(13 * pi / 90)) - a * sqrt(3) / 2,
    sum(cos(2 * k * pi / 11) for k in range(1, 6)) + Rational(1, 2),
    ROOT**5 - ROOT - 1,
    sympy.GoldenRatio**2 - sympy.GoldenRatio - 1,
    (sqrt(a) + 1) * (sqrt(a) - 1) - a + 1,
    (sqrt(a + b) + 1) ** 2 - a - b - 1 - 2 * sqrt(a + b),
    (sqrt(a / (b + 1)) + 1) * (sqrt(a / (b + 1)) - 1) - a / (b + 1) + 1,
    sqrt(p**2 + 2 * p + 1) - p - 1,
    sqrt(p * q + p) - sqrt(p) * sqrt(q + 1),
    sympy.gamma(t + 1) - t * sympy.gamma(t),
]
FAMILIES = [
    [a, b, 1 / a, (a + 1) / (b - 2), 10**6 * a],
    [I, 2 - I, a * I, 1 / (I * b), a + I],
    [I, 1 + 2 * I, Rational(1, 3)],
    [sqrt(2), sqrt(3), sqrt(6), 1 / (1 + sqrt(2)), I],
    [sqrt(2), a, sqrt(2) * a + 1],
    [sympy.cbrt(2), sqrt(2), sympy.cbrt(4)],
    [cos(pi / 9), sin(pi / 9), cos(2 * pi / 9), sqrt(3)],
    [cos(k * pi / 16) for k in range(1, 8)],
    [TURN, TURN**2, I],
    [pi, a, f(t), f(0, 1)],
    [sin(a), cos(a), sin(b), cos(b) * cos(a)],
    [sin(a), sin(2 * a), cos(a), tan(a), a],
    [exp(t), exp(-t), exp(2 * t), t, cosh(t)],
    [sqrt(a), a, sqrt(a + 1), 1 / sqrt(a + 1), sqrt(1 / (b + 1))],
    [log(2), log(6), E, 2**t],
]


def number(expression):
    value = sympy.sympify(expression).xreplace(POINT).evalf(DIGITS, maxn=2 * DIGITS)
    return mpmath.mpc(*(mpmath.mpf(sympy.Float(part, DIGITS)) for part in value.as_real_imag()))


def reduced_form(rows):
    """Gauss and Jordan's, in floating point: the row of each pivot."""
    left, done = [list(map(number, row)) for row in rows], {}
    left = [[entry / (1 + max(map(abs, row))) for entry in row] for row in left]
    for j in range(len(rows[0])):
        if left and abs((top := max(left, key=lambda row, j=j: abs(row[j])))[j]) > SMALL:
            left.remove(top)
            top = [entry / top[j] for entry in top]
            for row in [*left, *done.values()]:
                row[:] = [e - row[j] * own for e, own in zip(row, top, strict=True)]
            done[j] = top
    return done


@pytest.fixture(autouse=True)
def precise():
    with mpmath.workdps(3 * DIGITS):
        yield


def is_canonical(expression):
    """Whether SymPy would have built it so."""
    if expression.is_Add or expression.is_Mul:
        parts = expression.args
        return expression.func(*parts) == expression and all(map(is_canonical, parts))
    return True


def assert_solves(rows, **options):
    """For the rows of (A | b)."""
    unknowns = sympy.symbols(f"x0:{len(rows[0]) - 1}")
    found = solve_exact_crt((Matrix(rows)[:, :-1], Matrix(rows)[:, -1]), unknowns, **options)
    expected = reduced_form(rows)
    if len(unknowns) in expected:
        assert found == sympy.EmptySet
        return
    (values,) = found
    free = {j: Rational(j + 2, 3) for j in range(len(unknowns)) if j not in expected}
    assert all(values[j] == unknowns[j] for j in free)
    for j, row in expected.items():
        right = row[-1] - sum(row[k] * number(value) for k, value in free.items())
        value = number(values[j].xreplace({unknowns[k]: value for k, value in free.items()}))
        assert abs(value - right) < 1e-20 * (1 + abs(right))
        assert is_canonical(values[j])


def random_rows(rng, family, height, width):
    """Some are combinations of the others, which only the identities show."""

    def entry():
        return sympy.S(rng.choice([0, 0, 1, -2, 3, *family]))

    rows = [[entry() for _ in range(width)] for _ in range(height)]
    if height > 1 and rng.random() < 0.5:
        u, v = entry(), entry()
        rows[-1] = [sympy.expand(u * e + v * g) for e, g in zip(rows[0], rows[-2], strict=True)]
        rows[-1][-1] += rng.choice([0, 0, 1])
    rng.shuffle(rows)
    return rows


@pytest.mark.parametrize("family", FAMILIES, ids=str)
@settings(max_examples=4)
@given(seed=seeds)
def test_systems_of_any_rank(family, seed):
    rng = random.Random(seed)
    assert_solves(random_rows(rng, family, rng.randint(1, 4), rng.randint(2, 5)))


@pytest.mark.parametrize("family", FAMILIES, ids=str)
@settings(max_examples=2)
@given(seed=seeds)
def test_determinants(family, seed):
    rng = random.Random(seed)
    size = rng.randint(1, 4)
    rows = random_rows(rng, family, size, size)
    found = det_crt(rows)
    if len(reduced_form(rows)) < size:
        assert found == 0
    else:
        expected = mpmath.det(mpmath.matrix([list(map(number, row)) for row in rows]))
        assert abs(number(found) - expected) < 1e-20 * abs(expected)


@settings(max_examples=3)
@given(seed=seeds)
def test_back_ends(options, seed):
    rng = random.Random(seed)
    assert_solves(random_rows(rng, [a, I * b, sqrt(2), 1 / t], 3, 5), **options)


@pytest.mark.parametrize("zero", ZEROS, ids=str)
def test_a_hidden_zero_is_never_divided_by(zero):
    assert abs(number(zero)) < SMALL
    assert solve_exact_crt([zero * x - 1], [x]) == sympy.EmptySet
    assert solve_exact_crt([zero * x + y - 1], [x, y]) == {(x, 1)}
    assert solve_exact_crt([x + y - 1, x + (1 + zero) * y - 1 - zero], [x, y]) == {(1 - y, y)}
    assert det_crt([[1, 2], [1, 2 + zero]]) == 0
    with pytest.raises(InputError, match="divides by zero"):
        solve_exact_crt([x / zero - 1], [x])


@pytest.mark.parametrize("zero", ZEROS[::6], ids=str)
def test_nearly_zero_is_not_zero(zero):
    small = Rational(1, 10**300)
    ((value,),) = solve_exact_crt([(zero + small) * x - small], [x])
    assert abs(value.xreplace(POINT).evalf(30, maxn=1000) - 1) < 1e-20


@pytest.mark.parametrize(
    "entry", [sqrt(a**2) - a, sympy.Abs(a) - a, log(a * b) - log(a) - log(b), sympy.Max(a, b) - a]
)
def test_what_is_zero_only_in_places_is_not_zero(entry):
    assert solve_exact_crt([entry * x], [x]) == {(0,)}


@pytest.mark.parametrize(
    "family", [FAMILIES[0], [I, 1 - 2 * I], [pi, a, f(t)], [sqrt(2), 1 + sqrt(3)]]
)
@settings(max_examples=6)
@given(seed=seeds)
def test_the_form_is_that_of_linsolve(family, seed):
    rng = random.Random(seed)
    unknowns = [x, y, z][: rng.randint(1, 3)]
    rows = random_rows(rng, family, rng.randint(1, 2), len(unknowns) + 1)
    equations = [Matrix(row).dot([*unknowns, 1]) for row in rows]
    assert solve_exact_crt(equations, unknowns) == sympy.linsolve(equations, unknowns)


def test_the_inverse_of_a_rotation_is_its_transpose():
    turn = sympy.rot_axis3(a) * sympy.rot_axis2(b) * sympy.rot_axis1(t)
    assert solve_exact_crt(turn, sympy.eye(3)) == turn.T
    assert det_crt(turn) == 1


@pytest.mark.parametrize("size", [5, 8, 16])
def test_the_cosine_transform(size):
    rows = [[cos(pi * (2 * i + 1) * j / (2 * size)) for j in range(size)] for i in range(size)]
    assert_solves([[*row, i] for i, row in enumerate(rows)])


def test_a_rotation_by_degrees():
    turn = sympy.rot_axis3(17 * pi / 180) * sympy.rot_axis1(40 * pi / 180)
    assert solve_exact_crt(turn, sympy.eye(3)) == turn.T


@pytest.mark.parametrize("function", [*FUNCTIONS, *OF_RECIPROCAL, *WITH_ORDER], ids=str)
def test_arb_has_the_branches_of_sympy(function):
    """Balls are what proves a pivot nonzero."""
    for argument in (Rational(3, 7), Rational(-9, 4), Rational(7, 3), Rational(-1, 5), I / 3 - 2):
        value = function(*[2] * (function in WITH_ORDER), argument, evaluate=False)
        found = complex(ball(value, Job.serial(), 64))
        assert found == pytest.approx(complex(value.doit().evalf(20)), rel=1e-9)


def test_what_cannot_be_decided_is_refused():
    zero = sympy.atan(Rational(1, 2)) + sympy.atan(Rational(1, 3)) - pi / 4
    for entry in (zero, sympy.DiracDelta(t)):
        with pytest.raises(InputError, match="cannot be decided"):
            solve_exact_crt([entry * x - 1], [x])
    assert solve_exact_crt([zero * x + y - 1, x - 2], [x, y]) == {(2, 1 - 2 * zero)}


def test_a_symbolic_equation_that_follows_from_rational_ones():
    u = sympy.symbols("u:10")
    equations = [*(own - k for k, own in enumerate(u)), a * u[1] - a]
    assert solve_exact_crt(equations, u) == {tuple(range(10))}
    assert solve_exact_crt([*equations[:-1], a * u[1] - 1], u) == sympy.EmptySet


def test_functions_as_unknowns():
    u, slope = f(t), f(t).diff(t)
    found = solve_exact_crt([exp(t) * u + slope - 1, u - slope], [u, slope])
    assert found == {(1 / (exp(t) + 1), 1 / (exp(t) + 1))}


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (a + sympy.oo, "finite|infinit"),
        (sympy.Symbol("A", commutative=False), "does not commute"),
        (sympy.O(a), "not a scalar"),
    ],
)
def test_bad_coefficients(entry, message):
    with pytest.raises(InputError, match=message):
        det_crt([[entry, 1], [1, b]])


def test_huge_numbers_and_powers():
    big = 10**5000 + 1
    assert solve_exact_crt([(big + I) * x - 1], [x]) == {((big - I) / (big**2 + 1),)}
    assert solve_exact_crt([a**10**20 * x - a], [x]) == {(a ** (1 - 10**20),)}
    with pytest.raises(LimitError, match="too large to expand"):
        det_crt([[(a + b + 1) ** 10**6]])


@pytest.mark.parametrize("extra", [0, I, sin(a)])
def test_the_time_limit(extra):
    matrix = Matrix(12, 12, lambda i, j: sympy.Symbol(f"m{i}_{j}") + extra)
    start = time.monotonic()
    with pytest.raises(TimeLimitError):
        solve_exact_crt(matrix, sympy.ones(12, 1), time_limit=0.2)
    assert time.monotonic() - start < 3
