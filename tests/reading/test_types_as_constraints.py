"""What SymPy folds away because of a variable's type, and entries that may be one variable."""

import itertools

import pytest
from sympy import Eq, Idx, IndexedBase, MatrixSymbol, Ne, Symbol, false, symbols
from sympy.abc import x, y

from sympy_cones import (
    InputError,
    Polyhedron,
    Store,
    conehull,
    fourier_motzkin,
    integer_point,
    loop_nest,
    milp_bnb,
    real_solutions,
    solve_exact_crt,
    solve_inequalities,
)

n, m = symbols("n m", integer=True)
j, k, X = Idx("j", 5), Idx("k", (1, n)), IndexedBase("X")


def test_a_range_bounds_its_index_in_every_function():
    assert fourier_motzkin([j <= x], [j, x])[j] == (0, 4)
    assert solve_inequalities([j >= 0, j <= 4, j <= x], eliminate=[j]) == (x >= 0)
    assert Polyhedron([Eq(x, 2 * j)]).vertices == [(0, 0), (4, 8)]
    assert Polyhedron.from_matrix([[1]], [9], [j]).vertices == [(0,), (4,)]
    assert milp_bnb(j, [], maximize=True).value == 4
    assert integer_point([j + x >= 9, x <= 4]) is None
    assert list(loop_nest([], [j]).points()) == [(i,) for i in range(5)]
    assert real_solutions([(j + 1) * (j - 2) * (j - 7) * (j**2 - 2)]) == [{j: 2}]
    store = Store()
    assert store.tell(x >= j) and store.ask(x >= 0) and store.maximize(j) == 4
    with pytest.warns(UserWarning, match="contradicts"):
        solve_exact_crt([j - 7], [j])
    with pytest.raises(InputError, match=r"j <= 4 is not homogeneous"):
        conehull([x - j])
    with pytest.raises(InputError, match="j is declared <= 4"):
        fourier_motzkin([x <= j], [x]).subs(j, 5)


def test_a_range_may_hold_symbols():
    bounds = fourier_motzkin([k <= x], [k, x])
    assert bounds.parameters == (n,) and bounds[k] == (1, n) and bounds.subs(n, 3)[k] == (1, 3)
    assert loop_nest([k + j <= 4]).count({n: 2}) == 4 + 3
    assert milp_bnb(k, [n <= 6], maximize=True).value == 6
    assert Polyhedron([k <= 2]).variables == (k, n)
    assert solve_inequalities([k >= x], eliminate=k).subs({n: 3, x: 4}) is false
    assert integer_point([k >= 3, n <= 2]) is None
    store = Store()
    assert store.tell(k >= 3) and store.ask(n >= 3) and store.project([n]) == (n >= 3)
    inner = Idx("i", (0, k))
    assert loop_nest([], [k, inner], tile=2).count({n: 3}) == 2 + 3 + 4


def test_text_names_an_index():
    assert fourier_motzkin("j <= x", [j, x])[j] == (0, 4)
    with pytest.raises(InputError, match="two different symbols are called j"):
        fourier_motzkin([j <= Symbol("j")])


@pytest.mark.parametrize(
    ("declared", "least"),
    [
        ({"integer": True, "positive": True}, 1),
        ({"even": True, "positive": True}, 2),
        ({"prime": True}, 2),
        ({"prime": True, "odd": True}, 3),
        ({"composite": True}, 4),
        ({"extended_nonnegative": True}, 0),
    ],
)
def test_a_folded_lower_bound_holds(declared, least):
    v = Symbol("v", **declared)
    assert Polyhedron([v >= least, v <= 9]).vertices == [(least,), (9,)]
    assert milp_bnb(v, [v >= least]).value == least


def test_primes_are_not_taken_for_integers():
    p = Symbol("p", prime=True)
    for call in lambda: loop_nest([p <= 9]), lambda: solve_inequalities(Eq(x, p), eliminate=p):
        with pytest.raises(InputError, match="p is declared prime"):
            call()


@pytest.mark.parametrize("entry", [X.__getitem__, lambda i: MatrixSymbol("M", 9, 9)[i, 0]])
def test_equal_subscripts_make_one_variable(entry):
    rules = [entry(n) >= entry(m) + 1, Eq(n, m)]
    assert not fourier_motzkin(rules).is_feasible
    assert Polyhedron(rules).is_empty
    assert milp_bnb(0, rules).status == "infeasible"
    assert solve_inequalities(rules) is false
    assert integer_point(rules) is None
    for first, second in itertools.permutations(rules):
        store = Store()
        assert store.tell(first) and not store.tell(second)


def test_subscripts_that_may_meet_are_split_or_refused():
    rules = [X[n] >= X[0] + 1, n >= 0, n <= 1]
    assert integer_point(rules)[n] == 1
    store = Store()
    assert store.tell(rules) and store.values()[n] == 1 and store.minimize(n) == 1
    assert solve_inequalities(rules, eliminate=[X[n], X[0]]) == Eq(n, 1)
    assert solve_inequalities(X[n] > X[m], eliminate=X[n]).subs({n: 2, m: 2}) is false
    for function in fourier_motzkin, Polyhedron, lambda rules: milp_bnb(n, rules):
        with pytest.raises(InputError, match=r"X\[0\] and X\[n\] may be one variable"):
            function(rules)
    for function in solve_exact_crt, real_solutions:
        with pytest.raises(InputError, match="may be one variable"):
            function([X[n] - 1, X[m] - 2, n - 3, m - 3])
        assert function([X[n] - 1, X[m] - 2, n - 3, m - 4])


def test_subscripts_that_differ_are_left_alone():
    assert fourier_motzkin([X[n] > X[n + 1], n >= 0]).is_feasible
    assert fourier_motzkin([X[n] > X[m]]).is_feasible
    assert fourier_motzkin([X[n] > X[m], n < m]).is_feasible
    assert fourier_motzkin([X[2 * n] > X[2 * m + 1], n >= 0, m >= 0]).is_feasible
    chain = solve_inequalities([x <= X[m], X[m] <= y], eliminate=X[m])
    assert chain == (y >= x)
    assert solve_inequalities([X[n] > X[m], Ne(n, m)], eliminate=[X[n], X[m]]).subs({n: 1, m: 2})


def test_substitution_joins_entries():
    assert not fourier_motzkin([X[n] > X[1]]).subs(n, 1).is_feasible


def test_an_entry_does_not_stand_still_while_its_subscript_moves():
    with pytest.raises(InputError, match="holds n, which is a loop variable"):
        loop_nest([n >= 0, n < 3, m >= 0, m < X[n]], [n, m])
    with pytest.raises(InputError, match="holds n, which is to be eliminated"):
        solve_inequalities([X[n] > 0, n > 0], eliminate=n)
