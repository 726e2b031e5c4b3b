"""Long sums of Abs, Min and Max get variables of their own, which never show."""

import itertools
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import Eq, Ge, Le, Lt, Max, Min, Piecewise, Rational, sign, symbols
from sympy.abc import x, y, z

import sympy_cones as cones
from sympy_cones import Polyhedron, fourier_motzkin, milp_bnb, solve_inequalities
from sympy_cones.reading import translation

DISTANCES = sum(abs(x - k) for k in range(17))
V = symbols("v:40")
NORM = sum(map(abs, V))
BOX = [x >= -3, x <= 3, y >= -3, y <= 3]
GRID = list(itertools.product(range(-3, 4), repeat=2))

small = st.integers(-2, 2)
forms = st.builds(lambda a, b, c: a * x + b * y / 2 + c, small.filter(bool), small, small)
convex = (
    forms.map(abs) | st.builds(Max, forms, forms) | st.builds(lambda a, b: -Min(a, b), forms, forms)
)
others = forms.map(sign) | st.builds(lambda a, b: Piecewise((a, b > 0), (1, True)), forms, forms)


def solutions(rule):
    rule = rule.func(*rule.args) if rule.is_Relational else rule
    return [p for p in GRID if rule.xreplace(dict(zip((x, y), map(Rational, p), strict=True)))]


@given(st.lists(convex, min_size=4, max_size=5), st.integers(0, 12), st.sampled_from([Le, Lt]))
def test_convex_sums_agree_with_their_expansion(terms, bound, relation):
    rule = relation(sum(terms), bound, evaluate=False)
    rules = [rule, *BOX]

    def answers():
        P = Polyhedron(rules, [x, y])
        best = milp_bnb(x + 7 * y, rules, integers=[x, y])
        nest = cones.loop_nest(rules, [x, y])
        inside = [point for point in GRID if point in P]
        return (
            list(P.vertices),
            inside,
            fourier_motzkin(rules, [x, y])[x],
            best.value,
            list(nest.points()),
        )

    expanded = answers()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(translation, "MOST_EXPANDED", 0)
        patch.setattr(translation, "SIZE_FACTOR", 0)
        assert answers() == expanded
    assert expanded[1] == expanded[-1] == solutions(rule)


@given(st.lists(convex | others, min_size=2, max_size=3), small, st.sampled_from([Ge, Eq, Lt]))
def test_any_sums_agree_with_brute_force(terms, bound, relation):
    rule = relation(terms[0] - sum(terms[1:]), bound, evaluate=False)
    expected = solutions(rule)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(translation, "MOST_EXPANDED", 0)
        patch.setattr(translation, "SIZE_FACTOR", 0)
        assert solutions(solve_inequalities(rule, [x, y])) == expected
        point = cones.integer_point([rule, *BOX], [x, y])
        assert (point[x], point[y]) in expected if point else not expected
        assert cones.Store().tell(rule, Eq(x, 1), Eq(y, 2)) == ((1, 2) in expected)


def test_seventeen_distances():
    low, high = Rational(26, 5), Rational(54, 5)
    assert solve_inequalities(z >= DISTANCES, eliminate=x) == (z >= 72)
    assert solve_inequalities(Eq(DISTANCES, 80)) == Eq(x, low) | Eq(x, high)
    bounds = fourier_motzkin(DISTANCES <= 80)
    assert (dict(bounds), bounds.sample(), bounds.row_counts) == ({x: (low, high)}, {x: 8}, [2])
    assert Polyhedron(bounds).vertices == [(low,), (high,)]
    assert fourier_motzkin([DISTANCES <= 71, y > 0]).conflict.constraints == (DISTANCES <= 71,)
    assert len(cones.conehull(sum(abs(x - k * y) for k in range(17)) <= z).rays) == 36 - 2


def test_a_ball_with_too_many_facets_to_list():
    ball = pickle.loads(pickle.dumps(Polyhedron(NORM <= 1)))
    assert repr(ball).startswith("Polyhedron([Abs(v0) + ")
    assert len(ball.vertices) == 80 and ball.is_bounded and not ball.is_empty
    assert [Rational(1, 40)] * 40 in ball and [Rational(1, 39)] * 40 not in ball
    assert len(ball.project([0, 1]).inequalities) == 4
    assert milp_bnb(V[0], [ball, V[1] >= 0.25]).value == Rational(-3, 4)
    store = cones.Store()
    assert store.tell(NORM <= 1) and store.ask(NORM <= 1) and store.symbols == list(V)


def test_a_model_hides_them(tmp_path):
    model = cones.Model(V[0] + 2 * V[1], [NORM <= 3, V[1] >= -1])
    result = milp_bnb(model, certify=True)
    assert model.variables == V == tuple(result.point) and result.value == -4 and result.verify()
    assert set(model.constraints) == {NORM <= 3, V[1] >= -1}
    assert result.duals == {NORM <= 3: -1, V[1] >= -1: 1}
    cones.write(model, tmp_path / "model.lp")
    assert milp_bnb(cones.read(tmp_path / "model.lp")).value == -4
