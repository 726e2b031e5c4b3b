"""Which method suits a square block."""

from collections.abc import Sequence
from itertools import pairwise
from operator import sub

from flint import fmpz_mat

from sympy_cones.parallel import Job

from . import minors
from .ring import Ring, Row

# Past this size, the minors of even a band outnumber the steps of elimination too far.
MOST_EXPANDED_ROWS = 64
# Up to this size there are few minors, and the entries need no closer look.
FEW_ROWS = 6
MOST_DIMENSION = 8
SAMPLED_TERMS = 8


def _dimension(rows: Sequence[Row]) -> int:
    """In how many directions the exponents of a minor of A vary. 1/R + i·w·C has one."""
    directions = set()
    for row in rows:
        entries = [a for j, a in row.items() if j < len(rows)]
        own = {a.monomial(k) for a in entries for k in range(min(len(a), SAMPLED_TERMS))}
        directions |= {tuple(map(sub, *pair)) for pair in pairwise(sorted(own))}
    return int(fmpz_mat(list(map(list, directions))).rank()) if directions else 0


def expansion(job: Job, ring: Ring, rows: Sequence[Row]) -> minors.Plan | None:
    """A plan for the minors, if they should be quicker than elimination."""
    if (size := len(rows)) > MOST_EXPANDED_ROWS:
        return None
    most = min(ring.context.nvars(), MOST_DIMENSION)
    dimension = min(_dimension(rows), most) if size > FEW_ROWS and most > 1 else most
    # Each further direction lengthens elimination's products of two minors about threefold.
    steps = size * sum(map(len, rows))
    return minors.plan(job, rows, steps * 3 ** max(dimension - 1 + bool(ring.circles), 0))


def is_dense(rows: Sequence[Row], unknowns: int) -> bool:
    return 3 * sum(map(len, rows)) > len(rows) * unknowns
