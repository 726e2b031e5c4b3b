"""The double description method: from a cone's inequalities to its lines and extreme rays.

By duality the same step takes generators to equations and facets, so one type holds either.
"""

import math
from typing import NamedTuple

import numpy as np

from sympy_cones.parallel import Job, replicated

from ..integers import rows as ops
from ..integers.rows import Bits, Indices, Rows
from ..integers.spaces import Subspace, independent, inverse_directions, rank
from .incidence import Incidence
from .rays import CUT_SECONDS, Rays, adjacent_pairs, maximal_sets

# Cutting by a row costs a thousand times more than evaluating it at a ray. So where there are this
# many rows per column, one in SAMPLE_STEP goes first, and those that it implies are dropped.
SIFTED_ROWS = 200
SAMPLE_STEP = 16
# In general position the deepest cut keeps the intermediate cones smallest. From this many rays
# on, looking for it costs less than the cut.
GREEDY_RAYS = 512
GREEDY_CANDIDATES = 64
GREEDY_SAMPLE = 128


class Description(NamedTuple):
    """(equations, inequalities row · x ≥ 0) of a cone, or its (lines, rays)."""

    linear: Rows
    conic: Rows

    @property
    def width(self) -> int:
        return int(self.conic.shape[1])


def canonical(job: Job, description: Description) -> Description:
    """The same cone, with an echelon basis and distinct, sorted, nonzero rows reduced by it."""
    space = Subspace.spanned_by(description.linear)
    conic = ops.in_order(job, space.reduce(job, description.conic))
    nonzero = np.concatenate([[], *(conic[b, :, 0].any(axis=1) for b in ops.blocks(conic))]) > 0
    return Description(space.basis, conic if nonzero.all() else ops.take(conic, ops.where(nonzero)))


class Conversion:
    """A conversion that can pause, for callers who have another method to fall back on.

    It starts from the paper's change of variables: a basis among the rows bounds a simplicial
    cone, whose rays are the columns of the inverse. The other rows then cut it one by one.
    """

    def __init__(self, job: Job, constraints: Description) -> None:
        self._width = constraints.width
        equations = Subspace.spanned_by(constraints.linear).basis
        # Lexicographic order keeps the intermediate cones small on degenerate input.
        rows = ops.stack([equations, _sifted(job, equations, ops.in_order(job, constraints.conic))])
        basis = independent(rows)
        self._lines = rows[:0]
        self._columns = list(range(self._width))
        if len(basis) < self._width:
            # Rays are taken modulo lines, by leaving out the coordinates that the lines fix.
            lines = Subspace.spanned_by(rows[basis]).complement()
            self._lines, self._columns = lines.basis, lines.free
            rows = ops.columns(rows, self._columns)
        self.rays = _simplicial_cone(rows[basis], len(equations))
        self._rows = np.delete(rows, basis, axis=0)
        self._done = 0

    def advance(self, job: Job, budget: float = math.inf) -> bool:
        """Cut until done, which returns True, or for about ``budget`` seconds in all."""
        while self._done < len(self._rows) and len(self.rays):
            if self.rays.seconds > budget:
                return False
            job.report("double description", self._done, len(self._rows))
            if len(self.rays) >= GREEDY_RAYS and self.rays.is_generic:
                self._bring_forward_deepest(job)
            self.rays.cut(job, self._rows[self._done : self._done + 1])
            self._done += 1
        return True

    def _bring_forward_deepest(self, job: Job) -> None:
        """Of some of the rows to come, the one that cuts off most of a sample of the rays."""
        left = len(self._rows) - self._done
        rows = self._done + np.arange(0, left, 1 + left // GREEDY_CANDIDATES)
        sample = self.rays.sample(min(GREEDY_SAMPLE, len(self.rays) // 32))
        depth = (ops.multiply(job, self._rows[rows], sample)[:, :, 0] < 0).sum(axis=1)
        pair = [self._done, int(rows[np.argmax(depth)])]
        self._rows[pair] = self._rows[pair[::-1]]

    def result(self) -> Description:
        rays = self.rays.vectors()
        if len(self._lines):
            rays = ops.scatter(rays, self._columns, self._width)
        return Description(self._lines, rays)


def _sifted(job: Job, equations: Rows, rows: Rows) -> Rows:
    """Without the rows that a sample of them implies, if that is quick to find out."""
    if len(rows) <= SIFTED_ROWS * rows.shape[1]:
        return rows
    kept = np.random.default_rng(0).random(len(rows)) < 1 / SAMPLE_STEP
    conversion, budget = (
        Conversion(job, Description(equations, rows[kept])),
        len(rows) * CUT_SECONDS,
    )
    if not conversion.advance(job, budget / 4):
        return rows
    lines, rays = conversion.result()
    if len(rays) * len(rows) * ops.product_seconds(rows, rays) > budget:
        return rows
    kept |= ops.sign_sets(job, rows, lines, np.not_equal).any(axis=1)
    kept |= ops.sign_sets(job, rows, rays, np.less).any(axis=1)
    return rows[kept]


def _simplicial_cone(basis: Rows, equations: int) -> Rays:
    size = len(basis) - equations
    vectors = inverse_directions(basis)[equations:] if size else []
    sets = ops.as_bits(~np.eye(size, dtype=np.bool_))
    return Rays(ops.pack(vectors, len(basis)), sets, size, size, solid=True)


@replicated
def dual(job: Job, description: Description) -> Description:
    """The minimal generators of the cone with these constraints, or the other way round."""
    conversion = Conversion(job, description)
    conversion.advance(job)
    return conversion.result()


def irredundant(job: Job, description: Description, other: Description) -> Description:
    """The minimal form of ``description``, read off its incidences with its dual ``other``."""
    rows, count = description.conic, len(other.conic)
    sets = ops.sign_sets(job, rows, other.conic)
    always_tight = np.bitwise_count(sets).sum(axis=1) == count
    linear = ops.stack([description.linear, rows[always_tight]])
    rows, sets = rows[~always_tight], sets[~always_tight]
    return canonical(job, Description(linear, rows[maximal_sets(job, sets, count)]))


def edges(job: Job, sets: Bits, columns: int, dimension: int) -> Indices:
    """Every ordered pair of adjacent rays, from their incidences with the facets."""
    everyone = np.arange(len(sets), dtype=np.int32)
    return adjacent_pairs(job, Incidence(sets, columns), everyone, everyone, dimension)


@replicated
def motzkin_burger(
    job: Job, constraints: Description, generators: Description, added: Description
) -> Description:
    """The generators after more constraints, taken as they come, without changing variables."""
    lines, vectors = generators
    known = constraints.conic
    rays: Rays | None = None
    steps = [(row[None], True) for row in added.linear] + [
        (row[None], False) for row in added.conic
    ]
    for index, (row, equation) in enumerate(steps):
        job.report("Motzkin–Burger", index, len(steps))
        if ops.multiply(job, lines, row)[:, :, 0].any():
            lines, vectors = _cut_line(job, lines, vectors if rays is None else rays.vectors(), row)
            vectors, rays = (vectors[1:] if equation else vectors), None
        else:
            if rays is None:
                sets = ops.sign_sets(job, vectors, known)
                rays = Rays(vectors, sets, len(known), rank(vectors), solid=True)
            rays.cut(job, row, equation)
        known = ops.stack([known, row])
    return Description(lines, vectors if rays is None else rays.vectors())


def _cut_line(job: Job, lines: Rows, rays: Rows, row: Rows) -> Description:
    """A line crosses the hyperplane: half of it becomes the first ray, and the rest slide along
    it into the hyperplane (the paper's formulas 5 and 6).
    """
    slopes = ops.multiply(job, lines, row)[:, 0, 0]
    crossing = int(slopes.nonzero()[0][0])
    half = lines[crossing : crossing + 1]
    half = half if slopes[crossing] > 0 else ops.negated(half)
    vectors = ops.stack([half, np.delete(lines, crossing, axis=0), rays])
    others = np.arange(1, len(vectors), dtype=np.int32)
    values = ops.multiply(job, vectors, row)
    moved = ops.empty(len(others), *vectors.shape[1:])
    moved = ops.cancel_into(job, moved, 0, vectors, values, np.zeros_like(others), others)
    return Description(moved[: len(lines) - 1], ops.stack([half, moved[len(lines) - 1 :]]))
