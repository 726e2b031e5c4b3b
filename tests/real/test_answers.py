"""Problems as people write them, with the answers that a textbook gives."""

import itertools
import pickle

import pytest
import sympy
from sympy import And, CRootOf, Eq, I, Implies, Max, Ne, Or, Piecewise, Rational, floor, pi, sqrt
from sympy.abc import a, b, c, d, e, k, p, q, u, v, x, y, z

from sympy_cones import Exists, ForAll, InputError, real_point, solve_inequalities

m, n = sympy.symbols("m n", integer=True)
P, Q, R = sympy.symbols("P Q R", positive=True)
HALF = Rational(1, 2)
DISC = And(x >= -1, x <= 1, y >= -sqrt(1 - x**2), y <= sqrt(1 - x**2))


@pytest.mark.parametrize(
    ("formula", "answer"),
    [
        (x**2 < 1, And(x > -1, x < 1)),
        (x**2 < 0.25, And(x > -HALF, x < HALF)),
        (x**2 + 1 < 0, False),
        (x**2 <= 0, Eq(x, 0)),
        ((x - 1) / (x + 2) >= 3, And(x >= Rational(-7, 2), x < -2)),
        (sqrt(x + 3) > x + 1, And(x >= -3, x < 1)),
        (x ** Rational(2, 3) < 4, And(x >= 0, x < 8)),
        (x**0.37 < 2, And(x >= 0, x < 2 ** Rational(100, 37))),
        (x**-0.2 > -x, x > 0),
        (x**3 > -2, x > -sympy.cbrt(2)),
        (x**5 > x + 1, x > CRootOf(x**5 - x - 1, 0)),
        (And(x**4 + x**2 > 1, x > 0), x > sqrt(sqrt(5) / 2 - HALF)),
        (And(x**2 > 1, x > sqrt(2) + sqrt(3)), x > sqrt(2) + sqrt(3)),
        (x**2 < pi, And(x > -sqrt(pi), x < sqrt(pi))),
        (x**2 < 10**400, And(x > -(10**200), x < 10**200)),
        (P**2 < 4, And(sympy.Gt(P, 0, evaluate=False), P < 2)),
        (floor(x) ** 2 < 5, And(x >= -2, x < 3)),
        (Piecewise((x**2, x > 0), (-x, True)) < 4, And(x > -4, x < 2)),
        (Max(x**2, y) < 1, And(x > -1, x < 1, y < 1)),
        (x**2 + y**2 <= 1, DISC),
        ("x^2 + y^2 <= 1", DISC),
        (abs(x + I * y) <= 1, DISC),
        (abs((1 + x + I * y) / (1 - x - I * y)) <= 1, x <= 0),
        (x * y > 0, Or(And(x > 0, y > 0), And(x < 0, y < 0))),
        (n**2 < 50, And(n >= -7, n <= 7)),
        (ForAll(x, x**2 + b * x + c > 0), b**2 - 4 * c < 0),
        (Exists(y, x**2 + y**2 < 1), And(x > -1, x < 1)),
        (ForAll([x, y], Implies(Eq(x**2 + y**2, 1), x + 2 * y <= k)), k >= sqrt(5)),
        (Exists(n, Eq(x, n**2) & (abs(n) < 3)), Or(Eq(x, 0), Eq(x, 1), Eq(x, 4))),
        (ForAll(x, Exists(y, Eq(y**2, x))), False),
        (ForAll(x, x**2 + P > 0), True),
        (ForAll(x, x**2 + a > b), a > b),
        (ForAll(k, Implies(sympy.Contains(k, sympy.Integers), Ne(2 * k, 1))), True),
        (ForAll(x, Exists(y, Eq(y**3 + y, x))), True),
    ],
)
def test_answers(formula, answer):
    assert solve_inequalities(formula) == answer


@pytest.mark.parametrize(
    "claim",
    [
        ForAll([P, Q, R], sympy.cbrt(P * Q * R) <= (P + Q + R) / 3),
        ForAll([P, Q, R], P / (Q + R) + Q / (P + R) + R / (P + Q) >= 3 * HALF),
        ForAll([x, y], x**4 * y**2 + x**2 * y**4 + 1 >= 3 * x**2 * y**2),
        ForAll(
            [a, b, u, v], sqrt((a + u) ** 2 + (b + v) ** 2) <= sqrt(a**2 + b**2) + sqrt(u**2 + v**2)
        ),
    ],
)
def test_theorems(claim):
    assert solve_inequalities(claim) is sympy.true


def test_a_limit_from_its_definition():
    near = ForAll(x, Implies(abs(x - 2) < d, abs(x**2 - a) < e))
    assert solve_inequalities(ForAll(e, Implies(e > 0, Exists(d, (d > 0) & near)))) == Eq(a, 4)


def test_eliminate():
    rules = [x**2 + y**2 <= 1, Eq(z, x * y)]
    assert solve_inequalities(rules, eliminate=[x, y]) == And(z >= -HALF, z <= HALF)


def test_parameters_give_every_degenerate_case():
    answer = solve_inequalities(a * x**2 + b * x + c > 0, x)
    for point in sympy.cartes([-1, 0, 1], [-2, 0], [-1, 0, 1], [-1, 0, 1]):
        values = dict(zip((a, b, c, x), point, strict=True))
        assert answer.subs(values) == (a * x**2 + b * x + c > 0).subs(values)


def test_a_relation_is_false_where_it_is_not_real():
    outside = solve_inequalities(sympy.Not(sqrt(x) < 2, evaluate=False))
    assert outside == Or(x < 0, x >= 4)
    assert solve_inequalities(Ne(1 / x, 1)) == Or(x < 0, And(x > 0, x < 1), x > 1)


def test_a_cubic_bound_is_a_polynomial_relation():
    answer = solve_inequalities(Exists(x, Eq(x**3 + p * x + q, 0) & (x > 0)))
    assert answer == Or(q < 0, And(p < 0, 4 * p**3 + 27 * q**2 <= 0))


def test_points():
    assert real_point([Eq(x**2, 2), x < 0]) == {x: -sqrt(2)}
    assert real_point([x**2 + y**2 < 1, x * y >= HALF]) is None
    assert pi < real_point([x > pi, x**2 < 10])[x] < sqrt(10)
    assert real_point([Eq(x**2, pi), x > 0, Eq(y, 2 * x)]) == {x: sqrt(pi), y: 2 * sqrt(pi)}
    point = real_point([Eq(m**2 + n**2, 65), m > n, n > 1])
    assert point == {m: 7, n: 4}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: solve_inequalities(m * n > 3), "the integer . occurs in a nonlinear problem"),
        (lambda: solve_inequalities(sympy.sin(x) > 0), r"sin\(x\) is not a polynomial"),
        (lambda: solve_inequalities(ForAll(x, sympy.exp(x) > x)), "holds the quantified x"),
        (lambda: solve_inequalities(Eq(x**2 + I * y, 1)), "I is not a finite real number"),
        (lambda: real_point(Eq(x**5 + x, pi)), "exact value of pi"),
        (lambda: ForAll(x + 1, x > 0), "binds symbols"),
        (lambda: Exists(x, x**2 == 2), "write Eq or Ne"),
        (lambda: Exists(x, x**2), "not a formula"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_quantifiers_are_sympy_objects():
    formula = ForAll(x, Exists([y, z], x * y + z > a))
    assert formula.free_symbols == {a}
    assert formula.subs(x, 1) == formula
    assert solve_inequalities(Exists(x, x**2 < a).subs(a, x)) == (x > 0)
    assert pickle.loads(data := pickle.dumps(formula)) == formula
    assert b"reading" not in data
    assert str(formula) == "ForAll(x, Exists([y, z], x*y + z > a))"
    assert sympy.latex(formula).startswith(r"\forall x")


@pytest.mark.parametrize("formula", [a * x**2 < b, a * b * x**2 < 1, (a * b - 1) * x**2 > a])
def test_symbols_may_be_replaced_in_any_order(formula):
    answer = solve_inequalities(formula, x)
    assert not answer.has(a * b >= 0)
    for point in sympy.cartes([-1, 0, 2], [-1, 0, 1], [1]):
        pairs = list(zip((a, b, x), point, strict=True))
        for order in itertools.permutations(pairs):
            assert answer.subs(order) == formula.subs(pairs)


def test_many_constants():
    angles = [j * pi / 17 for j in range(1, 8)]
    rule = sum(sympy.cos(t) * x + sympy.sin(t) * y for t in angles) < x * y
    assert rule.subs(real_point(rule, time_limit=20))
    rules = [x**2 + sqrt(j) * x < sqrt(j + 4) for j in (2, 3, 7, 13, 19)]
    answer = solve_inequalities(rules, time_limit=20)
    for value in -3, Rational(-12, 5), Rational(9, 10), 1:
        assert answer.subs(x, value) == And(*rules).subs(x, value)


def test_a_zero_among_constants_of_one_field():
    cosine, sine = sympy.cos(pi / 17), sympy.sin(pi / 17)
    rules = [Eq(x, cosine * sine), Eq(2 * x, sympy.sin(2 * pi / 17))]
    assert real_point(rules) is not None
    assert real_point([rules[0], 2 * x > rules[1].rhs]) is None


def test_many_equations_pin_a_free_variable():
    """The dual of a basis of unit vectors with given angles has a known length."""
    s, t, r, w = (sympy.Matrix(sympy.symbols(f"{name}:3")) for name in "strw")
    products = {(0, 0): 1, (1, 1): 1, (2, 2): 1, (0, 1): -HALF, (1, 2): -HALF, (0, 2): 0}
    products |= {(0, 3): 1, (1, 3): 0, (2, 3): 0}
    vectors = [s, t, r, w]
    rules = [Eq(vectors[i].dot(vectors[j]), value) for (i, j), value in products.items()]
    bound = [*s, *t, *r, *w]
    answer = solve_inequalities([*rules, Eq(x, w.dot(w))], eliminate=bound, time_limit=20)
    assert answer == Eq(x, 3 * HALF)


def test_a_long_sum_of_abs():
    total = sum(abs(x**2 - j) for j in range(40))
    answer = solve_inequalities(total <= 500, time_limit=10)
    low, high = sqrt(38) / 2, sqrt(118) / 2
    assert total.subs(x, low) == total.subs(x, high) == 500
    assert answer == Or(And(x >= low, x <= high), And(x >= -high, x <= -low))


@pytest.mark.parametrize(
    ("rules", "answer"),
    [
        ([x >= 0, y >= 0, x**5 + y**5 + x**3 * y**3 < a], a > 0),
        ([x >= 0, y >= 0, x**5 + y**5 + x**3 * y**3 <= a], a >= 0),
        ([x >= 1, x <= 1, x**5 * y**4 + y**6 + x**3 * y**2 < a], a > 0),
        ([x >= 1, y >= 1, x * y <= 1, x**5 + y**5 < a], a > 2),
    ],
)
def test_single_points_are_skipped_only_in_solid_sets(rules, answer):
    assert solve_inequalities(rules, eliminate=[x, y]) == answer
