"""Find an integer point or prove that there is none, by Lenstra's method.

Equations are solved over the integers. Directions in which the set is unbounded leave room for
rounding, so only the bounded ones are searched: in a reduced basis, slice by slice across the
direction in which the set is thinnest. The number of slices depends on the dimension alone.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from flint import fmpq

from sympy_cones.parallel import Job

from ..integers import rows as ops
from ..integers.rows import Rows
from ..lp.tableau import Tableau
from ..polyhedra.convex import Convex
from ..polyhedra.elimination import project, tight_and_minimal
from ..polyhedra.substitution import fixed, real_point
from ..polyhedra.tightening import tightened
from .bases import Basis, flattening, integer_solutions, split_by_kernel

# Weights are integers, inverse to the widths up to this relative error.
WEIGHT_SCALE = 64

# Plain branching takes 20 µs a node and mostly ends within a few; a round of Lenstra's takes 2 ms.
QUICK_NODES = 100

Point = list[int]  # with a leading 1


class Undecided(Exception):
    """Plain branching has used up its nodes."""


def branch(job: Job, tableau: Tableau) -> Point | None:
    """Plain branching on a feasible tableau, which stays as it is.

    It goes breadth first, since a dive drifts off along unbounded edges.
    """
    pending: list[tuple[Tableau, list[int] | None]] = [(tableau, None)]
    for _ in range(QUICK_NODES):
        if not pending:
            return None
        node, row = pending.pop(0)
        if row is not None:
            node = node.copy(job)
            if node.require(job, [node.append(ops.pack([row], len(row)))]) is not None:
                continue
        scale, *_ = vertex = node.point()
        column = next((j for j, x in enumerate(vertex) if x % scale), None)
        if column is None:
            return [x // scale for x in vertex]
        below, excess = divmod(vertex[column], scale)
        down, up = [below] + [0] * (len(vertex) - 1), [-1 - below] + [0] * (len(vertex) - 1)
        down[column], up[column] = -1, 1
        pending += [(node, up), (node, down)] if 2 * excess <= scale else [(node, down), (node, up)]
    raise Undecided


def mixed_point(job: Job, convex: Convex, reals: Sequence[int]) -> list[fmpq] | None:
    """A point whose coordinates are integers outside the columns ``reals``."""
    integers = [j for j in range(1, convex.width) if j not in reals]
    if not integers:
        return real_point(job, convex)
    shadow = project(job, convex, integers) if reals else convex
    if shadow is None or (point := integer_point(job, shadow)) is None:
        return None
    values = list(map(fmpq, point[1:]))
    rest = real_point(job, fixed(job, convex.columns([0, *integers, *reals]), values))
    assert rest is not None
    found = dict(zip([*integers, *reals], values + rest, strict=True))
    return [found[j] for j in range(1, convex.width)]


def integer_point(job: Job, convex: Convex, quick: bool = True) -> Point | None:
    """With ``quick``, plain branching is tried first."""
    job.check()
    if quick:
        closed = tightened(convex, []) if convex.strict.any() else convex
        tableau = Tableau(closed.without_equations().inequalities)
        if tableau.require(job, range(len(tableau))) is not None:
            return None
        with suppress(Undecided):
            if not closed.strict.any():  # rounding leaves a constant row as it is
                return branch(job, tableau)
    level = tight_and_minimal(job, convex, [])
    if level is None:
        return None
    equations, rows, _ = level
    if len(equations):
        basis = integer_solutions(ops.unpack(equations))
        return None if basis is None else _search_lattice(job, rows, basis)
    if point := _by_rounding(job, rows):
        return point
    bounded = rows[bounded_rows(job, rows)]
    across, along = split_by_kernel(ops.unpack(bounded[:, 1:]))
    if not along:
        return _search_slices(job, rows)
    # The other rows can all be raised at once without moving the bounded ones.
    origin = [1] + [0] * (level.width - 1)
    start = _search_lattice(job, bounded, [origin, *([0, *v] for v in across)])
    return start and _search_lattice(job, rows, [start, *([0, *v] for v in along)])


def _search_lattice(job: Job, rows: Rows, basis: Basis) -> Point | None:
    """Among basis[0] plus the integer combinations of the other vectors."""
    moved = ops.narrow(ops.multiply(job, rows, ops.pack(basis, rows.shape[1])))
    weights = integer_point(job, Convex.closed(moved[:0], moved))
    return weights and [
        sum(map(int.__mul__, weights, column)) for column in zip(*basis, strict=True)
    ]


def _by_rounding(job: Job, rows: Rows) -> Point | None:
    """The integer point nearest to the centre of a unit cube that fits in the set."""
    # A row takes integer values, so > −1 is enough.
    shrunk = [[2 * b + 1 - sum(map(abs, a)), *(2 * x for x in a)] for b, *a in ops.unpack(rows)]
    tableau = Tableau(ops.pack(shrunk, rows.shape[1]))
    if tableau.require(job, range(len(rows))) is not None:
        return None
    centre = tableau.point()
    return [(2 * x + centre[0]) // (2 * centre[0]) for x in centre]


def bounded_rows(job: Job, rows: Rows) -> ops.Flags:
    directions = rows.copy()
    directions[:, 0] = 0
    tableau = Tableau(directions, points=False)
    tableau.require(job, range(len(rows)))
    return tableau.implicit_equations(job)


def _search_slices(job: Job, rows: Rows) -> Point | None:
    """For a solid polytope, given by its facets."""
    tableau = Tableau(ops.stack([rows, rows]), points=False)
    tableau.require(job, range(len(rows)))
    widths = [_extreme(job, tableau, len(rows) + i, 1) for i in range(len(rows))]
    weights = [int((WEIGHT_SCALE * max(widths) / width).floor()) for width in widths]
    *kept, step = ([0, *v] for v in flattening(ops.unpack(rows[:, 1:]), weights))
    width = rows.shape[1]
    moved = ops.multiply(job, rows, ops.pack([[1] + [0] * (width - 1), *kept, step], width))
    tableau = Tableau(ops.stack([ops.narrow(moved), ops.unit(width - 1, width)]), points=False)
    tableau.require(job, range(len(rows)))
    low, high = (_extreme(job, tableau, len(rows), direction) for direction in (-1, 1))
    for value in _from_the_middle(int(low.ceil()), int(high.floor())):
        if point := _search_lattice(job, rows, [[1, *(value * x for x in step[1:])], *kept]):
            return point
    return None


def _extreme(job: Job, tableau: Tableau, row: int, direction: int) -> fmpq:
    value = tableau.extreme(job, row, direction)
    assert value is not None
    return value


def _from_the_middle(low: int, high: int) -> Iterator[int]:
    middle = (low + high) // 2
    for count in range(high - low + 1):
        yield middle + (count + 1) // 2 if count % 2 else middle - count // 2
