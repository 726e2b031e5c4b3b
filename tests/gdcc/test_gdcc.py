import io
import json
import pickle
import random
from pathlib import Path

import pytest
import sympy
from hypothesis import given
from oracles import HUGE, seeds
from sympy import Eq, Rational

from sympy_cones import GdccDeadlock, GdccFailure, InputError, LimitError, TimeLimitError, run_gdcc
from sympy_cones.cli import main
from sympy_cones.display.printing import latex
from sympy_cones.gdcc import Term

EXAMPLES = Path(__file__).resolve().parents[2] / "examples" / "gdcc"
A, B, C, S = sympy.symbols("A B C S")
LISTS = """
upto(N, N, L) :- true | L = [].
otherwise.
upto(K, N, L) :- true | L = [K|T], K1 := K + 1, upto(K1, N, T).
total([], S) :- true | S = 0.
total([X|T], S) :- true | S := X + R, total(T, R).
nest(0, T) :- true | T = z.
nest(N, T) :- N > 0, M := N - 1 | T = s(U), nest(M, U).
sort([], S, T) :- true | S = T.
sort([P|L], S, T) :- true | part(L, P, A, B), sort(A, S, [P|M]), sort(B, M, T).
part([], _, A, B) :- true | A = [], B = [].
part([X|L], P, A, B) :- true |
    (X < P -> A = [X|C], part(L, P, C, B) ; B = [X|C], part(L, P, A, C)).
"""


def test_ponies_and_men_in_both_directions():
    assert run_gdcc(EXAMPLES / "stable.gdcc") == {"Ponies": 2, "Men": 3}
    assert run_gdcc(EXAMPLES / "stable.gdcc", "?- stable(H, L, 2, 3).") == {"H": 5, "L": 14}


def test_blocks_hold_their_own_values(options):
    answer = run_gdcc(EXAMPLES / "blocks.gdcc", **options)
    assert (answer["A"], answer["First"].values(), answer["Second"].values()) == (
        -1,
        {A: 1},
        {A: 0},
    )


def test_the_triangle():
    answer = run_gdcc(EXAMPLES / "triangle.gdcc")
    rules = answer["Laws"].rules()
    heron = sympy.expand((A + B + C) * (B + C - A) * (A + C - B) * (A + B - C) / 16)
    assert len(rules) == 7 and Eq(S**2, heron) in rules
    assert answer["Areas"] == [6]
    answer = run_gdcc(
        EXAMPLES / "triangle.gdcc", "triangle:laws(3, 4, 5, S, L), output(L), areas(2, 2, 2, A)"
    )
    assert "S**2 = 36" in answer.output[0]
    assert answer["A"] == [sympy.sqrt(3)]


def test_branch_and_bound(options):
    program = (EXAMPLES / "branch_and_bound.gdcc").read_text()
    assert run_gdcc(program, **options) == {"Best": 1}
    harder = program.replace("X + 2*Y >= -3", "3*X + 7*Y >= -3, simplex#X =< 8")
    assert run_gdcc(harder, **options) == {"Best": min(x - (3 + 3 * x) // 7 for x in range(5, 9))}


@pytest.mark.parametrize(
    "query", ["producer(S, P), consumer(S, P)", "consumer(S, P), producer(S, P)"]
)
def test_goals_synchronise_in_either_order(query):
    assert run_gdcc(EXAMPLES / "handshake.gdcc", query) == {"S": 10, "P": 4}


@given(seeds)
def test_a_concurrent_sort_agrees_with_python(seed):
    rng = random.Random(seed)
    numbers = [rng.choice([1, HUGE]) * rng.randint(-9, 9) for _ in range(rng.randint(0, 12))]
    goals = ["sort(L, S, [])", f"L = {numbers}", "total(S, T)"]
    rng.shuffle(goals)
    answer = run_gdcc(LISTS, ", ".join(goals))
    assert (answer["S"], answer["T"]) == (sorted(numbers), sum(numbers))


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (
            "f(X, {1, [a, 'B c'|T]}) = f(g(0.5), Y), T = []",
            {"X": Term("g", (Rational(1, 2),)), "Y": (1, ["a", "B c"]), "T": []},
        ),
        ("X := -2**2 + 7 // 2 - 1/3 + 7 mod 4", {"X": Rational(5, 3)}),
        ("floor(-7/2, U, D)", {"U": -3, "D": -4}),
        (r"bool#P \/ Q, bool#~P, bool#R = P + Q", {"P": 0, "Q": 1, "R": 1}),
        (r"(bool#P -> X = a ; X = b), bool#P /\ _Q = 1", {"P": 1, "X": "a"}),
        ("int#2*N > 3, int#2*N < 5, M := N + 1", {"N": 2, "M": 3}),
        ("int#max(_N, {V, _}), simplex#2*_N =< 7", {"V": 3}),
        ("simplex#max(_X, A), simplex#_X > 0", {"A": ("plusinfinite", [])}),
        ("alg#X*Y = 6, X = Z, Z = 2", {"X": 2, "Y": 3, "Z": 2}),
        ("(_X > 1 -> Y = big ; Y = small), alg#2*_X = 1", {"Y": "small"}),
        ("(atom(f(x)) -> Y = 1 ; integer(1/2) -> Y = 2 ; list([a]) -> Y = 3)", {"Y": 3}),
        (
            "call(fail, alg#_X = 1) giving F, call(true) initial F giving G",
            {"F": "failed", "G": "failed"},
        ),
        ("call(call(1 = 2) giving F, Y := _X) initial [alg#_X = 4]", {"F": "failed", "Y": 4}),
    ],
)
def test_built_ins(query, expected):
    assert run_gdcc("", query) == expected


def test_deep_recursion_and_deep_terms():
    numbers = list(range(100000))
    answer = run_gdcc(LISTS, f"total(L, S), L = {numbers}, nest(5000, T), nest(5000, T)")
    assert (answer["S"], answer["L"]) == (sum(numbers), numbers)
    assert repr(answer["T"]).startswith("s(s(s(")


@pytest.mark.parametrize(
    ("program", "query", "error", "message"),
    [
        ("p(a).", "p(b)", GdccFailure, r"p\(b\) fails: no clause applies"),
        ("", "simplex#X > 1, simplex#X < 0", GdccFailure, "inconsistent"),
        ("", "X := 1/0", GdccFailure, "division by zero"),
        ("p(X) :- alg#X > 0 | true. q(a).", "p(X), q(Y)", GdccDeadlock, r"p\(X\); q\(Y\)"),
        ("p :- true | p, p.", "p", TimeLimitError, "time limit"),
        ("p(X) :- Y := X*X | p(Y).", "p(2**500000)", LimitError, "bits"),
        ("p(X) :-\n  true | q(X.", "p", InputError, "line 2, column 13: expected '\\)'"),
        ("p :- true | q", "p", InputError, "full stop"),
        ("p('a).", "p", InputError, "column 3: this is never closed"),
        ("p :- q | true.", "p", InputError, "q/0 is not a test"),
        ("", "nothing(1)", InputError, "nothing/1 is not defined"),
        (":- module m. :- public p/0. p. q.", "p, m:q", InputError, "not public in m"),
        ("", "foo#X = 1", InputError, "foo is no solver"),
        ("", "X = f(X)", InputError, "contains itself"),
        ("", "X = " + "(" * 500, LimitError, "nested"),
    ],
)
def test_what_goes_wrong_is_reported(program, query, error, message):
    with pytest.raises(error, match=message):
        run_gdcc(program, query, time_limit=0.5 if error is TimeLimitError else None)


def test_the_command(capsys):
    path = str(EXAMPLES / "stable.gdcc")
    assert main(["gdcc", path]) == 0
    assert capsys.readouterr().out == "Ponies = 2\nMen = 3\n"
    assert main(["gdcc", path, "stable(H, 14, P, 3), output(hi)", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["bindings"] == {"H": "5", "P": "2"}
    assert main(["gdcc", path, "stable(1, 1, 1, 1)"]) == 1


def test_the_shell_keeps_constraints_and_forgets_failures(monkeypatch, capsys):
    typed = (
        "simplex#X >= 2.\nX = 1.\nspy p/1.\np(\nX).\nnospy.\nsimplex#X =< 2, p(X).\nstore.\nhalt.\n"
    )
    monkeypatch.setattr("sys.stdin", io.StringIO(typed))
    assert main(["gdcc", "p(X) :- simplex#X > 1 | true."]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "X >= 2",
        "no: telling Eq(X, 1) makes the constraints inconsistent",
        "[reduce] p(X)",
        "X >= 2",
        "X = 2",
        "X = 2",
    ]


@pytest.mark.parametrize("known", ["Y = 3", "alg#2*Y = 6"])
@pytest.mark.parametrize("told", ["alg#X/Y = 2", "alg#X + 2 = 2**Y"])
def test_a_tell_waits_for_divisors_and_exponents(known, told):
    for query in f"{known}, {told}", f"{told}, {known}":
        assert run_gdcc("", query) == {"X": 6, "Y": 3}


def test_a_mortgage_runs_in_every_direction():
    def answer(query):
        return run_gdcc(EXAMPLES / "mortgage.gdcc", query, time_limit=20)

    payment = 500 / (1 - Rational(201, 200) ** -360)
    assert answer("mortgage(100000, 360, 0.005, 0, Payment)") == {"Payment": payment}
    assert answer("mortgage(Loan, 360, 0.005, 0, 1)") == {"Loan": 100000 / payment}
    rate = answer("mortgage(1000, 12, Rate, 0, 100), alg#Rate > 0")["Rate"].n(30)
    assert abs(1000 * rate / (1 - (1 + rate) ** -12) - 100) < 1e-20
    assert repr(answer("mortgage(Loan, 2, 1, Left, 1)")).endswith("where Left = 4*Loan - 3")


@pytest.mark.parametrize(
    ("query", "shown"),
    [
        ("alg#X**2 = 2", "{'X': X} where X**2 = 2"),
        ("alg#X**2 = 2, alg#X > 0, alg#Y > X", "{'X': sqrt(2), 'Y': Y} where Y > sqrt(2)"),
        ("L = [_X], simplex#_X > 1, simplex#_X > 2, alg#_Y > 0", "{'L': [_X]} where _X > 2"),
        (r"bool#P \/ Q \/ _R, bool#~_R", "{'P': P, 'Q': Q} where P | Q"),
        ("alg#X/X = 1", "{'X': X} where Ne(X, 0)"),
        ("X = Y", "{'X': X, 'Y': X}"),
    ],
)
def test_an_answer_shows_its_open_constraints(query, shown):
    answer = run_gdcc("", query)
    assert repr(answer) == repr(pickle.loads(pickle.dumps(answer))) == shown
    assert all(latex(c) in answer._repr_latex_() for c in answer.constraints)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("alg#_X > 0, alg#_Y > 0, (alg#_X*_Y > 0 -> A = yes ; A = no)", "yes"),
        ("alg#_X > 0, alg#min(_X + 2/_X, {A, _})", 2 * sympy.sqrt(2)),
        ("alg#_X**2 + _Y**2 =< 1, alg#max(_X + _Y, {_, [_ = A|_]})", sympy.sqrt(2) / 2),
        ("alg#6/A = A - 1, alg#A > 0", 3),
        ("alg#sqrt(A) = A - 2", 4),
        ("int#A*_Y = 35, int#A > 1, int#_Y > A", 5),
        ("alg#_X**3 = _X + 1, alg#_X > 0, (_X**3 - _X =:= 1 -> A := _X**3 - _X ; A = no)", 1),
    ],
)
def test_nonlinear_constraints_are_decided(query, expected):
    assert run_gdcc("", query) == {"A": expected}
