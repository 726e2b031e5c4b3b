"""Rational points which show that nested bounds have a solution, and that a row is needed.

They prove nothing by their absence. The parameters' terms are products such as N*M, as in the
bounds of loops, where a few hundred points cost less than one question to the real engine.
"""

import itertools
import operator
import random
from collections.abc import Sequence
from functools import reduce
from typing import Any

import sympy
from flint import fmpq, fmpq_mat

from sympy_cones.parallel import Job
from sympy_cones.symbolic.polyhedra.convex import Convex

from ..reading.symbols import SYMBOL_TYPES, is_bare
from .deciding import MAX_POWER

# Values of the parameters, and then points for each level. Together they take some 10 ms.
TRIALS, POINTS = 200, 80
_SIZES = [fmpq(k, 8) for k in (1, 2, 3, 5, 7, 9, 11, 13, 17, 23, 31, 47, 79, 163, 997, 9973)]
_SHARES = fmpq(1, 64), fmpq(1, 2), fmpq(63, 64)

Vector = list[fmpq]  # 1, and then a value for each column


def _values(x: Any, rng: random.Random) -> list[fmpq]:
    """Of many sizes, with its declared sign."""
    signs = [1, 1, 1, -1]
    if not is_bare(x):
        signs = [1] if x.is_nonnegative else [-1] if x.is_nonpositive else signs
    sizes = rng.choices(_SIZES, k=TRIALS)
    return [sign * size for sign, size in zip(rng.choices(signs, k=TRIALS), sizes, strict=True)]


def _trials(terms: Sequence[Any], rng: random.Random) -> list[Vector]:
    """Empty unless all the terms are products of powers of symbols."""
    products = [[f.as_base_exp() for f in sympy.Mul.make_args(term)] for term in terms]
    values: dict[Any, list[fmpq]] = {}
    for x, power in itertools.chain(*products):
        if not (isinstance(x, SYMBOL_TYPES) and power.is_Integer and abs(power) <= MAX_POWER):
            return []
        values[x] = values.get(x) or _values(x, rng)
    columns = [[fmpq(1)] * TRIALS]
    for product in products:
        powers = (values[x] if k == 1 else [a**k.p for a in values[x]] for x, k in product)
        columns.append([reduce(operator.mul, own) for own in zip(*powers, strict=True)])
    return list(map(list, zip(*columns, strict=True)))


def _products(points: Sequence[Vector], rows: Sequence[Sequence[Any]]) -> list[list[fmpq]]:
    if not (points and rows):
        return [[] for _ in points]
    found: list[list[fmpq]] = (fmpq_mat(points) * fmpq_mat(rows).transpose()).tolist()
    return found


class Witnesses:
    """``points`` satisfy the levels so far. Each step returns the indices of needed rows."""

    def __init__(self, job: Job, terms: Sequence[Any]) -> None:
        self._job, self._rng = job, random.Random(0)
        self.points = _trials(terms, self._rng)

    def restrict(self, conditions: Convex) -> set[int]:
        """A condition is needed if some point breaks no other."""
        if len(conditions.equations):
            self.points = []
        trials, self.points, needed = self.points, [], set()
        rows = [row for row, _ in conditions.listed()]
        for point, values in zip(trials, _products(trials, rows), strict=True):
            self._job.check()
            broken = list(itertools.islice((i for i, a in enumerate(values) if a <= 0), 2))
            if not broken:
                self.points.append(point)
            elif len(broken) == 1 and values[broken[0]]:
                needed.add(broken[0])
        return needed

    def extend(self, level: Convex) -> set[int]:
        """A bound is needed if at some point it alone is the tightest of its side."""
        rows = [row for row, _ in level.listed()]
        outer = list(itertools.islice(itertools.cycle(self.points), POINTS))
        solved = [[fmpq(-a, slope) for a in rest] for *rest, slope in rows]
        lower, upper = ([i for i, row in enumerate(rows) if s * row[-1] > 0] for s in (1, -1))
        self.points, needed = [], set()
        for point, ends in zip(outer, _products(outer, solved), strict=True):
            self._job.check()
            if len(level.equations):
                if len(rows) == 1:
                    self.points.append(point + ends)
                    needed.add(0)
                continue
            low = max((ends[i] for i in lower), default=None)
            high = min((ends[i] for i in upper), default=None)
            if low is None or high is None or low < high:
                alone = (end for end in (low, high) if end is not None and ends.count(end) == 1)
                needed.update(map(ends.index, alone))
                self.points.append([*point, self._between(low, high)])
        return needed

    def _between(self, low: fmpq | None, high: fmpq | None) -> fmpq:
        """Often near an end, where later bounds differ most."""
        if low is None:
            low = -fmpq(256) if high is None else high - 256 - abs(high)
        if high is None:
            high = low + 256 + 2 * abs(low)
        return low + (high - low) * self._rng.choice(_SHARES)
