"""Angles whose stated range reaches beyond (−π, π], and their solutions in the other turns."""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import sympy

from sympy_cones.parallel import Job, LimitError

from ..reading.symbols import replaced
from .angles import Change, declared_sign, linear_coefficients, multiples, substituted
from .finite import holds
from .selection import Solution

MAX_TURNS = 10_000
_TURN = 2 * sympy.pi


class Turns(NamedTuple):
    counts: dict[Any, range]  # the whole turns that may be added to each angle
    conditions: list[Any]  # on those angles, which can be tested only then

    def spread(self, job: Job, solution: Solution) -> Iterator[Solution]:
        bound = [x for x in self.counts if x in solution]
        for values in itertools.product(
            *([solution[x] + k * _TURN for k in self.counts[x]] for x in bound)
        ):
            job.check()
            moved = solution | dict(zip(bound, values, strict=True))
            if all(holds(relation, moved) for relation in self.conditions):
                yield moved


def _bounds(x: Any, items: list[Any]) -> tuple[Any, Any]:
    """The tightest numbers below and above it, or infinities."""
    lower, upper = [-sympy.oo], [sympy.oo]
    for item in (item for item in items if not isinstance(item, sympy.Eq | sympy.Ne)):
        slope = (linear_coefficients(gap := item.gts - item.lts, {x}) or {}).get(x, sympy.S.Zero)
        if slope.is_positive or slope.is_negative:
            bound = sympy.expand_mul(-replaced(gap, {x: sympy.S.Zero}) / slope)
            if bound.is_number and bound.is_real:
                (lower if slope.is_positive else upper).append(bound)
    return sympy.Max(*lower), sympy.Min(*upper)


def _counts(lower: Any, upper: Any) -> range | None:
    """None if (−π, π] will do."""
    if not (lower.is_finite and upper.is_finite):
        return None
    if (lower + sympy.pi).is_positive and (sympy.pi - upper).is_nonnegative:
        return None
    half = sympy.S.Half
    return range(
        int(sympy.ceiling(lower / _TURN - half)), int(sympy.floor(upper / _TURN + half)) + 1
    )


def further_turns(
    items: list[Any], change: Change, integers: set[Any]
) -> tuple[list[Any], Change, Turns]:
    """The conditions on such angles leave ``items``."""
    angles = set(multiples(items, set(change.left)))
    if not angles:
        return items, change, Turns({}, [])
    signs = [c for x in change.unknowns for c in declared_sign(x, change.values.get(x, x))]
    counts, new = {}, {}
    for x in (x for x in change.left if x in angles and x not in integers and not x.is_integer):
        if (own := _counts(*_bounds(x, items + signs))) is None:
            continue
        # Without assumptions, which would be tested before the turns are added.
        new[x] = sympy.Dummy(x.name if x.is_Symbol else str(x), real=True)
        counts[new[x]] = own
        items = items + declared_sign(x, x)
    if not new:
        return items, change, Turns({}, [])
    if math.prod(max(0, own.stop - own.start) for own in counts.values()) > MAX_TURNS:
        raise LimitError(f"the ranges of the angles span more than {MAX_TURNS:,} turns")
    left = [new.get(x, x) for x in change.left]
    change = change.then(Change(change.left, left, new, {y: x for x, y in new.items()}))
    items = substituted(items, new)

    def is_deferred(item: Any) -> bool:
        inside = linear_coefficients(item.lhs - item.rhs, set(left)) or {}
        return not isinstance(item, sympy.Eq) and not inside.keys().isdisjoint(counts)

    turns = Turns(counts, list(filter(is_deferred, items)))
    return [item for item in items if item not in turns.conditions], change, turns
