"""Fourier–Motzkin elimination with rounding, for the small systems of loop nests.

A nest has a few dozen rows, on which the polyhedral engine's arrays would cost more than the
arithmetic; and its levels are made minimal afterwards, over the integers.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sympy_cones.parallel import Job

from ..integers import rows as ops
from ..lp.tableau import Tableau
from .domain import Row

# Past this many new rows, dropping the redundant ones saves more than it costs.
PRUNED_ROWS = 6

System = dict[tuple[int, ...], int]  # primitive coefficients, and the tightest constant


class Levels(NamedTuple):
    """If there are ``equations``, they are to be substituted and the rest is not filled in."""

    equations: list[Row]
    conditions: list[Row]
    bounds: list[list[Row]]  # per column, ending with it


def _add(system: System, rows: Iterable[Row]) -> bool:
    """False if one of the rows cannot hold."""
    for constant, *slopes in rows:
        content = math.gcd(*slopes)
        if content:
            key = tuple(slopes) if content == 1 else tuple(a // content for a in slopes)
            system[key] = min(constant // content, system.get(key, constant // content))
        elif constant < 0:
            return False
    return True


def _listed(system: System) -> list[Row]:
    return [(constant, *slopes) for slopes, constant in system.items()]


def _examined(job: Job, system: System, width: int, prune: bool) -> tuple[list[Row], System] | None:
    """The implicit equations, and the rows that are needed. None if there is no real point."""
    rows = _listed(system)
    tableau = Tableau(ops.pack(rows, width), points=False)
    if tableau.require(job, range(len(rows))) is not None:
        return None
    equations = [rows[i] for i in tableau.implicit_equations(job).nonzero()[0]]
    if prune and not equations:
        everything, weak = np.arange(len(rows), dtype=np.int32), np.zeros(len(rows), np.uint8)
        gone = tableau.redundant(job, everything, weak).tolist()
        system = {k: c for (k, c), out in zip(system.items(), gone, strict=True) if not out}
    return equations, system


def levels_of(job: Job, rows: Iterable[Row], width: int, first: int) -> Levels | None:
    """Eliminate the columns from the last down to ``first``. None if no integer point is left."""
    system: System = {}
    made = list(rows)
    bounds: list[list[Row]] = []
    for size in range(width, first - 1, -1):
        if not _add(system, made):
            return None
        if made:
            if (examined := _examined(job, system, size, len(made) > PRUNED_ROWS)) is None:
                return None
            equations, system = examined
            if equations:
                return Levels(equations, [], [])
        if size == first:
            break
        level: list[Row] = [
            (constant, *slopes) for slopes, constant in system.items() if slopes[-1]
        ]
        bounds.append(level)
        system = {slopes[:-1]: constant for slopes, constant in system.items() if not slopes[-1]}
        made = []
        for *lower, p in (row for row in level if row[-1] > 0):
            job.check()
            for *upper, q in (row for row in level if row[-1] < 0):
                made.append([p * b - q * a for a, b in zip(lower, upper, strict=True)])
    return Levels([], _listed(system), bounds[::-1])
