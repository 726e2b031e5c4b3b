"""How pieces lie to each other: overlaps, their order along a loop, and shared times."""

from collections.abc import Iterator, Sequence

import numpy as np

from sympy_cones.parallel import Job

from ..integers import rows as ops
from ..integers.spaces import rank
from ..lattice.points import integer_point
from ..polyhedra.convex import Convex
from ..polyhedra.tightening import tightened
from ..polyhedra.unions import coalesced
from .domain import Domain, Layout, inequalities

# Past this many pieces overlaps stay, and are resolved by a test in the innermost loop.
MAX_SEPARATED_PIECES = 48


def separated(
    job: Job, pieces: Sequence[Convex], background: Convex, layout: Layout
) -> list[Convex]:
    """Pieces, within the background, that make up the union and seldom overlap."""
    pieces = [tightened(piece, []) for piece in pieces]
    if len(pieces) > 1:
        pieces = [p for p in pieces if integer_point(job, p.intersect(background))]
        pieces = coalesced(job, pieces)
    quotients = list(layout.definitions)
    result: list[Convex] = []
    for index, piece in enumerate(pieces):
        parts = [piece.intersect(background)]
        for earlier in pieces[:index]:
            # What lies outside a stride is no simpler to scan than the overlap.
            has_quotient = any(rows[:, quotients, 0].any() for rows in earlier[:2])
            if not has_quotient and len(result) + len(parts) < MAX_SEPARATED_PIECES:
                parts = [rest for part in parts for rest in _without(job, part, earlier)]
        result += parts
    return result


def _without(job: Job, kept: Convex, removed: Convex) -> Iterator[Convex]:
    if integer_point(job, kept.intersect(removed)) is None:
        yield kept
        return
    # Cutting along the outer loops first leaves parts that follow each other there.
    rows = ops.unpack(removed.without_equations().inequalities)
    for row in sorted(rows, key=lambda row: max(j for j, a in enumerate([1, *row]) if a)):
        outside = kept.intersect(inequalities([[-1 - row[0], *(-a for a in row[1:])]], kept.width))
        if integer_point(job, outside) is not None:
            yield outside
            kept = kept.intersect(inequalities([row], kept.width))


def _pairs(first: Convex, second: Convex, shared: Sequence[int]) -> tuple[Convex, list[int]]:
    """A point of each, equal in the shared columns; and where the second's columns went."""
    width = first.width
    own = [j for j in range(width) if j not in shared]
    places = [j if j in shared else width + own.index(j) for j in range(width)]
    total = width + len(own)
    return first.scatter(range(width), total).intersect(second.scatter(places, total)), places


def _ahead(job: Job, pairs: Convex, left: int, right: int, gap: int) -> list[int] | None:
    """A point with column ``left`` + gap ≤ column ``right``."""
    row = [-gap] + [(j == right) - (j == left) for j in range(1, pairs.width)]
    return integer_point(job, pairs.intersect(inequalities([row], pairs.width)))


def in_sequence(job: Job, pieces: Sequence[Convex], position: int) -> list[list[int]]:
    """Groups of pieces such that, for equal outer columns, each group ends before the next."""
    count = len(pieces)
    not_after = np.eye(count, dtype=np.bool_)
    for i in range(count):
        for j in range(i):
            pairs, places = _pairs(pieces[i], pieces[j], range(position))
            not_after[i, j] = _ahead(job, pairs, position, places[position], 0) is not None
            not_after[j, i] = _ahead(job, pairs, places[position], position, 0) is not None
    for k in range(count):
        not_after |= not_after[:, k, None] & not_after[k]
    groups = dict.fromkeys(tuple(ops.where(row).tolist()) for row in not_after & not_after.T)
    return sorted(map(list, groups), key=lambda group: int(not_after[:, group[0]].sum()))


def collision(job: Job, domain: Domain, times: Sequence[int]) -> tuple[list[int], list[int]] | None:
    """Two points, by column, that differ in a variable and agree in the columns ``times``."""
    unknown = [j for j in range(1, domain.width) if j not in (*domain.parameters, *times)]
    equations = domain.links.equations
    moving = [j for j in unknown if j in domain.variables or equations[:, j, 0].any()]
    if not moving or rank(ops.columns(equations, moving)) == len(moving):
        return None
    pieces = [piece.intersect(domain.background()) for piece in domain.pieces]
    for first in pieces:
        for second in pieces:
            pairs, places = _pairs(first, second, [0, *domain.parameters, *times])
            for j in set(domain.variables).difference(times):
                if point := _ahead(job, pairs, j, places[j], 1):
                    return point[: domain.width], [point[k] for k in places]
    return None
