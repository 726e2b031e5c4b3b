"""Symbolic and irrational coefficients, with z3 as the judge."""

import random

import pytest
import sympy
from hypothesis import given, settings
from oracles import seeds
from real_oracles import equivalent, holds_at, satisfiable
from sympy import And, Eq, Ge, Gt, Le, Lt, Rational, cos, exp, log, pi, sin, sqrt
from sympy.abc import a, b, x, y, z

from sympy_cones import InputError, UndecidedSign, fourier_motzkin
from sympy_cones.inequalities.deciding import Decider
from sympy_cones.parallel import Job
from sympy_cones.reading.constraints import compare

p, q = sympy.symbols("p q", positive=True)
i, j, n = sympy.symbols("i j n", integer=True)


def both(*relations):
    return And(*relations, evaluate=False)


def random_rows(rng, variables, coefficients, constants, count):
    def side():
        return sum(rng.randint(-2, 2) * rng.choice(coefficients) * v for v in variables)

    kinds = [Le, Le, Le, Le, Lt, Lt, Eq]
    return [rng.choice(kinds)(side(), rng.choice(constants), evaluate=False) for _ in range(count)]


def check_minimal(system, variables, assumed=()):
    bounds = fourier_motzkin(system, variables)
    whole = both(*system, *assumed)
    assert bounds.is_feasible == satisfiable(whole) == (bounds.as_relational() != sympy.false)
    if not bounds.is_feasible:
        assert not satisfiable(both(*bounds.conflict, *assumed))
        return
    assert holds_at(whole, bounds.sample(), 1) is not False
    assert equivalent(both(bounds.as_relational(), *assumed), whole, 0.3) is not False
    known, conditions = [*assumed], set(And.make_args(bounds.conditions)) - {sympy.true}
    for level in [conditions, *(bounds[v].relations() for v in variables)]:
        for own in level:
            others = [other for other in level if other is not own]
            assert (
                satisfiable(both(*known, *others, sympy.Not(own, evaluate=False)), 0.3) is not False
            )
        known += level


@settings(max_examples=40)
@given(seed=seeds)
def test_contradictions_agree_with_z3(seed):
    rng = random.Random(seed)
    pool = [1, 1, a, a - 1, rng.choice([b, a * b, a**2, sqrt(2), abs(a)])]
    rows = random_rows(rng, [x, y], pool, [0, -1, -2, -(a**2), b], rng.randint(3, 7))
    rows += rng.sample([a**2 <= 2, a * b >= 1, b <= 0, Eq(a**2, 2), a > 1], 2)
    decider = Decider(Job.serial(), [x, y])
    assert satisfiable(both(*rows), 2) in (None, not decider.contradictory([*map(compare, rows)]))


@settings(max_examples=15)
@given(seed=seeds)
def test_algebraic_coefficients(seed):
    rng = random.Random(seed)
    pool = [1, 1, *rng.sample([sqrt(2), sqrt(3), cos(pi / 5), sqrt(6)], 2)]
    check_minimal(random_rows(rng, [x, y], pool, [0, 1, sqrt(2)], 4), [x, y])


@settings(max_examples=25)
@given(seed=seeds)
def test_parameters_in_coefficients_and_constants(seed):
    rng = random.Random(seed)
    scale = rng.choice([1, p, a**2 - 2 * a + 2])
    constants = [0, 1, a, a**2, 2 * a - 1, -(a**2), p * a]
    system = random_rows(rng, [x, scale * y], [1], constants, 4)
    check_minimal(system, [x, y], [Gt(p, 0, evaluate=False)])


@pytest.mark.parametrize("sides", [5, 7, 9, 16, 17])
def test_regular_polygons(sides):
    angles = [2 * pi * k / sides for k in range(sides)]
    bounds = fourier_motzkin([cos(t) * x + sin(t) * y <= 1 for t in angles], [x, y], time_limit=20)
    (lower,), (upper,) = bounds[x].lowers, bounds[x].uppers
    least = -1 / cos(pi / sides) if sides % 2 else -1
    assert upper.rhs == 1 and abs((lower.rhs - least).evalf(50)) < 1e-45
    assert len(bounds[y].relations()) == sides - 2 + sides % 2


def test_a_bound_that_only_touches_is_redundant():
    """The third line passes through the corner of the first two."""
    c, s = cos(pi / 7), sin(pi / 7)
    system = [y <= 2 * s * c + x, y <= 2 * s * c - x, y <= sin(2 * pi / 7)]
    assert len(fourier_motzkin(system, [x, y])[y].uppers) == 2
    system[2] = y <= sin(2 * pi / 7) - Rational(1, 10**60)
    assert len(fourier_motzkin(system, [x, y])[y].uppers) == 3


@pytest.mark.parametrize(
    ("coefficient", "facts", "is_positive"),
    [
        (a**2 - 2 * a + 2, [], True),
        (a * b, [a > 1, b < -a], False),
        (a * b - 1, [a > 1, b > 1], True),
        (p**2 - p * q + q**2, [], True),
        (a - 2, [a**2 + b**2 < 4], False),
        (sqrt(p) - p - 1, [], False),
        (abs(a) - a + 1, [], True),
        (pi * a**2 - 2 * a + Rational(1, 3), [], True),
        (sqrt(2) + sqrt(3) - sqrt(5 + 2 * sqrt(6)) + Rational(1, 10**80), [], True),
        (exp(p) + a**2, [], True),
    ],
)
def test_signs(coefficient, facts, is_positive):
    own = fourier_motzkin([Le(coefficient * x, 1, evaluate=False), *facts], [x])[x]
    assert (len(own.uppers), len(own.lowers)) == (is_positive, not is_positive)


@pytest.mark.parametrize("zero", [sqrt(2) + sqrt(3) - sqrt(5 + 2 * sqrt(6)), log(4) - log(2) * 2])
def test_a_coefficient_that_is_zero_in_disguise(zero):
    assert fourier_motzkin([zero * y + x <= 1], [x, y]).as_relational() == (x <= 1)
    assert not fourier_motzkin([Gt(zero * x, 0, evaluate=False)], [x]).is_feasible


@pytest.mark.parametrize("coefficient", [a**2 - 2 * a + 1, p - q, sin(a)])
def test_a_sign_that_varies_is_refused(coefficient):
    with pytest.raises(UndecidedSign):
        fourier_motzkin([coefficient * x <= 1], [x])


def test_linked_terms():
    assert fourier_motzkin([x >= a**2, x >= 2 * a - 1], [x])[x].lowers == (x >= a**2,)
    assert fourier_motzkin([x >= a**2 + b**2, x < 2 * a * b], [x]).conditions == sympy.false
    assert fourier_motzkin([x <= sqrt(a), x >= 0, a >= 0], [x]).conditions == (a >= 0)
    assert not fourier_motzkin([x <= sqrt(a), a < 0], [x]).is_feasible


def test_the_declared_sign_of_a_variable_is_a_bound():
    assert str(fourier_motzkin([sqrt(2) * p + x <= 1], [x, p])[p].lowers) == "(p > 0,)"


@pytest.mark.parametrize(
    ("system", "variables"),
    [
        ([x >= a**2 + b**2, x < 1, a * b > Rational(4999, 10000)], [x]),
        ([Eq(x, a**2 + b**2), Eq(x, 3), Eq(a * b, 1)], [x]),
        ([x >= exp(a), x <= Rational(1, 1000)], [x]),
        ([x <= log(a), x >= 10], [x]),
        ([x <= sin(a), x >= Rational(9, 10), x <= b, b < 1], [x]),
        ([Eq(a, pi), sqrt(2) * x < a], [x]),
        ([sqrt(2) * i - j > 0, sqrt(2) * i - j < Rational(1, 20), i > 0, i < 50], [i, j]),
        ([Eq(n * i, 91), n > 1, i > 1], [i]),
        ([Eq(p * i, Rational(1, 77)), i > 2], [i]),
        ([Eq(x + pi * y, 1), Eq(y, sqrt(2) * z), z > 1], [x, y, z]),
    ],
)
def test_samples(system, variables):
    point = fourier_motzkin(system, variables).sample()
    assert all(value.is_Integer for v, value in point.items() if v.is_integer)
    for row in system:
        gap = (row.lhs - row.rhs).subs(point)
        assert abs(gap.evalf(50)) < 1e-45 if isinstance(row, Eq) else row.func(gap, 0)


def test_integers_without_a_point():
    assert not fourier_motzkin([Eq(n * i, 97), n > 1, i > 1], [i]).is_feasible
    assert not fourier_motzkin([Ge(sqrt(2) * i, 3), Le(sqrt(2) * i, 4)], [i]).is_feasible
    with pytest.raises(InputError, match="undecided"):
        fourier_motzkin([Eq(sqrt(2) * i, j), i > 0], [i, j]).sample()


def test_a_conflict_is_minimal():
    needed = [p * x >= 2 * p + a**2, x <= 2 - b**2 + y, y < 0]
    assert set(fourier_motzkin([x + y <= 9, *needed, a * b < 3], [x, y]).conflict) == set(needed)


@pytest.mark.parametrize("integrand", [exp(-(z**2)), a * z])
def test_an_integral_is_a_bound_but_has_no_sample(integrand):
    integral = sympy.Integral(integrand, (z, 0, 1))
    bounds = fourier_motzkin([x >= integral, x <= 2], [x])
    assert bounds[x].lowers == (x >= integral,)
    with pytest.raises(InputError, match=r"value of Integral.*doit"):
        bounds.sample()


def test_loop_bounds_need_no_engine(monkeypatch):
    """Rational points show that there is a solution and that each row is needed."""
    monkeypatch.delattr(Decider, "contradictory")
    system = [x >= 0, x <= a * b, x <= b**2 - a, y >= x, y <= a * b + x, y <= b**2 - a + x]
    bounds = fourier_motzkin(system, [x, y])
    assert (len(bounds[x].uppers), len(bounds[y].uppers)) == (2, 2)


@settings(max_examples=15)
@given(seed=seeds)
def test_products_of_sizes(seed):
    rng = random.Random(seed)
    sizes = [0, 1, a, a * b, a**2, a**2 + b**2, 2 * a - 1]
    check_minimal(random_rows(rng, [x, y], [1], sizes, 4), [x, y])
