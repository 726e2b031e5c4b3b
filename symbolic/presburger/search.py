"""A point of a formula with many choices, such as a puzzle, without multiplying it out."""

import math
from collections import defaultdict
from contextlib import suppress

from sympy_cones.parallel import Job

from .affine import Affine, substituted, tidy
from .algebra import FEW_CHOICES, Choice, Formula, holds, rules_in, unfolded
from .deciding import Piece, is_feasible, mask_of, point_of, variables_in
from .ranges import narrowest

# Trying values finds a point of a small box soonest, but cannot reason about wide ranges. It takes
# turns with splitting, whose steps cost many times as much.
FIRST_TRIALS, TRIALS_PER_SPLIT, GROWTH = 3000, 30, 4
MOST_VALUES = 64

Point = dict[int, int]


class _GivenUp(Exception):
    pass


class _Trials:
    """The variable with the fewest values gets each in turn."""

    def __init__(self, job: Job, choices: list[Choice], most: int) -> None:
        self._job, self._left = job, most
        self._choices = [(mask_of(rules_in(choice)), choice) for choice in choices]
        self._mask = mask_of(rules_in(tuple(choices)))

    def point(self, rules: Piece, point: Point, given: int) -> Point | None:
        if not (variables := variables_in((mask_of(rules) | self._mask) & ~given)):
            return point
        self._left -= 1
        if (narrow := narrowest(rules, variables, MOST_VALUES)) is None or self._left < 0:
            raise _GivenUp
        x, values = narrow
        self._job.check()
        given |= 1 << x
        due = [choice for mask, choice in self._choices if mask >> x & 1 and not mask & ~given]
        for value in values:
            own = point | {x: value}
            if all(holds(choice, own) for choice in due):
                rest = _fixed(rules, x, value)
                if rest is not None and (found := self.point(rest, own, given)) is not None:
                    return found
        return None


def _fixed(rules: Piece, x: int, value: int) -> Piece | None:
    return tidy(substituted(rules, {x: Affine(value)}))


def _by_splitting(job: Job, pending: list[Formula], wants_point: bool, most: float) -> Point | None:
    """Only a choice that the point of the other rules breaks is split."""
    while pending:
        if (most := most - 1) < 0:
            raise _GivenUp
        rules, choices = unfolded(pending.pop())
        if not is_feasible(job, rules):
            continue
        broken = choices
        if len(choices) > FEW_CHOICES or (wants_point and not choices):
            point = defaultdict(int, point_of(job, rules) or {})
            if not (broken := [choice for choice in choices if not holds(choice, point)]):
                return dict(point)
        elif not choices:
            return {}
        choice = min(broken, key=len)
        rest = (*rules, *(other for other in choices if other is not choice))
        pending += [(part, rest) for part in reversed(choice)]
    return None


def find_point(job: Job, formula: Formula, wants_point: bool = True) -> Point | None:
    """A variable that it lacks is 0. Unless a point is wanted, any dict means that there is one."""
    rules, choices = unfolded(formula)
    pending, most = [formula], FIRST_TRIALS
    if len(choices) <= FEW_CHOICES:
        return _by_splitting(job, pending, wants_point, math.inf)
    constant = (choice for choice in choices if not mask_of(rules_in(choice)))
    if (piece := tidy(rules)) is None or not all(holds(choice, {}) for choice in constant):
        return None
    while True:
        with suppress(_GivenUp, RecursionError):
            return _Trials(job, choices, most).point(piece, {}, 0)
        with suppress(_GivenUp):
            return _by_splitting(job, pending, wants_point, most / TRIALS_PER_SPLIT)
        most *= GROWTH
