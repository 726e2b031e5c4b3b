"""A proving search, depth first, that the floating kernel guides.

The optimum is known by now, so no node is kept or dropped for another's sake. The kernel reports
the bounds that it propagates; one is derived only when a leaf's proof comes to use it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from flint import fmpq

from sympy_cones.parallel import Job
from sympy_cones.parallel.polling import polled
from sympy_cones.symbolic.lp import solve_lp
from sympy_cones.symbolic.lp.program import ONE, Sparse

from ..floats import LARGEST_BOUND, FloatProblem, exact, round_down, short_fraction
from ..kernel.tree import BOUNDED, BRANCHED, CONFLICT, OPEN, REFUTED, Tree
from ..problem import IntegerProgram
from .ledger import Fact, Ledger, Sum, Term, add_up

# Multipliers of this many bits mostly suffice, and make the text half as long.
SHORT_BITS = 28


class PastFloats(Exception):
    """A branching value is too large for the kernel."""


@dataclass(slots=True, eq=False)
class _Bound:
    variable: int
    is_upper: bool
    side: fmpq
    time: int  # its place on the path; −1 at the root
    number: int | None  # None until it is derived
    reason: int = 0  # twice a row, plus 1 for its lower side
    previous: _Bound | None = None


def _shortened(number: float) -> fmpq:
    mantissa, exponent = math.frexp(number)
    return exact(math.ldexp(round(mantissa * 2**SHORT_BITS), exponent - SHORT_BITS))


class GuidedProof:
    def __init__(
        self,
        job: Job,
        ledger: Ledger,
        problem: IntegerProgram,
        image: FloatProblem,
        goal: fmpq | None,
    ) -> None:
        self._job, self._ledger, self._problem, self._image = job, ledger, problem, image
        self._goal, self._statement = goal, ledger.goal(goal)
        self._rows = problem.relaxation.rows
        self._sides = [
            [ledger.known(row, is_upper) for is_upper in (False, True)]
            for row in problem.relaxation.each_row()
        ]
        self._latest: dict[tuple[int, bool], _Bound | None] = {}
        for j in polled(range(size := len(problem.relaxation.cost))):
            for is_upper in False, True:
                fact = ledger.known({j: ONE}, is_upper)
                self._latest[j, is_upper] = fact and _Bound(j, is_upper, fact.side, -1, fact.number)
        self._path: list[_Bound] = []
        self._tree = Tree(image, np.zeros((4, 2 * size + 2)), problem.cost_step is None)
        if goal is not None:
            self._reaches = ledger.reaches(problem.cost, goal)
            last = goal - (problem.cost_step or 0)
            self._tree.set_cutoff(-round_down(-last * image.objective.scale))

    def _push(
        self, j: int, is_upper: bool, side: fmpq, number: int | None, reason: int = 0
    ) -> None:
        bound = _Bound(
            j, is_upper, side, len(self._path), number, reason, self._latest[j, is_upper]
        )
        self._path.append(bound)
        self._latest[j, is_upper] = bound

    def _retreat(self, length: int) -> None:
        while len(self._path) > length:
            bound = self._path.pop()
            self._latest[bound.variable, bound.is_upper] = bound.previous

    def _before(self, time: int, j: int, is_upper: bool) -> _Bound | None:
        bound = self._latest[j, is_upper]
        while bound is not None and bound.time >= time:
            bound = bound.previous
        return bound

    def _box(self, time: int, j: int, is_upper: bool) -> tuple[fmpq, Callable[[], int]] | None:
        bound = self._before(time, j, is_upper)
        return None if bound is None else (bound.side, partial(self._derived, bound))

    def _row_term(self, row: int, multiplier: fmpq) -> Term:
        fact = self._sides[row][multiplier < 0]
        assert fact is not None
        return self._rows[row], multiplier, fact

    def _derived(self, wanted: _Bound) -> int:
        pending = [wanted]
        while wanted.number is None:
            self._job.check()
            bound = pending[-1]
            row, direction = self._rows[bound.reason >> 1], 1 if bound.reason & 1 else -1
            others = (
                self._before(bound.time, j, direction * entry > 0)
                for j, entry in row.items()
                if j != bound.variable
            )
            if bound.number is not None:
                pending.pop()
            elif missing := [other for other in others if other and other.number is None]:
                pending += missing
            else:
                sign = -1 if bound.is_upper else 1
                target = {bound.variable: fmpq(sign)}
                term = self._row_term(bound.reason >> 1, sign / row[bound.variable])
                total = add_up(target, [term], partial(self._box, bound.time), lambda _: True)
                assert total is not None
                statement = self._ledger.statement(
                    {bound.variable: ONE}, bound.is_upper, bound.side
                )
                bound.number = self._ledger.conclude(
                    target, total, sign * bound.side, statement, sign
                )
        return wanted.number

    def _close(self, multipliers: Sparse, refuting: bool) -> int | None:
        """Try exact multipliers of the rows."""
        if any(self._sides[i][y < 0] is None for i, y in multipliers.items() if y):
            return None
        terms = [self._row_term(i, y) for i, y in multipliers.items() if y]
        box = partial(self._box, len(self._path))
        if refuting:
            total = add_up({}, terms, box, lambda side: side > 0)
            return total and self._ledger.refute(total)
        if self._goal is None or not (
            total := add_up(self._problem.cost, terms, box, self._reaches)
        ):
            return None
        sign = -1 if self._ledger.maximize else 1
        return self._ledger.conclude(self._problem.cost, total, self._goal, self._statement, sign)

    def _close_by_floats(self, near: dict[int, float], verdict: int) -> int | None:
        scale = ONE if verdict == REFUTED else self._image.objective.scale
        readings = [short_fraction] if verdict == OPEN else [_shortened, exact]
        for read in readings:
            values = {i: read(y) for i, y in polled(near.items())}
            scaled = {
                i: y * self._image.rows[i].scale / scale for i, y in polled(values.items()) if y
            }
            if (number := self._close(scaled, verdict == REFUTED)) is not None:
                return number
        return None

    def _crossing(self) -> int | None:
        for j in polled(range(len(self._problem.relaxation.cost))):
            lower, upper = self._latest[j, False], self._latest[j, True]
            if lower and upper and lower.side > upper.side:
                multipliers = {self._derived(lower): ONE, self._derived(upper): -ONE}
                return self._ledger.refute(Sum(multipliers, lower.side - upper.side))
        return None

    def _settle_exactly(self, basis: bytes) -> int | tuple[int, int]:
        """A proof, or a variable and the value to split it after."""
        if (number := self._crossing()) is not None:
            return number
        integral = (b for b in self._path if b.variable in self._problem.integer_set)
        changes = {(b.variable, b.is_upper): int(b.side) for b in integral}
        relaxed = solve_lp(self._job, self._problem.restricted(changes), basis)
        if (number := self._close(relaxed.duals, relaxed.status == "infeasible")) is not None:
            return number
        variable = self._problem.most_fractional(relaxed.point)
        assert variable is not None, "there is a better point than the optimum"
        if abs(relaxed.point[variable]) >= LARGEST_BOUND:
            raise PastFloats
        return variable, int(relaxed.point[variable].floor())

    def _node(self, state: Any, change: tuple[int, bool, float] | None) -> Generator[Any, int, int]:
        """Yields each child's arguments and is sent its proof; returns its own."""
        verdict, deductions, detail, state = self._tree.examine(self._job, state, change)
        for j, is_upper, side, reason in polled(deductions):
            if (old := self._latest[j, is_upper]) is None or (exact(side) < old.side) == is_upper:
                self._push(j, is_upper, exact(side), None, reason)
        found: int | tuple[int, int] | None = detail if verdict == BRANCHED else None
        if verdict == CONFLICT and detail >= 0:
            found = self._close({detail >> 1: ONE if detail & 1 else -ONE}, True)
        elif verdict in (REFUTED, BOUNDED, OPEN):
            found = self._close_by_floats(detail, verdict)
        if found is None:
            found = self._settle_exactly(state[2])
        if isinstance(found, int):
            return found
        (j, below), length = found, len(self._path)
        proofs: list[Any] = []
        for is_upper, side in (True, below), (False, below + 1):
            fact: Fact = self._ledger.assume({j: ONE}, is_upper, fmpq(side))
            self._push(j, is_upper, fact.side, fact.number)
            proofs += [(yield state, (j, is_upper, side)), fact]
            self._retreat(length)
        return self._ledger.unsplit(self._statement, *proofs)

    def run(self, basis: bytes) -> None:
        run_nested(self._job, self._node, ((None, None, basis, None), None))


def run_nested(job: Job, node: Callable[..., Any], root: tuple[Any, ...]) -> None:
    """Recursion on a stack of generators, as a tree may be deeper than Python's own."""
    stack, proof, count = [node(*root)], None, 0
    while stack:
        try:
            stack.append(node(*stack[-1].send(proof)))
            proof, count = None, count + 1
            job.report("nodes of the proof", count)
        except StopIteration as end:
            stack.pop()
            proof = end.value
