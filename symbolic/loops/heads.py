"""The statement that gives a variable its values: a loop, or an assignment for a single trip."""

from collections.abc import Sequence
from typing import NamedTuple

from sympy_cones.parallel import Job

from ..presburger.affine import Affine, Rule, multiple, nonnegative
from ..presburger.deciding import Rules, implies, is_feasible
from ..presburger.normalising import fixed_remainder
from .forms import (
    ONE,
    ZERO,
    Call,
    Form,
    Let,
    Loop,
    Operation,
    divided,
    extreme,
    of_affine,
    of_atom,
    remainder,
)


class Head(NamedTuple):
    statement: Loop | Let
    facts: list[Rule]  # what holds inside
    untested: Sequence[Rule] = ()  # bounds that an assignment leaves to a guard


def value_of(rule: Rule, x: int, rounding: Operation = "exact") -> Form:
    """The x at which the rule's form is 0."""
    size, rest = rule[x], rule.without(x)
    form = of_affine(-rest if size > 0 else rest)
    return form if size in (1, -1) else divided(rounding, form, abs(size))


def _first(job: Job, low: Rule, x: int, stride: Rule | None, known: Rules) -> Form:
    """The least value on the stride that obeys a lower bound."""
    plain = value_of(low, x, "ceil")
    if stride is None:
        return plain
    steps = stride.without(x) * low[x] - low.without(x) * stride[x]
    if implies(job, known, multiple(steps, low[x] * stride.modulus)):
        return value_of(low, x)
    offset, size = value_of(stride, x), stride.modulus // stride[x]
    if not plain.terms:
        return plain.plus(remainder(offset.plus(plain, -1), size))
    return offset.plus(divided("ceil", of_affine(steps), low[x] * stride.modulus), size)


def lower_end(job: Job, bounds: Rules, x: int, stride: Rule | None, known: Rules) -> Form:
    return extreme("max", [_first(job, rule, x, stride, known) for rule in bounds if rule[x] > 0])


def upper_end(bounds: Rules, x: int) -> Form:
    return extreme("min", [value_of(rule, x, "floor") for rule in bounds if rule[x] < 0])


def _is_single(job: Job, lows: Rules, highs: Rules, x: int, size: int, known: Rules) -> bool:
    return not is_feasible(job, known, lows, [nonnegative(r + r[x] * size) for r in highs])


def _tight(job: Job, bound: Rule, x: int, known: Rules) -> Rule:
    """So that its quotient leaves no remainder, if the known strides allow that."""
    rest = fixed_remainder(job, bound.without(x), size, known) if (size := abs(bound[x])) > 1 else 0
    return nonnegative(bound - rest) if rest else bound


def head_of(job: Job, bounds: Rules, x: int, stride: Rule | None, known: Rules) -> Head:
    """The stride's offset is an integer wherever the known rules hold."""
    if any(rule.modulus > 0 for rule in known):
        bounds = [_tight(job, rule, x, known) for rule in bounds]
    lows, highs = [rule for rule in bounds if rule[x] > 0], [rule for rule in bounds if rule[x] < 0]
    size, lattice = (stride.modulus // stride[x], [stride]) if stride else (1, [])
    if not _is_single(job, lows, highs, x, size, [*known, *lattice]):
        ends = lower_end(job, lows, x, stride, known), upper_end(highs, x)
        return Head(Loop(x, *ends, Form(size)), [*bounds, *lattice])
    if size == 1 == len(highs) and (len(lows) > 1 or highs[0][x] < -1 or lows[0][x] == 1):
        (high,) = highs
        return Head(Let(x, upper_end(highs, x)), [high, nonnegative(-high - high[x] - 1)], lows)
    least = [nonnegative(-low + (low[x] * size - 1)) for low in lows if len(lows) == 1]
    return Head(Let(x, lower_end(job, lows, x, stride, known)), [*lows, *lattice, *least], highs)


def with_alignment(bounds: Rules, x: int, step: int) -> list[Rule]:
    """A multiple of the step that is above −step is at least 0."""
    is_near = any(rule.terms == {x: 1, step: 1} and rule.constant < 0 for rule in bounds)
    return [*bounds, *[nonnegative(Affine(0, {x: 1}))] * is_near]


def over_multiples(x: int, lower: Form, upper: Form, step: int) -> Loop:
    """Of the parameter in the column ``step``."""
    size = of_atom(step)
    if lower != ZERO:
        lower = of_atom(Call("align", (lower.plus(size).plus(ONE, -1), size)))
    return Loop(x, lower, upper, size)
