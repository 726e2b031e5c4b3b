import pickle
import random

import pytest
import sympy
from hypothesis import given
from oracles import (
    MIXED,
    equivalent,
    exists,
    implies,
    irredundant,
    random_system,
    satisfiable,
    seeds,
)
from sympy import Abs, Eq, Max, Min, Rational, ceiling, floor, oo, sqrt
from sympy.abc import K, N, w, x, y, z

from benchmarks.families import random_inequalities
from sympy_cones import InputError, LimitError, fourier_motzkin
from sympy_cones.results.relations import affine, extreme

i, j, n = sympy.symbols("i j n", integer=True)


def check_against_z3(system, variables, parameters, **options):
    b = fourier_motzkin(system, variables, **options)
    assert b.is_feasible == satisfiable(*system)
    if not b.is_feasible:
        assert b.sample() is None
        assert b.as_relational() == sympy.false
        check_conflict(b.conflict, system)
        return
    point = dict.fromkeys(parameters, 0) | b.sample()
    assert all(c.func(*(side.subs(point) for side in c.args)) for c in system)
    known = [b.conditions]
    assert equivalent(known, [exists(variables, system)])
    for level, v in enumerate(variables):
        own = [*b[v].lowers, *b[v].uppers]
        if options.get("prune", True):
            assert irredundant(own, known)
        known += own
        assert equivalent(known, [exists(variables[level + 1 :], system)])


def check_conflict(conflict, system):
    members = list(conflict)
    assert set(members) <= set(system)
    assert not satisfiable(*members)
    assert all(satisfiable(*members[:k], *members[k + 1 :]) for k in range(len(members)))
    total = sum(m * (c.lhs - c.rhs) for c, m in conflict.items())
    assert all(m > 0 or c.rel_op == "==" for c, m in conflict.items())
    assert total > 0 or (total == 0 and any(c.rel_op == "<" for c in members))


def check_seed(seed, **options):
    rng = random.Random(seed)
    symbols = [w, x, y, z][: rng.randint(1, 4)]
    system = random_system(rng, symbols, rng.choice([("<=",), ("<",), MIXED]))
    split = rng.choice([0, 0, len(symbols) // 2])
    check_against_z3(system, symbols[split:], symbols[:split], **options)


@given(seed=seeds)
def test_random_systems_agree_with_z3(options, seed):
    check_seed(seed, **options)


@given(seed=seeds)
def test_unpruned_systems_agree_with_z3(options, seed):
    check_seed(seed, prune=False, **options)


def test_the_example_of_the_papers():
    b = fourier_motzkin([-x + 2 * y <= 3, x + y >= 3, 2 * x - y <= 5], [x, y])
    assert b[x] == (1, Rational(13, 3))
    assert b[y] == (Max(3 - x, 2 * x - 5), (x + 3) / 2)
    assert b.row_counts == [3, 2]
    assert b.sample() == {x: Rational(8, 3), y: Rational(19, 12)}


def test_strict_bounds_in_three_variables():
    system = [2 * x - 3 * y + z + 1 > 0, x - y + 2 * z > 2, x + y + 3 * z + 4 > 0, z < x]
    b = fourier_motzkin(system, [x, y, z])
    assert (b[x].lowers, b[x].uppers) == ((x > Rational(-2, 7),), ())
    assert b[y] == (-4 * x - 4, Min(x + Rational(1, 3), 3 * x - 2))
    assert b[z] == (Max(3 * y - 2 * x - 1, (y - x + 2) / 2, -(x + y + 4) / 3), x)


def test_chernikovs_trap():
    system = [s * x + t * y <= z for s in (1, -1) for t in (1, -1)]
    assert fourier_motzkin(system, [z, x, y])[z] == (0, oo)


def test_two_equations_are_the_conflict():
    b = fourier_motzkin([Eq(y + z, 0), Eq(y + z, 1), 2 * x - y >= 1, 4 * x - 2 * y >= 1])
    assert b.conflict == {Eq(y + z, 0): 1, Eq(y + z, 1): -1}
    assert b[x] == (oo, -oo)


def test_a_conflict_is_minimal_in_the_constraints_as_written():
    system = [x >= 5, Abs(x) + Abs(y) <= 1, y >= -7, Max(x, y) <= 20]
    assert set(fourier_motzkin(system).conflict) == set(system[:2])


def test_assumptions_survive():
    u, p = sympy.Symbol("u", nonnegative=True), sympy.Symbol("p", positive=True)
    b = fourier_motzkin([u >= 0, u + p <= 3], [u, p])
    assert b[u] == (0, 3)
    assert str(b[p].lowers) == "(p > 0,)"


def test_convex_uses_of_abs_min_and_max():
    b = fourier_motzkin([Abs(x - 1) <= Min(2, N), y >= Max(x, 0)], [x, y])
    assert b.conditions == (N >= 0)
    assert b[x] == (Max(-1, 1 - N), Min(3, N + 1))


def test_a_term_in_the_parameters_counts_as_one():
    b = fourier_motzkin([x >= N, x <= N**2 - 6], [x])
    assert b[x] == (N, N**2 - 6)
    point = b.sample()
    assert point[N] <= point[x] <= point[N] ** 2 - 6


def test_feasibility_is_not_guessed_where_a_parameter_is_nonlinear():
    assert not fourier_motzkin([x >= N**2, x <= 1, N >= 5], [x]).is_feasible
    assert not fourier_motzkin([x >= N**2, x < 0], [x]).is_feasible
    assert not fourier_motzkin([Eq(x, n**2), Eq(x, 2)], [x]).is_feasible
    assert fourier_motzkin([Eq(x, N**2), Eq(x, 2), N > 0], [x]).sample() == {N: sqrt(2), x: 2}
    assert 50 < fourier_motzkin([x > 50, x < 51, Eq(x, N**2)], [x]).sample()[N] ** 2 < 51
    with pytest.raises(InputError, match="undecided"):
        fourier_motzkin([x >= sympy.sin(N), x <= -2], [x]).sample()


def test_other_assumptions_are_kept_or_refused():
    def sample(low, high, **assumptions):
        v = sympy.Symbol("v", **assumptions)
        point = fourier_motzkin([v >= low, v <= high], [v]).sample()
        return point and point[v]

    assert (sample(2, 4, odd=True), sample(1, 1, even=True)) == (3, None)
    assert sample(-1, 1, nonzero=True) not in (0, None)
    with pytest.raises(InputError, match="declared prime"):
        sample(8, 10, prime=True)
    p = sympy.Symbol("p", positive=True)
    with pytest.raises(InputError, match="declared positive"):
        fourier_motzkin([p * y < K], [y]).subs(p, -1)


def test_symbolic_coefficients_of_known_sign():
    p = sympy.Symbol("P", positive=True)
    assert fourier_motzkin([p * y < K], [y])[y].uppers == (y < K / p,)
    b = fourier_motzkin([N * y < K, N < -1, y < 0], [y])
    assert b[y] == (K / N, 0)
    assert equivalent([b.conditions], [N < -1, K > 0])
    with pytest.raises(InputError, match="coefficient N is unknown"):
        fourier_motzkin([N * y < K], [y])


@given(seed=seeds)
def test_random_symbolic_coefficients(seed):
    rng, p = random.Random(seed), sympy.Symbol("p", positive=True)
    system = [
        c.func(c.lhs.subs(y, rng.choice([1, p, p + 1]) * y), c.rhs, evaluate=False)
        for c in random_system(rng, [x, y], MIXED, 4)
    ]
    try:
        b = fourier_motzkin(system, [x, y])
    except InputError as error:
        assert "sign of the coefficient" in str(error)
        return
    for value in Rational(1, 3), 1, 4:
        at = [c.func(c.lhs.subs(p, value), c.rhs, evaluate=False) for c in system]
        assert equivalent([b.as_relational().subs(p, value)], at)


def test_irrational_coefficients():
    system = [sqrt(2) * x + y <= 1, x > 0, y > 0, x + y <= 5, y <= sympy.pi]
    b = fourier_motzkin(system, [x, y])
    assert (b[x], b[y]) == ((0, sqrt(2) / 2), (0, 1 - sqrt(2) * x))
    assert all(c.subs(b.sample()) for c in system)
    assert not fourier_motzkin([x >= sqrt(2), x <= Rational(14142, 10000)]).is_feasible


def test_integer_bounds_are_rounded():
    assert fourier_motzkin([i >= 0, i < 10, j >= 0, j < i, j <= 6], [i, j])[i] == (1, 9)
    b = fourier_motzkin([2 * j >= i, 3 * j < n, i > x], [i, j])
    assert b[j] == (ceiling(i / 2), floor((n - 1) / 3))
    assert b[i][0] == floor(x) + 1
    assert fourier_motzkin("0 <= x < N", "x", integer=True)[x] == (0, N - 1)
    assert fourier_motzkin("0 <= x < N", "x", integer="x")[x] == (0, ceiling(N) - 1)


def test_subs():
    b = fourier_motzkin([x >= 0, x <= N, y >= x - 2, y >= -x, y <= N], [x, y])
    assert b[y].subs({x: 3, N: 7}) == (1, 7)
    assert b[y].subs(x, 3) == (1, N)
    assert b[y].subs(N, 2 * K).subs({"x": 0, K: 1}) == (0, 2)
    assert b.subs(N, 4)[x] == (0, 4)
    assert not b.subs(N, -1).is_feasible
    with pytest.raises(InputError, match="n is an integer"):
        fourier_motzkin([i <= n], [i]).subs(n, 0.5)


@pytest.mark.parametrize("family", ["dense 24×5", "sparse 150×7"])
def test_workers_do_not_change_the_result(options, family):
    system, variables = random_inequalities(family, 0)
    b = fourier_motzkin(system, variables, **options)
    assert b.as_relational() == fourier_motzkin(system, variables, n_jobs=1).as_relational()
    assert implies(system, [b.as_relational()])
    assert implies([b.as_relational()], system)


def test_unpruned_levels_have_the_papers_sizes():
    system = [s * x + t * y + u * z <= 1 for s in (1, -1) for t in (2, -3) for u in (1, -1)]
    assert fourier_motzkin(system, [x, y, z], prune=False).row_counts == [8, 4 * 4, 4 * 12]


def test_unpruned_elimination_refuses_what_cannot_fit():
    with pytest.raises(LimitError, match="rows without pruning"):
        fourier_motzkin(*random_inequalities("dense 40×8", 0), prune=False)


def test_time_limit():
    with pytest.raises(LimitError, match="time limit"):
        fourier_motzkin(*random_inequalities((200, 14, 0.0), 0), time_limit=0.2)


def test_results_pickle_print_and_are_immutable():
    b = fourier_motzkin([x > 0, x <= y, y <= N, Eq(z, x)], [x, y, z])
    assert pickle.loads(pickle.dumps(b)) == b
    assert repr(b) == "if N > 0\n0 < x <= N\nx <= y <= N\nz = x"
    assert r"x \le y \le N" in b._repr_latex_()
    with pytest.raises(AttributeError):
        b.conditions = True


@pytest.mark.parametrize(
    ("system", "message"),
    [
        ([x * y <= 1], r"x\*y .* not linear"),
        ([sympy.sin(x) <= 1], r"sin\(x\)"),
        ([x == 1], "write Eq"),
        ([Abs(x) >= 1], "not used convexly"),
        ([(x > 1) | (y > 1)], "solve_inequalities"),
        ([x + y], "lacks a relation"),
    ],
)
def test_bad_input(system, message):
    with pytest.raises(InputError, match=message):
        fourier_motzkin(system, [x, y])


@given(seed=seeds)
def test_quickly_built_expressions_are_sympys_own(seed):
    rng = random.Random(seed)
    symbols, divisor = rng.sample([N, w, x, y, z, i], 4), rng.choice([1, -1, 2, -6])
    rows = [[rng.randint(-3, 3) for _ in range(5)] for _ in range(8)]
    slow = [
        sum(Rational(a, divisor) * t for a, t in zip(r, [1, *symbols], strict=True)) for r in rows
    ]
    assert [affine(row, symbols, divisor) for row in rows] == slow
    assert extreme(Max, slow) == Max(*slow, evaluate=False)
