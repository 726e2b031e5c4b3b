"""Linear programs that grow and shrink by their last rows, on one warm tableau.

A system is its last row, which points to those before it, so systems share their beginnings.
Column 0 is the constant. Column 1 is a margin ε in [0, 1] that every strict row must exceed.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import fmpq

from sympy_cones.parallel import Job

from ..integers import rows as ops
from .tableau import Tableau

FIRST_VARIABLE = 2
_MARGIN = 1
# The tableau begins with ε ≥ 0, ε ≤ 1, and ε as an objective.
_OWN_ROWS = [{_MARGIN: 1}, {0: 1, _MARGIN: -1}, {_MARGIN: 1}]

Entries = dict[int, int]
Point = list[int]  # by column, over the denominator in column 0; further columns are 0


class System:
    """The rows of ``before``, and Σ entries[j]·xⱼ ≥ 0 or > 0."""

    __slots__ = "before", "entries", "has_strict", "size", "width"

    def __init__(self, before: System | None, entries: Entries, strict: bool = False) -> None:
        self.before, self.entries = before, entries | {_MARGIN: -1} if strict else entries
        self.size: int = 1 + (before.size if before else 0)
        self.width: int = max(
            1 + max(entries, default=0), before.width if before else FIRST_VARIABLE
        )
        self.has_strict: bool = strict or bool(before and before.has_strict)


class Workspace(threading.local):
    """Each thread's tableau holds the system that it last looked at."""

    def __init__(self) -> None:
        self._tableau: Tableau | None = None
        self._held: list[System] = []
        self._width = 0

    def _packed(self, entries: Entries) -> ops.Rows:
        row = [0] * self._width
        for column, value in entries.items():
            row[column] = value
        return ops.pack([row], self._width)

    @contextmanager
    def _holding(self, job: Job, system: System, width: int = 0) -> Iterator[Tableau | None]:
        """None if the closure is empty. A tableau that is interrupted is not used again."""
        tableau, self._tableau, held = self._tableau, None, self._held
        if tableau is None or max(width, system.width) > self._width:
            self._width = max(width, system.width) * 3 // 2 + 2
            tableau = Tableau(ops.stack([self._packed(row) for row in _OWN_ROWS]))
            tableau.require(job, [0, 1])
            held.clear()
        missing: list[System] = []
        common: System | None = system
        while common and (common.size > len(held) or held[common.size - 1] is not common):
            missing.append(common)
            common = common.before
        del held[common.size if common else 0 :]
        tableau.truncate(job, len(_OWN_ROWS) + len(held))
        for part in reversed(missing):
            if tableau.require(job, [tableau.append(self._packed(part.entries))]) is not None:
                break
            held.append(part)
        yield tableau if len(held) == system.size else None
        self._tableau = tableau

    def point(self, job: Job, system: System) -> Point | None:
        """One that satisfies the strict rows too."""
        with self._holding(job, system) as tableau:
            if tableau is None or (system.has_strict and not tableau.extreme(job, 2, 1)):
                return None
            return tableau.point()[: system.width]

    def least(self, job: Job, system: System, objective: Entries) -> fmpq | None:
        """The infimum over a system that is not empty; None for −∞."""
        with self._holding(job, system, 1 + max(objective, default=0)) as tableau:
            assert tableau is not None
            return tableau.extreme(job, tableau.append(self._packed(objective)), -1)
