import itertools
import random
from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from oracles import OPERATORS, equivalent, exists, implies, satisfiable, seeds
from sympy import Abs, And, Eq, Max, Min, Ne, Or
from sympy.abc import K, P, a, b, x, y, z

from sympy_cones import InputError, LimitError, solve_inequalities

i, j, n = sympy.symbols("i j n", integer=True)


def random_expression(rng, symbols, depth):
    linear = sum(rng.randint(-2, 2) * s for s in symbols) + rng.randint(-3, 3)
    if not depth or rng.random() < 0.6:
        return linear
    first, second = (random_expression(rng, symbols, depth - 1) for _ in range(2))
    inner = rng.choice([Abs(first), Min(first, second), Max(first, second)])
    return rng.choice([-1, 1]) * inner + linear


def random_formula(rng, symbols, depth):
    if not depth or rng.random() < 0.2:
        kind = rng.choice(["<", "<=", ">", ">=", "==", "!="])
        return sympy.Rel(random_expression(rng, symbols, 1), 0, kind)
    first, second = (random_formula(rng, symbols, depth - 1) for _ in range(2))
    return rng.choice([And, And, Or, sympy.Implies, sympy.Xor, sympy.Nor, sympy.Equivalent])(
        first, second
    )


def check_seed(seed, **options):
    rng = random.Random(seed)
    symbols = [x, y, z][: rng.randint(1, 3)]
    formula = random_formula(rng, symbols, 2)
    gone = symbols[rng.randint(0, len(symbols)) :] if rng.random() < 0.5 else []
    answer = solve_inequalities(formula, eliminate=gone, **options)
    assert not answer.free_symbols & set(gone)
    assert equivalent([answer], [exists(gone, [formula])])
    cases = [] if answer == sympy.false else Or.make_args(answer)
    assert all(map(satisfiable, cases))
    assert not any(implies([one], [other]) for one, other in itertools.permutations(cases, 2))


@settings(max_examples=20)
@given(seed=seeds)
def test_random_formulas_agree_with_z3(options, seed):
    check_seed(seed, **options)


def check_symbolic_seed(seed):
    rng = random.Random(seed)
    choices = [0, 1, -1, 2, a, -a, a - 1, b, a * b]
    system = [
        sympy.Rel(rng.choice(choices) * x + rng.choice(choices) * y, rng.choice(choices), kind)
        for kind in rng.choices(["<", "<=", "==", ">="], k=rng.randint(1, 3))
    ]
    gone = [y] * rng.randint(0, 1)
    answer = solve_inequalities(system, [x, y], eliminate=gone)
    for values in itertools.product([-1, 0, sympy.S.Half, 1, 2], [-2, 0, 1]):
        at = dict(zip((a, b), map(sympy.S, values), strict=True))
        cases = [And.make_args(case) for case in Or.make_args(answer)]
        holding = [
            And(*(r.xreplace(at) for r in case))
            for case in cases
            if all(r.xreplace(at) for r in case if not r.has(x, y))
        ]
        assert equivalent([Or(*holding)], [exists(gone, [c.xreplace(at) for c in system])])


@settings(max_examples=15)
@given(seed=seeds)
def test_random_symbolic_coefficients_agree_with_z3(seed):
    check_symbolic_seed(seed)


def test_three_cases_on_the_sign_of_a_coefficient():
    cases = And(P > 0, y < K / P), And(P < 0, y > K / P), And(Eq(P, 0), K > 0)
    assert solve_inequalities(P * y < K, [y]) == Or(*cases)


def test_a_denominator_is_not_zero():
    assert solve_inequalities(x / a < 1, x) == Or(And(a > 0, x < a), And(a < 0, x > a))


@pytest.mark.parametrize(
    ("formula", "answer"),
    [
        (Or(x < 0, x >= 0), sympy.true),
        (And(Abs(x) < 1, x > 2), sympy.false),
        (Eq(Abs(x) + Abs(x - 1), 1), And(x >= 0, x <= 1)),
        (Max(x, y) > 6, Or(x > 6, y > 6)),
        (Or(And(x > 0, x < 1), x > -5), x > -5),
        (Ne(x, 3), Or(x < 3, x > 3)),
        (sympy.Piecewise((x, x > 0), (-2 * x, True)) < 2, And(x > -1, x < 2)),
        ("not (x < 1 or x > 1)", Eq(x, 1)),
        (Ne(sympy.Matrix([x, y]), sympy.Matrix([1, 2])), Or(x < 1, x > 1, y < 2, y > 2)),
        (And(2 * i > 0, 2 * i < 2), sympy.false),
    ],
)
def test_answers(formula, answer):
    assert solve_inequalities(formula) == answer


def test_parity_counts_in_an_eliminated_symbol():
    odd = sympy.Symbol("k", odd=True)
    answer = solve_inequalities([odd >= n, odd <= n], eliminate=odd)
    assert [m for m in range(-2, 3) if answer.subs(n, m)] == [-1, 1]


def test_integers_are_eliminated_exactly():
    assert solve_inequalities([j >= 0, j < i, i < n], eliminate=[i, j]) == (n >= 2)
    even = solve_inequalities([Eq(i, 2 * j), j >= 0], eliminate=j)
    assert [k for k in range(-3, 6) if even.subs(i, k)] == [0, 2, 4]
    near = solve_inequalities([3 * j >= x, 3 * j < x + 1], eliminate=j)
    assert [k for k in range(12) if near.subs(x, sympy.Rational(k, 2))] == [0, 5, 6, 11]


def check_integer_seed(seed):
    rng = random.Random(seed)
    box = [i >= -3, i <= 3, j >= -3, j <= 3]
    rows = [[rng.randint(-3, 3) for _ in range(5)] for _ in range(rng.randint(1, 2))]
    kinds = rng.choices(["<", "<=", "=="], k=len(rows))
    system = [
        sympy.Rel(a * i + b * j + c * n + d * x, e, k)
        for (a, b, c, d, e), k in zip(rows, kinds, strict=True)
    ]
    answer = solve_inequalities(system + box, eliminate=[i, j])
    for m, v in itertools.product(range(-4, 5, 2), [Fraction(-7, 2), 0, Fraction(1, 3), 1]):
        expected = any(
            all(
                OPERATORS[k](a * p + b * q + c * m + d * v, e)
                for (a, b, c, d, e), k in zip(rows, kinds, strict=True)
            )
            for p, q in itertools.product(range(-3, 4), repeat=2)
        )
        assert bool(answer.xreplace({n: sympy.S(m), x: sympy.S(v)})) == expected


@settings(max_examples=15)
@given(seed=seeds)
def test_random_integer_eliminations_agree_with_brute_force(seed):
    check_integer_seed(seed)


def test_bad_input():
    with pytest.raises(InputError, match=r"sin\(x\)"):
        solve_inequalities(sympy.sin(x) > x, x)
    with pytest.raises(InputError, match="write Eq"):
        solve_inequalities([x > 1, x == 2])


def test_time_limit():
    with pytest.raises(LimitError):
        solve_inequalities([Ne(v, 0) for v in sympy.symbols("v:40")], time_limit=0.2)
