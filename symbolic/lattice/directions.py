"""A split that makes progress on a set whose interior has no integer point."""

from collections.abc import Sequence

from flint import fmpq, fmpz_mat

from sympy_cones.parallel import Job

from ..integers import rows as ops
from ..lp.tableau import Tableau
from ..polyhedra.convex import Convex
from ..polyhedra.elimination import project
from .bases import flattening, split_by_kernel
from .points import WEIGHT_SCALE, bounded_rows


def _ranges(job: Job, rows: ops.Rows, probes: ops.Rows) -> list[tuple[fmpq, fmpq]]:
    tableau = Tableau(ops.stack([rows, probes]), points=False)
    tableau.require(job, range(len(rows)))
    found = []
    for probe in range(len(rows), len(tableau)):
        low, high = tableau.extreme(job, probe, -1), tableau.extreme(job, probe, 1)
        assert low is not None and high is not None
        found.append((low, high))
    return found


def thin_split(job: Job, convex: Convex, integers: Sequence[int]) -> tuple[list[int], int]:
    """(d, b), over the columns ``integers``: both d·x ≤ b and d·x ≥ b + 1 cut some of the set off.

    The directions in which it is bounded are finitely many in a basis, and their ranges shrink.
    """
    shadow = project(job, convex, integers)
    assert shadow is not None
    rows = shadow.without_equations().inequalities
    bounded = rows[bounded_rows(job, rows)]
    widths = [high for _, high in _ranges(job, rows, bounded)]
    least = min((width for width in widths if width), default=fmpq(1))
    widths = [width or min(least, fmpq(1)) / WEIGHT_SCALE**2 for width in widths]
    weights = [int((WEIGHT_SCALE * max(widths) / width).floor()) for width in widths]
    slopes = fmpz_mat(ops.unpack(bounded[:, 1:]))
    across, along = split_by_kernel(ops.unpack(bounded[:, 1:]))
    moved = [list(map(int, row)) for row in (slopes * fmpz_mat(across).transpose()).tolist()]
    basis = (fmpz_mat(flattening(moved, weights)) * fmpz_mat(across)).tolist() + along
    inverse = fmpz_mat(basis).transpose().inv().tolist()[: len(across)]
    directions = [[int(entry.p) for entry in row] for row in inverse]
    ranges = _ranges(job, rows, ops.pack(([0, *d] for d in directions), rows.shape[1]))
    _, low, high, direction = min(
        (high.floor() - low.ceil(), low, high, direction)
        for (low, high), direction in zip(ranges, directions, strict=True)
        if low < high or low.q != 1
    )
    return direction, int(((low + high) / 2).floor())
