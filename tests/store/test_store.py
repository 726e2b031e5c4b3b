import itertools
import pickle
import random
import threading

import pytest
import sympy
from hypothesis import given, settings
from oracles import HUGE, MIXED, equivalent, exists, implies, random_system, satisfiable, seeds
from sympy import And, Contains, Eq, I, Mod, Ne, Or, Rational, S, Xor, oo, sqrt

from sympy_cones import InputError, Store, TimeLimitError, UndecidedError, UndecidedWarning

x, y, z, p, q, r = sympy.symbols("x y z p q r")
m, n = sympy.symbols("m n", integer=True)


def holding(*constraints, **options):
    store = Store(**options)
    assert store.tell(*constraints)
    return store


def verdict(told, asked):
    return False if not satisfiable(*told, asked) else implies(told, [asked]) or None


def random_formula(rng, symbols):
    rows = random_system(rng, symbols, (*MIXED, "!="), most=2)
    return rows[0] if len(rows) == 1 else rng.choice([Or, And, Xor])(*rows, evaluate=False)


@pytest.mark.parametrize("symbols", [(x, y, z), (m, n), (x, m, n)], ids=str)
@settings(max_examples=15)
@given(seeds)
def test_linear_tells_and_asks_agree_with_z3(symbols, seed):
    # z3 does not end on some unbounded mixed systems.
    told = [abs(m) <= 3, abs(n) <= 3] if symbols == (x, m, n) else []
    rng, store = random.Random(seed), holding(*told)
    for _ in range(5):
        new, asked = random_formula(rng, symbols), random_formula(rng, symbols)
        accepted = store.tell(new)
        assert accepted == satisfiable(*told, new)
        if accepted:
            told.append(new)
        else:
            conflict = store.conflict
            assert not satisfiable(*conflict)
            assert all(
                satisfiable(*rest) for rest in itertools.combinations(conflict, len(conflict) - 1)
            )
        assert store.ask(asked) is verdict(told, asked)
    point, values = store.solution(), store.values()
    assert satisfiable(*told, *(Eq(s, v) for s, v in point.items()))
    assert values == {s: v for s, v in point.items() if implies(told, [Eq(s, v)])}


@given(seeds)
def test_optima_and_projections_agree_with_z3(seed):
    rng, store = random.Random(seed), Store()
    told = [f for _ in range(3) if store.tell(f := random_formula(rng, (x, y, z)))]
    least = store.minimize(x - 2 * y + 1)
    if least is -oo:
        assert satisfiable(*told, x - 2 * y < -(HUGE**9))
    else:
        assert implies(told, [x - 2 * y + 1 >= least])
        assert satisfiable(*told, x - 2 * y + 1 < least + Rational(1, HUGE))
    assert equivalent([store.project([x, y])], [exists([z], told)])


@given(seeds)
def test_logic_and_its_sums_agree_with_enumeration(seed):
    rng, store, atoms = random.Random(seed), Store(), [p, q, r]
    worlds = [dict(zip(atoms, bits, strict=True)) for bits in itertools.product((0, 1), repeat=3)]
    store.tell(Or(*atoms, *(~a for a in atoms), evaluate=False))

    def draw():
        if rng.random() < 0.3:
            return sympy.Le(sum(rng.randint(-2, 3) * a for a in atoms), rng.randint(0, 2))
        return rng.choice([Or, Xor, sympy.Implies])(
            *(rng.choice([a, ~a]) for a in rng.sample(atoms, 2))
        )

    for _ in range(4):
        new, asked = draw(), draw()
        left = [world for world in worlds if new.subs(world)]
        assert store.tell(new) == bool(left)
        worlds = left or worlds
        truths = {bool(asked.subs(world)) for world in worlds}
        assert store.ask(asked) is (truths.pop() if len(truths) == 1 else None)
    assert {a: int(bool(v)) for a, v in store.solution().items()} in worlds
    assert store.maximize(p + 2 * q - r) == max(w[p] + 2 * w[q] - w[r] for w in worlds)


@settings(max_examples=25)
@given(seeds)
def test_finitely_many_roots_against_inequalities_agree_with_z3(seed):
    rng, (u, v) = random.Random(seed), sympy.symbols("u v", real=True)
    told = [Eq(u**2 + rng.randint(-2, 2) * u, rng.randint(0, 4)), Eq(v**2, u + rng.randint(2, 4))]
    store = holding(*told)
    for new in random_system(rng, (u, v, z), MIXED, most=3):
        assert store.ask(new) is verdict(told, new)
        assert store.tell(new) == satisfiable(*told, new)
        told = list(store.constraints)


def test_polynomials_are_decided_over_the_complex_numbers():
    assert holding(Eq(x**2, 0)).ask(Eq(x, 0)) is True
    assert holding(Eq((x + y) ** 3, 0), Eq(z, x * y)).ask(Eq(z + y**2, 0)) is True
    assert holding(Eq(x**3, 1)).ask(Eq(x, 1)) is None
    assert holding(Eq(x**3, 1)).ask(Eq(x, 1) | Eq(x**2 + x, -1)) is True
    assert holding(Eq(x * y, 0), Ne(x, 0)).ask(Eq(y, 0) & Ne(x, y)) is True
    assert holding(Eq(x * y, HUGE)).ask(Eq(x, 0)) is False
    assert holding(Eq(x**2, -1)).solution()[x] in (I, -I)
    assert not holding(Eq(x**2, -1)).tell(x > 0)
    assert not Store().tell(Eq(sympy.Symbol("t", real=True) ** 2, -1))


@pytest.mark.parametrize(
    "constraints",
    [
        [Eq(x**2, -1), Eq(y**2, x), Eq(z, 3)],
        [Eq(x * y, 1)],
        [Eq(x**2, 2), y > x, y < x + Rational(1, 1000)],
        [Eq(x**2 + y**2, 1), x > 0, y > 0],
        [x * y > 500, x < -7],
        [Eq(m * n, 35), m > 1, n > m, n < 50],
        [Eq(Mod(m, 7), 3), Eq(Mod(m, 5), 1), m > HUGE],
        [Eq(x**2, 4) | Eq(x**2, 9), x > 2, p >> (x < 0), p | q],
    ],
    ids=str,
)
def test_a_solution_satisfies_every_constraint(constraints):
    point = holding(*constraints).solution()
    for constraint in constraints:
        if isinstance(constraint, Eq):
            assert abs((constraint.lhs - constraint.rhs).subs(point).n(20, chop=True)) < 1e-15
        else:
            assert constraint.subs(point)


def test_fixed_values_reach_the_other_solvers():
    assert holding(x >= 2, x <= 2, Eq(x * y, 6), z > y).ask(z > 3) is True
    assert holding(x <= y, y <= x, Eq(z, x**2 - y**2)).values() == {z: 0}
    assert holding(2 * n > 3, 2 * n < 5, Eq(n * y**2, 8), y < 0).values() == {n: 2, y: -2}
    assert holding(p ^ q, q, Eq(x, 5 * p + 1)).values()[x] == 1
    assert holding(p >> q, p + q >= 1).ask(q) is True
    assert holding(Eq(x, sqrt(2))).ask(Eq(x**2, 2)) is True
    assert not holding(Contains(x, S.Integers), x > 0).tell(x < 1)


def test_an_undecided_mix_says_so_and_changes_nothing():
    store = holding(m > 0, n > 0)
    with pytest.raises(UndecidedError, match=r"the integer [mn] .* bound it"):
        store.tell(Eq(m**2, 2 * n**2))
    with pytest.warns(UndecidedWarning):
        assert store.ask(Ne(m**2, 2 * n**2)) is None
    assert store.constraints == (m > 0, n > 0)


def test_assumptions_count():
    t = sympy.Symbol("t", nonnegative=True)
    assert holding(t >= 0, Eq(x, t)).minimize(x) == 0
    assert Store().minimize(t + 1) == 1
    assert holding(3 * n < 11, x <= n).maximize(x) == 3
    assert holding(Eq(x**2, 2)).minimize(x + 1) == 1 - sqrt(2)


def test_blocks_nest_and_reach_their_parent_only_when_merged():
    outer = holding(Eq(x, -1))
    one, zero = outer.block(inherit=False), outer.block(inherit=False)
    assert one.tell(Eq(x, 1)) and zero.tell(Eq(x, 0))
    assert [store.values()[x] for store in (one, zero, outer)] == [1, 0, -1]
    assert not one.merge()
    with outer.block() as middle, middle.block() as inner:
        assert not inner.tell(x > 0)
        assert inner.tell(y < x) and middle.ask(y < 0) is None
        assert inner.merge() and middle.ask(y < 0)
    assert outer.ask(y < 0) is None
    assert middle.merge() and outer.ask(y < 0)


def test_blocks_are_solved_side_by_side(options):
    store = holding(x + y <= 10, y >= 3, **options)
    blocks = store.solve_blocks([[x >= k, Eq(z**2, k)] for k in range(12)])
    assert [block and block.maximize(y) for block in blocks] == [*range(10, 2, -1), *[None] * 4]


def test_heron_and_a_block_for_each_real_root():
    a, b, c, s, left, right, h = sympy.symbols("a b c s left right h")
    store = holding(
        Eq(c, left + right), Eq(left**2 + h**2, a**2), Eq(right**2 + h**2, b**2), Eq(h * c, 2 * s)
    )
    store.alloc(10, left, right, h)
    store.alloc(5, s)
    heron = sympy.expand((a + b + c) * (b + c - a) * (a + c - b) * (a + b - c) / 16)
    assert len(store.rules()) == 7 and Eq(s**2, heron) in store.rules()
    assert store.project([s, a, b, c]).lhs.as_poly(s).monic().as_expr() == s**2 - heron
    store.tell(Eq(a, 3), Eq(b, 4), Eq(c, 5))
    assert [(block.values()[s], block.ask(s > 0)) for block in store.split(s)] == [
        (-6, False),
        (6, True),
    ]
    close = holding(Eq((x**2 - 2) * (10**20 * x**2 - 2 * 10**20 - 1) * (x**2 + 1), 0))
    assert [block.ask(Eq(x**2, 2)) for block in close.split()] == [False, True, True, False]
    with pytest.raises(InputError, match="infinitely many"):
        holding(Eq(x * y, 1)).split([x])


def test_projections_of_logic_and_integers():
    assert not sympy.satisfiable(holding(p >> q, q >> r).project([p, r]) ^ (p >> r))
    assert equivalent([holding(Eq(m, 2 * n), n > 0).project(m)], [Eq(Mod(m, 2), 0), m > 0])


def test_a_thread_waits_until_it_is_told_enough():
    store, answers = Store(), []
    refusal = store.when(x < 0)
    waiter = threading.Thread(target=lambda: answers.append(store.wait(x > 5, timeout=60)))
    waiter.start()
    assert store.wait(y > 0, timeout=0.01) is None
    store.tell(x > y)
    assert not refusal.done()
    store.tell(y >= 5)
    waiter.join()
    assert (answers, refusal.result()) == ([True], False)


def test_a_time_limit_leaves_the_store_as_it_was():
    holes = sympy.symbols("h:14", integer=True)
    store = holding(*(h >= 1 for h in holes), *(h <= 13 for h in holes), time_limit=0.5)
    with pytest.raises(TimeLimitError):
        store.tell(*itertools.starmap(Ne, itertools.combinations(holes, 2)))
    assert store.maximize(sum(holes)) == 14 * 13


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        (x + 1, "not a constraint"),
        (False, "write Eq"),
        (sympy.sin(x) > 0, r"takes sin\(x\)"),
        (sympy.Symbol("x", real=True) > x, "two different symbols"),
        (None, "not a constraint"),
    ],
)
def test_bad_input_is_named(constraint, message):
    with pytest.raises(InputError, match=message):
        Store().tell(constraint)


def test_it_pickles_and_typesets():
    copy = pickle.loads(pickle.dumps(holding(x > y, Eq(y**2, 4), y > 0)))
    assert copy.ask(x > 2) and "x > y" in copy._repr_latex_()


def test_an_entailed_inequality_holds_at_the_complex_roots_too():
    store = holding(Eq(x**3, 1))
    assert store.ask(x > 0) is None and store.ask(x > 1) is False
    assert holding(Eq(x**2, 2)).ask(x < 2) is True
    assert holding(Eq(y, x**2), x >= 1, x <= 1).ask(y > 0) is True


def test_values_says_when_it_may_have_missed_some():
    with pytest.warns(UndecidedWarning, match="more symbols may be fixed"):
        assert holding(Eq(m**2, 2 * n**2), Eq(x, 1)).values() == {x: 1}


@settings(max_examples=25)
@given(seeds)
def test_infima_with_integers_and_strict_inequalities_agree_with_z3(seed):
    rng, u = random.Random(seed), sympy.Symbol("u", positive=True)
    told = [*random_system(rng, [x, m, n], MIXED, most=4), abs(n) <= 4, abs(m) < 5, u + abs(x) < 9]
    goal = sum(rng.randint(-3, 3) * v for v in (x, m, n, u)) + x / 2
    if (store := Store()).tell(told):
        least, told = store.minimize(goal), [*told, sympy.Gt(u, 0, evaluate=False)]
        assert not satisfiable(*told, goal < least)
        assert satisfiable(*told, goal < least + Rational(1, HUGE**3))


def test_infima_under_floor_and_mod():
    assert holding(n >= 0, n <= 5, Ne(Mod(n, 3), 0)).minimize(n) == 1
    assert holding(Eq(sympy.floor(x), 2)).maximize(x) == 3
    assert holding(n >= 0, n <= 5, n**2 >= 4).minimize(n) == 2
    assert holding(x > n, x < 2, n >= 0).maximize(n) == 1
