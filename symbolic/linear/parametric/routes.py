"""Which method suits a square block."""

from collections.abc import Sequence

from sympy_cones.parallel import Job

from . import minors
from .ring import Ring, Row

# Past this size, the minors of even a band outnumber the steps of elimination too far.
MOST_EXPANDED_ROWS = 64


def expansion(job: Job, ring: Ring, rows: Sequence[Row]) -> minors.Plan | None:
    """A plan for the minors, if they should be quicker than elimination."""
    size, variables = len(rows), ring.context.nvars()
    if size > MOST_EXPANDED_ROWS:
        return None
    # Each further variable lengthens elimination's products of two minors about threefold.
    steps = size * sum(map(len, rows))
    return minors.plan(job, rows, steps * 3 ** min(variables - 1 + bool(ring.circles), 7))


def is_dense(rows: Sequence[Row], unknowns: int) -> bool:
    return 3 * sum(map(len, rows)) > len(rows) * unknowns
