"""A growing system over the integers, and which of its rows it needs."""

from collections.abc import Sequence

from sympy_cones.parallel import Job

from ..integers import rows as ops
from ..lp.tableau import Tableau
from ..polyhedra.convex import Convex
from .points import Point, Undecided, branch, integer_point

Row = Sequence[int]


class Context:
    """Rows may be short, and are then 0 in the last columns."""

    def __init__(self, job: Job, width: int) -> None:
        self._job, self._width = job, width
        self._tableau: Tableau | None = Tableau(ops.empty(0, width))  # None once it is empty
        self._rows: dict[int, Row] = {}

    def _packed(self, rows: Sequence[Row]) -> ops.Rows:
        return ops.pack(([*row, *[0] * (self._width - len(row))] for row in rows), self._width)

    def add(self, rows: Sequence[Row]) -> range:
        """Require rows ≥ 0, and return their numbers."""
        if self._tableau is None or not rows:
            return range(0)
        first = self._tableau.append(self._packed(rows))
        numbers = range(first, first + len(rows))
        self._rows.update(zip(numbers, rows, strict=True))
        if self._tableau.require(self._job, numbers) is not None:
            self._tableau = None
        return numbers

    def _search(self, tableau: Tableau, rows: Sequence[Row]) -> Point | None:
        try:
            return branch(self._job, tableau)
        except Undecided:
            packed = self._packed(rows)
            return integer_point(self._job, Convex.closed(packed[:0], packed), quick=False)

    def point(self) -> Point | None:
        if self._tableau is None:
            return None
        return self._search(self._tableau, list(self._rows.values()))

    def _drop_if_implied(self, number: int) -> bool:
        if self._tableau is None:
            return False
        row, trial = self._rows[number], self._tableau.copy(self._job)
        violated = [-1 - row[0], *(-a for a in row[1:])]
        trial.waive(self._job, number)
        if trial.require(self._job, [trial.append(self._packed([violated]))]) is None:
            others = [other for i, other in self._rows.items() if i != number]
            if self._search(trial, [*others, violated]) is not None:
                return False
        self._tableau.waive(self._job, number)
        del self._rows[number]
        return True

    def keep_needed(self, numbers: range, bounds: bool = False) -> list[Row]:
        """Drop those of these rows that no integer point of the others violates.

        With ``bounds`` they are all the rows with their last column, so each side keeps one.
        """
        # Larger coefficients are tried first, so that the simpler rows stay.
        kept = sorted(numbers, key=lambda i: sum(map(abs, self._rows[i][1:])))
        for number in kept[::-1]:
            side = self._rows[number][-1] > 0
            alone = bounds and sum((self._rows[i][-1] > 0) == side for i in kept) == 1
            if not alone and self._drop_if_implied(number):
                kept.remove(number)
        return [self._rows[number] for number in kept]

    def add_needed(self, rows: Sequence[Row], bounds: bool = False) -> list[Row]:
        return self.keep_needed(self.add(rows), bounds)
