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


def sides_of(rows: Rows) -> tuple[Indices, Indices, Indices]:
    signs = rows[:, -1, 0]
    return ops.where(signs > 0), ops.where(signs < 0), ops.where(signs == 0)


def _require_room(count: int, rows: Rows, amount: str = "") -> None:
    what = f"a level of {amount}{count:,} rows without pruning"
    if count > MAX_ROWS:
        raise LimitError(f"{what} is past the limit of {MAX_ROWS:,}")
    require_memory(count * (8 * (rows.shape[1] - 1) * rows.shape[2] + 1), what)


def _look_ahead(job: Job, level: Convex) -> None:
    """Refuse now, rather than after gigabytes, if a part of the next level has too many pairs."""
    lower, upper, _ = sides_of(level.inequalities)
    if len(lower) * len(upper) > 4 * PROBED_ROWS**2:
        some = np.concatenate([side[:: 1 + len(side) // PROBED_ROWS] for side in (lower, upper)])
        probe = eliminate_last(job, Convex.closed(level.equations, level.inequalities[some]))
        lower, upper, _ = sides_of(probe.inequalities)
        _require_room(len(lower) * len(upper), probe.inequalities, "at least ")


def part(level: Convex, chosen: Indices | slice) -> Convex:
    return Convex(level.equations, level.inequalities[chosen], level.strict[chosen])


def combined(job: Job, neither: Convex, major: Convex, minor: Convex) -> Convex:
    """The rows without the last variable, then each of ``major`` with each opposite one."""
    rows, last = ops.stack([major.inequalities, minor.inequalities]), major.width - 1
    count = neither.size + major.size * minor.size
    _require_room(count, rows)
    out = ops.empty(count, last, max(rows.shape[2], neither.inequalities.shape[2]))
    out[: neither.size] = ops.widen(neither.inequalities, out.shape[2])[:, :last]
    values = ops.columns(rows, [last])
    if major.size and values[0, 0, 0] < 0:
        values = ops.negated(values)
    first, second = np.split(np.arange(len(rows), dtype=np.int32), [major.size])
    out = ops.cancel_into(job, out, neither.size, rows, values, first, second, every_pair=True)
    flags = np.zeros(count, np.bool_)
    flags[: neither.size] = neither.strict
    if major.strict.any() or minor.strict.any():
        pairs = flags[neither.size :].reshape(major.size, minor.size)
        np.logical_or(major.strict[:, None], minor.strict, out=pairs)
    return Convex(ops.empty(0, last), out, flags)


def eliminate_last(job: Job, level: Convex) -> Convex:
    """The larger side goes outermost, as it is the one that stays spread under MPI."""
    lower, upper, neither = (part(level, side) for side in sides_of(level.inequalities))
    return combined(job, neither, *((lower, upper) if lower.size >= upper.size else (upper, lower)))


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
