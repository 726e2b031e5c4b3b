"""The block triangular form, in which a system is solved a few unknowns at a time."""

from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np

from sympy_cones.parallel import Job

from .compressed import Compressed, Indices, pattern
from .graphs import components, matching

# Rows, and as many columns. Each row has an entry in the column at its own place.
Block = tuple[list[int], list[int]]


def blocks_of(
    job: Job, matrix: Compressed, rows: Indices | None = None, columns: Indices | None = None
) -> list[Block] | None:
    """A block's rows have entries in its own columns and in those of earlier blocks.

    None if no values could make the matrix nonsingular. ``rows`` and ``columns`` are their names.
    """
    if matrix.height != matrix.width:
        return None
    column_of = matching(job, matrix.starts, matrix.columns, matrix.width)
    if (column_of < 0).any():
        return None
    order, ends = components(matrix.starts, np.argsort(column_of)[matrix.columns])
    # Within a block the given order is kept, as neighbours there tend to be neighbours in A.
    order = order[np.lexsort((order, np.repeat(np.arange(len(ends)), np.diff([0, *ends]))))]
    down = (order if rows is None else rows[order]).tolist()
    across = (column_of[order] if columns is None else columns[column_of[order]]).tolist()
    return [(down[start:stop], across[start:stop]) for start, stop in pairwise([0, *ends])]


def block_triangular(
    rows: Sequence[Collection[int]], width: int, job: Job | None = None
) -> list[Block] | None:
    """``blocks_of``, from the columns of each row."""
    starts, columns = pattern(rows)
    return blocks_of(job or Job.serial(), Compressed(starts, columns, columns, width))
