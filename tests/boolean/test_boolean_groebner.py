import itertools
import json
import pickle
import random

import pytest
import sympy
from hypothesis import given, settings
from oracles import seeds
from sympy import And, Eq, Or, Xor
from sympy.abc import a, b, c, x, y, z

from examples.boolean import counter, queens
from sympy_cones import InputError, LimitError, boolean_groebner
from sympy_cones.cli import main
from sympy_cones.symbolic.boolean import engine

CONNECTIVES = [And, Or, Or, Xor, sympy.Implies, sympy.Equivalent, sympy.Nand]


def random_formula(rng, gens, depth):
    if not depth or rng.random() < 0.2:
        return rng.choice([*gens, *(~g for g in gens)])
    return rng.choice(CONNECTIVES)(*(random_formula(rng, gens, depth - 1) for _ in "ab"))


def check_seed(seed, **options):
    rng = random.Random(seed)
    gens = [a, b, c, x, y, z][: rng.randint(1, 6)]
    *rules, question = (random_formula(rng, gens, 3) for _ in range(rng.randint(2, 4)))
    order = rng.choice(["lex", "grlex", "grevlex"])
    B = boolean_groebner(rules, gens, order=order, **options)
    table = [
        dict(zip(gens, row, strict=True))
        for row in itertools.product((False, True), repeat=len(gens))
    ]
    models = [row for row in table if And(*rules).xreplace(row)]
    assert sorted(tuple(s.values()) for s in B.solutions()) == [tuple(m.values()) for m in models]
    assert (B.count(), B.is_consistent) == (len(models), bool(models))
    assert B.entails(question) == all(question.xreplace(m) for m in models)
    assert [row for row in table if B.as_logic().xreplace(row)] == models
    assert boolean_groebner(rules[:1], gens, order=order, **options).add(*rules[1:]) == B
    field = [g**2 + g for g in gens]
    theirs = sympy.groebner(B.exprs + field, *gens, modulus=2, order=order)
    assert [f.as_expr() for f in theirs.polys if max(f.degree_list()) < 2] == B.exprs


@pytest.mark.parametrize("points", [0, engine.MAX_POINTS])
@settings(max_examples=15)
@given(seed=seeds)
def test_random_formulas_agree_with_truth_tables_and_sympy(options, monkeypatch, points, seed):
    monkeypatch.setattr(engine, "MAX_POINTS", points)
    check_seed(seed, **options)


@pytest.mark.parametrize(("n", "equations", "count"), [(4, 80, 2), (5, 165, 10), (6, 296, 4)])
def test_queens(n, equations, count):
    rules, squares = queens(n)
    B = boolean_groebner(rules, squares)
    assert (len(rules), B.count()) == (equations, count)
    assert [And(*rules).xreplace(solution) for solution in B.solutions()] == [True] * count


def test_both_methods_give_one_basis(monkeypatch):
    by_search = boolean_groebner(*queens(5), order="grevlex")
    monkeypatch.setattr(engine, "MAX_POINTS", 0)
    assert boolean_groebner(*queens(5), order="grevlex") == by_search


def test_the_counter_circuit():
    B = boolean_groebner(*counter())
    assert (B.reduce("twos"), B.reduce("ones")) == (a * b + a * c + b * c, a + b + c)


@pytest.mark.parametrize("order", ["lex", "grevlex"])
def test_more_variables_than_a_word_and_more_solutions_than_can_be_listed(order):
    v = sympy.symbols("v:150")
    B = boolean_groebner([~(p & q) for p, q in itertools.pairwise(v)], v, order=order)
    assert B.count() == sympy.fibonacci(152)
    assert B.add(v[70], v[149] >> z).entails(~v[69] & (z | ~v[149]))


def test_a_lone_symbol_follows_its_company():
    assert boolean_groebner([x, x >> y]).exprs == [x + 1, y + 1]
    assert boolean_groebner([x, x + y]).exprs == [x, y]
    assert boolean_groebner([Eq(x * y, 1), Eq(z, x + y)]).exprs == [x + 1, y + 1, z]
    with pytest.raises(InputError, match="could mean"):
        boolean_groebner([x, x + y, y | z])


def test_results_pickle_and_typeset():
    B = boolean_groebner(x | y)
    assert pickle.loads(pickle.dumps(B)) == B
    assert "x y + x + y + 1 = 0" in B._repr_latex_()


def test_bad_input_and_limits():
    with pytest.raises(InputError, match="neither logic"):
        boolean_groebner([x > 1])
    with pytest.raises(InputError, match="modulo 2"):
        boolean_groebner([x / 2])
    with pytest.raises(LimitError):
        boolean_groebner(*queens(11), time_limit=0.2)


def test_the_command(capsys):
    assert main(["groebner", "a | b, ~a", "--boolean", "--solutions"]) == 0
    assert capsys.readouterr().out == "a = 0, b = 1\n"
    assert main(["groebner", "a*b", "--boolean", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["count"] == "3"
