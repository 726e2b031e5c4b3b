"""What compiler writers ask of sets, typed their way."""

import itertools
import pickle

import islpy
import pytest
import sympy
from isl_samples import HUGE
from matplotlib.figure import Figure
from sympy import And, Eq, Max, Min, Mod, Ne, Piecewise, Rational, floor, oo

from sympy_cones import (
    Exists,
    ForAll,
    InputError,
    IntegerSet,
    Store,
    integer_point,
    loop_nest,
    solve_inequalities,
)
from sympy_cones.symbolic.presburger import search

i, j, k, M, N = sympy.symbols("i j k M N", integer=True)
TRIANGLE = IntegerSet([j >= 0, j <= i, i < N], [i, j])


def at(expression, **values):
    expression = sympy.Tuple(expression)[0]
    return expression.subs({x: values[x.name] for x in expression.free_symbols})


@pytest.mark.parametrize(
    ("first", "second", "whole"),
    [
        ("0 <= i <= 4", "5 <= i <= 9", "0 <= i <= 9"),
        ("i mod 4 = 1", "i mod 4 = 3", "i mod 2 = 1"),
        ("0 < i <= N", "i = 0 and N >= 0", "0 <= i <= N"),
        ("i mod 2 = 0 and i >= 0", "i mod 2 = 1 and i > 0", "i >= 0"),
    ],
)
def test_results_are_coalesced(first, second, whole):
    S, T = (IntegerSet(f"[N] -> {{ [i] : {rules} }}") for rules in (first, second))
    assert (S | T).to_isl() == f"[N] -> {{ [i] : {whole} }}"


def test_points_on_a_line_are_coalesced():
    line = IntegerSet("{ S[i = 0, j = 1]; S[1, 3]; S[2, 5] }")
    assert line.to_isl() == "{ S[i, j] : 0 <= i <= 2 and j = 2i + 1 }"


@pytest.mark.parametrize("point", ["S[i, j]", "[A[i] -> B[j]]", "W[[i] -> [j]]"])
def test_tuples_keep_their_names(point):
    text = f"[N] -> {{ {point} : 0 <= j <= i < N }}"
    own = (IntegerSet(text) & (N > -9)).gist(M > 0)
    assert islpy.Set(own.to_isl()).is_equal(islpy.Set(text))


def test_a_stride_needs_no_cases():
    evens = IntegerSet([i >= 0, i < N, Eq(Mod(i, 2), 0)], [i])
    assert len(evens.maximum(i).args) == 2
    assert IntegerSet(Eq(Mod(i, 6), 0)).gist(evens).as_relational() == Eq(Mod(i, 3), 0)


def test_text_and_declared_symbols_match_by_name():
    text = IntegerSet("[N] -> { [j, i] : 0 <= j <= i < N }")
    assert text == TRIANGLE
    assert (text & TRIANGLE).variables == (j, i)
    assert IntegerSet("[N] -> { [a, b] : 0 <= b <= a < N }") == TRIANGLE
    assert TRIANGLE - (j < i) < TRIANGLE
    assert TRIANGLE.project(i) != TRIANGLE


def test_assumptions_hold():
    P = sympy.Symbol("P", positive=True)
    assert IntegerSet([i >= 0, i + P <= 0], [i]).is_empty
    assert IntegerSet([i >= 0, i <= P], [i]) == IntegerSet("[P] -> { [i] : 0 <= i <= P }")


def test_gist():
    assert TRIANGLE.gist([i >= 0, i < N]).as_relational() == And(j >= 0, j <= i)
    assert TRIANGLE.project(j).gist("[N] -> { : N <= 1 }") & (N <= 1) == IntegerSet(
        [Eq(j, 0), Eq(N, 1)], [j]
    )


def test_contains_and_subs():
    assert TRIANGLE.contains({i: 2, j: 1, "N": 3}) is True
    assert TRIANGLE.contains((1, 2)) is False
    assert TRIANGLE.contains((Rational(1, 2), 0)) is False
    assert TRIANGLE.contains((2, 1)) == (N >= 3)
    assert (2, 1) in TRIANGLE.subs(N, 3) and (2, 1) not in TRIANGLE.subs({"N": 2})
    assert TRIANGLE.subs({i: 3, N: 2 * M}) == IntegerSet([j >= 0, j <= 3, M >= 2], [j])
    with pytest.raises(InputError, match="depends on whether N >= 3"):
        assert (2, 1) in TRIANGLE


def test_the_bounds_of_an_access():
    assert TRIANGLE.maximum(2 * i - j + M) == Piecewise((M + 2 * N - 2, N >= 1), (-oo, True))
    assert at(TRIANGLE.minimum("j - i/2"), N=4) == Rational(-3, 2)
    assert at(TRIANGLE.maximum(Min(i, 2 * j, 5) + Mod(i, 3)), N=9) == 7
    assert IntegerSet(i >= 3).maximum(i) == oo
    assert IntegerSet(i >= 3).maximum(-i) == -3
    bounded = IntegerSet([k >= 0, k <= TRIANGLE.maximum(i + j)], [k])
    assert list(bounded.points({N: 2})) == [(0,), (1,), (2,)]
    assert list(bounded.points({N: 0})) == []


def test_the_last_write_before_a_read():
    writes = IntegerSet("[N, k] -> { [i, j] : 0 <= i < N and 0 <= j < N and 2i + j = k }")
    last = writes.lexmax()
    for n, place in itertools.product(range(5), range(-1, 14)):
        found = [p for p in itertools.product(range(n), repeat=2) if 2 * p[0] + p[1] == place]
        assert at(last, N=n, k=place) == max(found, default=(-oo, -oo))


def test_quantifiers_and_deep_floors():
    S = IntegerSet(ForAll(j, sympy.Implies((j > 1) & (j < 4), Ne(Mod(i + j, 5), 0))), [i])
    assert IntegerSet(sympy.Or(*(Eq(Mod(i, 5), r) for r in (0, 1, 4)))) == S
    deep = Mod(floor((i + Max(i, 3)) / 3) + Mod(i, 4), 3)
    T = IntegerSet([i >= -9, i <= 9, Exists(k, Eq(2 * k, deep))])
    assert list(T.points()) == [(n,) for n in range(-9, 10) if deep.subs(i, n) % 2 == 0]


@pytest.mark.parametrize(("a", "b", "size"), [(100, 37, 50), (HUGE, HUGE // 3, 4)])
def test_large_coefficients(a, b, size):
    S = IntegerSet(
        f"{{ [n] : exists i, j : n = {a}i + {b}j and 0 <= i, j < {size} }}", time_limit=5
    )
    sums = {a * p + b * q for p in range(size) for q in range(size)}
    again = IntegerSet(S.to_isl())
    for n in {s + d for s in sorted(sums)[:: 1 + size**2 // 30] for d in (-1, 0, 1)}:
        assert again.contains([n]) == (n in sums)
    assert (S.lexmin(), S.lexmax()) == ((0,), (max(sums),))


def test_products_of_parameters():
    S = IntegerSet("[M, N] -> { [i] : 0 <= i < M*N }")
    assert IntegerSet(S.to_isl()) == S
    assert len(list(S.points({M: 2, N: 3}))) == 6
    assert at(S.maximum("i"), M=2, N=3) == 5
    point = {str(x): value for x, value in integer_point([S, "i >= 5, M < 0"], "i").items()}
    assert 5 <= point["i"] < point["M"] * point["N"]
    with pytest.raises(InputError, match=r"product M.N is not linear"):
        bool(S & "M = 0")


def test_a_puzzle():
    letters = S, E, n, D, m, o, R, Y = sympy.symbols("S E N D M O R Y")
    rules = [*(x >= 0 for x in letters), *(x <= 9 for x in letters), S > 0, m > 0]
    rules += itertools.starmap(Ne, itertools.combinations(letters, 2))
    rules.append(
        Eq(
            1000 * (S + m) + 100 * (E + o) + 10 * (n + R) + D + E,
            10000 * m + 1000 * o + 100 * n + 10 * E + Y,
        )
    )
    assert list(integer_point(rules, letters).values()) == [9, 5, 6, 7, 1, 0, 8, 2]
    assert integer_point([*rules, Y > 2]) is None


def test_other_functions_take_a_set():
    odd = TRIANGLE.image(2 * i + 1, k)
    assert loop_nest(odd).loops == ((k, 1, 2 * N - 1, 2),)
    assert solve_inequalities([odd, k > 4], eliminate=k) == (N >= 3)
    store = Store()
    assert store.tell(odd) and store.ask(Ne(k, 4))


def test_names_that_isl_lacks():
    xs = sympy.symbols(["α", "and", "x_{1}"])
    S = IntegerSet([xs[0] >= 0, xs[0] <= xs[1], Eq(xs[1] + xs[2], 2), xs[2] >= 0], xs)
    assert islpy.Set(S.to_isl()).count_val().to_python() == len(list(S.points())) == 6


def test_pickle_typeset_and_plot():
    assert pickle.loads(pickle.dumps(TRIANGLE)) == TRIANGLE
    assert r"\mathbb{Z}^{2}" in TRIANGLE._repr_latex_()
    assert len(TRIANGLE.plot({N: 3}, Figure().add_subplot()).collections[0].get_offsets()) == 6


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: IntegerSet(i * j > 0), "not linear"),
        (lambda: IntegerSet("{ A[i]; B[i] }"), "one name and one number"),
        (lambda: IntegerSet("{ S[i] -> A[i]; S[i] -> B[i] }"), "one name and one number"),
        (lambda: IntegerSet("{ A[i] }") & "{ B[i] }", "different spaces"),
        (lambda: TRIANGLE & "[i] -> { [k, l] : k > i }", "i is a parameter"),
        (lambda: IntegerSet("[N] -> { [0:N] }").subs({"N": 2.5, "Q": 1}), "N must be an integer"),
        (lambda: TRIANGLE.project(k), "k is not among the variables"),
        (lambda: TRIANGLE.image([i, j], k), "2 expressions for 1"),
        (lambda: TRIANGLE.image(i, N), "N is a parameter"),
        (lambda: TRIANGLE.preimage([k], k), "1 expressions for 2"),
        (lambda: TRIANGLE & IntegerSet(k > 0), "does not fit"),
        (lambda: TRIANGLE.minimum(i * j), "not linear"),
        (lambda: list(IntegerSet(i > 0).points()), "no upper bound"),
        (lambda: TRIANGLE.points(), "N has no value"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_text_matches_text_by_position():
    step = IntegerSet("{ [i] -> [j] : j = i + 1 }")
    assert step == IntegerSet(islpy.Map("{ [j] -> [i] : i = j + 1 }"))
    assert IntegerSet("{ A[i] }") != IntegerSet("{ B[i] }")
    assert IntegerSet("[N] -> { [i] : 0 <= i < N }") & (i > 2) == IntegerSet([i > 2, i < N], [i])
    assert TRIANGLE.image("{ [a, b] -> A[a + b] }") == TRIANGLE.image(i + j, k)


def test_many_bounds_give_as_many_cases():
    sizes = sympy.symbols("p:16")
    last = IntegerSet([i >= 0, *(i < p for p in sizes)], [i], time_limit=5).maximum(i)
    assert len(last.args) == 17
    assert last.subs({p: 9 + abs(n - 5) for n, p in enumerate(sizes)}) == 8


def test_optima_need_no_projection():
    text = "[N] -> { [a, i, j, k] : 0 <= i, j, k < N and a = 10007i + 1009j + 101k }"
    assert at(IntegerSet(text, time_limit=5).project("a").maximum("a"), N=3) == 2 * 11117


def test_the_footprint_of_a_stencil_is_one_piece():
    inner = IntegerSet([i > 0, i < N], [i])
    left, right = (inner.image(i + step, i) for step in (-1, 1))
    assert (left | inner | right).as_relational() == And(N >= 2, i >= 0, i <= N)


def test_a_new_variable_keeps_its_assumptions():
    P = sympy.Symbol("P", positive=True)
    assert list(IntegerSet([i >= -3, i < 3]).image(i, P).points()) == [(1,), (2,)]


def test_many_holes():
    holes = {(a, 7 * a % 10) for a in range(10)}
    rules = [i >= 0, i < 10, j >= 0, j < 10, *(Ne(i, a) | Ne(j, b) for a, b in holes)]
    grid = set(itertools.product(range(10), repeat=2))
    assert list(IntegerSet(rules, time_limit=10).points()) == sorted(grid - holes)


def test_trials_and_splits_take_turns(monkeypatch):
    monkeypatch.setattr(search, "FIRST_TRIALS", 2)
    xs = sympy.symbols("x:5")
    rules = [*(x >= 0 for x in xs), *itertools.starmap(Ne, itertools.combinations(xs, 2))]
    assert integer_point([*rules, *(x < 4 for x in xs)]) is None
    assert sorted(integer_point([*rules, *(x < 5 for x in xs)]).values()) == [0, 1, 2, 3, 4]
