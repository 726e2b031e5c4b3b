"""Linear programs with few free variables and many rows: a fraction-free dual simplex method.

A basis is n constraints, one in each slot. It is kept as its vertex and, for each slot, the edge
that leaves that constraint and stays on the others. These are integer vectors
(weight, x₁, …, xₙ, objective) over one denominator, the weight of the vertex.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import mul
from typing import Literal

from flint import fmpq, fmpz_mat

from sympy_cones.parallel import Job

Vector = list[int]
EMPTY = -1
# Bland's rule, which is slow but cannot cycle, follows this many pivots without progress.
STALL_PIVOTS = 30


@dataclass(frozen=True)
class DenseResult:
    """The answer with its proof. Multipliers y are for the rows, then the equations.

    optimal:     objective + Σ yᵢaᵢ = 0 and Σ yᵢbᵢ = value, which ``point`` attains;
    infeasible:  Σ yᵢaᵢ = 0 and Σ yᵢbᵢ < 0;
    unbounded:   ``point`` is feasible and the objective grows for ever along ``ray``.
    """

    status: Literal["optimal", "infeasible", "unbounded"]
    value: fmpq = field(default_factory=fmpq)
    point: list[fmpq] = field(default_factory=list)
    ray: list[fmpq] = field(default_factory=list)
    multipliers: list[fmpq] = field(default_factory=list)


def maximize_dense(
    job: Job,
    objective: Sequence[int],
    rows: Sequence[Sequence[int]],
    equations: Sequence[Sequence[int]] = (),
) -> DenseResult:
    """Maximise objective·x over free x with b + a·x ≥ 0 for each row (b, a₁, …, aₙ), and = 0
    for each equation."""
    basis = _Basis(job, objective, rows, equations)
    conflict = basis.fill_slots()
    if conflict is not None:
        return basis.infeasible(conflict)
    ray = basis.rising_line() or basis.bound_objective()
    if ray is not None:
        basis.make_vertex_optimal()
    conflict = basis.reach_feasibility()
    if conflict is not None:
        return basis.infeasible(conflict)
    weight, *point, value = basis.vertex
    exact = [fmpq(entry, weight) for entry in point]
    if ray is not None:
        return DenseResult("unbounded", point=exact, ray=[fmpq(entry) for entry in ray[1:-1]])
    duals = basis.multipliers([-edge[-1] for edge in basis.edges])
    return DenseResult("optimal", fmpq(value, weight), exact, multipliers=duals)


def _dot(row: Sequence[int], vector: Vector) -> int:
    return sum(map(mul, row, vector))


class _Basis:
    def __init__(
        self,
        job: Job,
        objective: Sequence[int],
        rows: Sequence[Sequence[int]],
        equations: Sequence[Sequence[int]],
    ) -> None:
        size = len(objective)
        self.job = job
        self.count = len(rows)
        self.constraints = [*rows, *equations]
        self.matrix = fmpz_mat(self.count, size + 1, [entry for row in rows for entry in row])
        self.slots = [EMPTY] * size
        self.vertex = [1] + [0] * (size + 1)
        self.edges = [[0] * (size + 1) + [cost] for cost in objective]
        for slot, edge in enumerate(self.edges):
            edge[slot + 1] = 1
        self.loose: list[int] = []  # the slots that hold inequalities
        self.stalled = 0

    def rates(self, index: int) -> Vector:
        row = self.constraints[index]
        return [_dot(row, edge) for edge in self.edges]

    def pivot(self, slot: int, index: int, rates: Vector) -> None:
        self.job.check()
        old, new, along = self.vertex[0], rates[slot], self.edges[slot]
        if new < 0:
            new, along = -new, [-entry for entry in along]

        def slide(vector: Vector, rate: int) -> Vector:
            if rate == 0 and new == old:
                return vector
            return [(new * v - rate * a) // old for v, a in zip(vector, along, strict=True)]

        self.stalled = 0 if along[-1] else self.stalled + 1
        self.vertex = slide(self.vertex, _dot(self.constraints[index], self.vertex))
        self.edges = [
            along if other == slot else slide(edge, rates[other])
            for other, edge in enumerate(self.edges)
        ]
        self.slots[slot] = index

    def fill_slots(self) -> int | None:
        """Enter the equations, then rows, while the rank grows. Return an impossible equation."""
        for index in range(self.count, len(self.constraints)):
            rates = self.rates(index)
            slot = next(
                (k for k, rate in enumerate(rates) if rate and self.slots[k] == EMPTY), None
            )
            if slot is not None:
                self.pivot(slot, index, rates)
            elif _dot(self.constraints[index], self.vertex):
                return index
        for slot, held in enumerate(self.slots):
            if held == EMPTY:
                edge = self.edges[slot]
                uphill = edge if edge[-1] >= 0 else [-entry for entry in edge]
                row = self.violated(uphill)
                if row is None:
                    row = self.violated([-entry for entry in uphill])
                if row is not None:
                    self.pivot(slot, row, self.rates(row))
                    self.loose.append(slot)
        self.stalled = 0
        return None

    def violated(self, vector: Vector) -> int | None:
        """A row that is negative on the vector: the most negative, or Bland's first."""
        values = (self.matrix * fmpz_mat(len(vector) - 1, 1, vector[:-1])).entries()
        if self.stalled >= STALL_PIVOTS:
            return next((index for index, value in enumerate(values) if value < 0), None)
        least = min(values, default=None)
        return values.index(least) if least is not None and least < 0 else None

    def leaving(self, rates: Vector) -> int | None:
        """The slot whose multiplier first reaches zero as the entering row's grows."""
        best, best_dual, best_rate = None, 1, 0
        for slot in self.loose:
            dual, rate = -self.edges[slot][-1], rates[slot]
            if dual < 0:
                dual, rate = -dual, -rate
            if rate > 0:
                excess = dual * best_rate - best_dual * rate
                if best is None or (excess, self.slots[slot]) < (0, self.slots[best]):
                    best, best_dual, best_rate = slot, dual, rate
        return best

    def rising_line(self) -> Vector | None:
        """An edge of an empty slot meets no row in either direction."""
        for held, edge in zip(self.slots, self.edges, strict=True):
            if held == EMPTY and edge[-1]:
                return edge if edge[-1] > 0 else [-entry for entry in edge]
        return None

    def bound_objective(self) -> Vector | None:
        """Phase one: pivot until no edge rises, or return a rising ray."""
        while rising := [self.edges[slot] for slot in self.loose if self.edges[slot][-1] > 0]:
            direction = [sum(entries) for entries in zip(*rising, strict=True)]
            row = self.violated(direction)
            if row is None:
                return direction
            rates = self.rates(row)
            slot = self.leaving(rates)
            assert slot is not None
            self.pivot(slot, row, rates)
        return None

    def make_vertex_optimal(self) -> None:
        """Replace the objective by one that falls along every edge."""
        rows = [self.constraints[self.slots[slot]] for slot in self.loose]
        for vector in (self.vertex, *self.edges):
            vector[-1] = -sum(_dot(row, vector) for row in rows)

    def reach_feasibility(self) -> int | None:
        """Phase two: enter violated rows. Return one that no edge can mend."""
        while (row := self.violated(self.vertex)) is not None:
            rates = self.rates(row)
            slot = self.leaving(rates)
            if slot is None:
                return row
            self.pivot(slot, row, rates)
        return None

    def multipliers(self, numerators: Vector) -> list[fmpq]:
        result = [fmpq()] * len(self.constraints)
        for index, numerator in zip(self.slots, numerators, strict=True):
            if index != EMPTY:
                result[index] = fmpq(numerator, self.vertex[0])
        return result

    def infeasible(self, index: int) -> DenseResult:
        sign = 1 if _dot(self.constraints[index], self.vertex) < 0 else -1
        farkas = self.multipliers([-sign * rate for rate in self.rates(index)])
        farkas[index] = fmpq(sign)
        return DenseResult("infeasible", multipliers=farkas)
