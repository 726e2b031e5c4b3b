"""Every operation on random sets gives what isl gives, for all values of the parameters."""

import random

import islpy
import pytest
import sympy
from hypothesis import given, settings
from isl_samples import HUGE, affine, at, condition, integer_set, points
from oracles import seeds

from sympy_cones import IntegerSet, integer_point
from sympy_cones.symbolic.presburger import deciding

VALUES = [{"N": 4, "M": -1}, {"N": 0, "M": 0}, {"N": 7, "M": 2}, {"N": -3, "M": -5}]
SET = islpy.dim_type.set


def pair(rng, variables="ij", size=2, **options):
    text = integer_set(rng, variables, size)
    return IntegerSet(text, **options), islpy.Set(text)


def agrees(ours, theirs):
    return islpy.Set(ours.to_isl()).is_equal(theirs)


def value(expression, values):
    return expression.subs({sympy.Symbol(name): v for name, v in values.items()})


def check_booleans(rng, **options):
    (S, s), (T, t) = pair(rng, **options), pair(rng)
    assert S.is_empty == s.is_empty()
    assert agrees(S, s)
    assert agrees(S & T, s & t) and agrees(S | T, s | t) and agrees(S - T, s - t)
    assert (S <= T, S == T) == (s.is_subset(t), s.is_equal(t))
    assert (islpy.Set(S.gist(T).to_isl()) & t).is_equal(s & t)


def check_round_trips(rng):
    S, s = pair(rng)
    assert agrees(IntegerSet(S.to_isl()), s)
    assert agrees(IntegerSet(str(s)), s) and agrees(IntegerSet(str(s.compute_divs())), s)
    assert agrees(
        IntegerSet(S.as_relational(), S.variables) | IntegerSet("[N, M] -> { [i, j] : false }"), s
    )


def check_maps(rng, size=2):
    S, s = pair(rng, "ijk", size)
    assert agrees(S.project("j"), s.project_out(SET, 2, 1).project_out(SET, 0, 1))
    S, s = pair(rng, "ij", size)
    entries = [affine(rng, ["i", "j", "N"], 3), f"floor(({affine(rng, 'ij')})/2)"]
    there = islpy.Map(f"[N] -> {{ [i, j] -> [{', '.join(entries)}] }}")
    assert agrees(S.image(entries, "i, j"), s.apply(there))
    assert agrees(S.preimage(entries, "i, j"), s.apply(there.reverse()))


def check_optima(rng, size=2):
    S, s = pair(rng, "ij", size)
    objective = affine(rng, "ij", 3)
    found = S.lexmin(), S.lexmax(), S.minimum(objective), S.maximum(objective)
    for values in VALUES:
        first, last, low, high = (value(sympy.Tuple(own)[0], values) for own in found)
        own = s.intersect_params(at(values))
        aim = islpy.Aff(f"[N, M] -> {{ [i, j] -> [({objective})] }}")
        ends = [str(own.min_val(aim)), str(own.max_val(aim))]
        wanted = ["oo", "-oo"] if own.is_empty() else [end.replace("infty", "oo") for end in ends]
        assert [str(low), str(high)] == wanted
        if own.is_bounded():
            listed = points(own)
            assert list(S.points(values)) == listed
            assert [first, last] == (
                listed[:1] + listed[-1:] or [(sympy.oo,) * 2, (-sympy.oo,) * 2]
            )


def check_point(rng):
    rules = " and ".join(f"({condition(rng, 'ijk', most=1)})" for _ in range(rng.randint(3, 9)))
    text = f"{{ [i, j, k] : {rng.choice(['true', '-3 <= i, j, k <= 3'])} and {rules} }}"
    if (point := integer_point(text)) is None:
        assert islpy.Set(text).is_empty()
    else:
        assert islpy.Set(f"{{ {list(point.values())} }}").is_subset(islpy.Set(text))


CHECKS = [check_booleans, check_round_trips, check_maps, check_optima, check_point]


@pytest.mark.parametrize("check", CHECKS)
def test_random_sets(check):
    for seed in range(40):
        check(random.Random(seed))


@settings(max_examples=5)
@given(seed=seeds)
def test_every_back_end(options, seed):
    check_booleans(random.Random(seed), **options)


@pytest.mark.parametrize("check", CHECKS)
def test_without_the_kernel(check, monkeypatch):
    monkeypatch.setattr(deciding, "decide", lambda *groups: None)
    for seed in range(100, 104):
        check(random.Random(seed))


@given(seed=seeds)
def test_the_kernel_on_thin_slabs(seed):
    rng = random.Random(seed)
    for size in [3, 12, 100, 2**29, 2**58, HUGE] * 3:
        lows = [rng.randint(-size, size) for _ in range(rng.randint(2, 4))]
        slabs = (f"{a} <= {affine(rng, 'ijk', size)} <= {a + rng.randint(0, size)}" for a in lows)
        text = f"{{ [i, j, k] : {' and '.join(slabs)} }}"
        assert IntegerSet(text).is_empty == islpy.Set(text).is_empty()
