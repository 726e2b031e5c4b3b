"""The papers' plain Fourier–Motzkin elimination: every lower bound with every upper bound."""

import numpy as np

from sympy_cones.parallel import Job, LimitError, require_memory

from ..integers import rows as ops
from ..integers.rows import Indices, Rows
from .convex import Convex
from .elimination import Levels

# Rows are indexed by 32-bit integers.
MAX_ROWS = 2**31 - 1
# So many lower and upper bounds can already show that the level after next is past that limit.
PROBED_ROWS = 500


def _sides(rows: Rows) -> tuple[Indices, Indices, Indices]:
    signs = rows[:, -1, 0]
    return ops.where(signs > 0), ops.where(signs < 0), ops.where(signs == 0)


def _require_room(count: int, rows: Rows, amount: str = "") -> None:
    what = f"a level of {amount}{count:,} rows without pruning"
    if count > MAX_ROWS:
        raise LimitError(f"{what} is past the limit of {MAX_ROWS:,}")
    require_memory(count * (8 * (rows.shape[1] - 1) * rows.shape[2] + 1), what)


def _look_ahead(job: Job, level: Convex) -> None:
    """Refuse now, rather than after gigabytes, if a part of the next level has too many pairs."""
    lower, upper, _ = _sides(level.inequalities)
    if len(lower) * len(upper) > 4 * PROBED_ROWS**2:
        some = np.concatenate([side[:: 1 + len(side) // PROBED_ROWS] for side in (lower, upper)])
        part = eliminate_last(job, Convex.closed(level.equations, level.inequalities[some]))
        lower, upper, _ = _sides(part.inequalities)
        _require_room(len(lower) * len(upper), part.inequalities, "at least ")


def eliminate_last(job: Job, level: Convex) -> Convex:
    _, rows, strict = level
    last = level.width - 1
    lower, upper, neither = _sides(rows)
    count = len(neither) + len(lower) * len(upper)
    _require_room(count, rows)
    out = ops.empty(count, last, rows.shape[2])
    out[: len(neither)] = rows[neither, :last]
    values = ops.columns(rows, [last])
    out = ops.cancel_into(job, out, len(neither), rows, values, lower, upper, every_pair=True)
    flags = np.zeros(count, np.bool_)
    if strict.any():
        flags[: len(neither)] = strict[neither]
        pairs = flags[len(neither) :].reshape(len(lower), len(upper))
        np.logical_or(strict[lower, None], strict[upper], out=pairs)
    return Convex(ops.empty(0, last), out, flags)


def unpruned_bounds(job: Job, convex: Convex, first: int) -> Levels:
    """Like ``nested_bounds``. An equation is two inequalities, and no row is ever dropped."""
    split = convex.without_equations()
    systems = [split._replace(inequalities=ops.primitive(job, split.inequalities))]
    # Without parameters nothing is left to constrain, and the papers stop at the first variable.
    while systems[-1].width > max(first, 2):
        job.report("elimination", len(systems) - 1, convex.width - first)
        if systems[-1].width - 1 > max(first, 2):
            _look_ahead(job, systems[-1])
        systems.append(eliminate_last(job, systems[-1]))
    if systems[-1].width > first:
        systems.append(Convex.closed(ops.empty(0, 1), ops.empty(0, 1)))
    return Levels(systems[-1], systems[-2::-1], [system.size for system in systems])
