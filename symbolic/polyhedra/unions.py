"""Unions of convex sets: differences, and fewer pieces for the same points."""

from collections.abc import Iterator, Sequence

import numpy as np

from sympy_cones.parallel import Job

from ..integers import rows as ops
from .convex import Convex, includes, is_empty
from .substitution import homogeneous, real_point

# Merging tries every pair of pieces, at about a millisecond each.
MAX_MERGED_PIECES = 48
MAX_COVERED_PARTS = 64


def _rows(convex: Convex) -> list[Convex]:
    none, rows, strict = convex.without_equations()
    return [Convex(none, rows[i, None], strict[i, None]) for i in range(len(rows))]


def _outside(half_space: Convex) -> Convex:
    return Convex(half_space.equations, ops.negated(half_space.inequalities), ~half_space.strict)


def difference(job: Job, kept: Convex, removed: Convex) -> Iterator[Convex]:
    """Disjoint sets, none of them empty, that make up ``kept`` without ``removed``."""
    for row in _rows(removed):
        if not is_empty(job, piece := kept.intersect(_outside(row))):
            yield piece
            kept = kept.intersect(row)


def is_covered(job: Job, convex: Convex, cover: Sequence[Convex]) -> bool:
    """True only if it is; the search is given up after some parts."""
    pending = [(convex, 0)]
    for _ in range(MAX_COVERED_PARTS):
        if not pending:
            return True
        piece, start = pending.pop()
        meeting = (
            i for i in range(start, len(cover)) if not is_empty(job, piece.intersect(cover[i]))
        )
        if (index := next(meeting, None)) is None:
            return False
        pending += [(rest, index + 1) for rest in difference(job, piece, cover[index])]
    return not pending


def _holds_points(job: Job, pieces: Sequence[Convex]) -> ops.Flags:
    """Entry (i, j): whether piece i holds one chosen point of piece j. No piece is empty."""
    vectors = [homogeneous(real_point(job, piece) or []) for piece in pieces]
    points = ops.pack(vectors, pieces[0].width)
    table = []
    for piece in pieces:
        _, rows, strict = piece.without_equations()
        table.append((ops.multiply(job, rows, points)[:, :, 0] >= strict[:, None]).all(axis=0))
    return np.array(table)


def unsubsumed(job: Job, pieces: Sequence[Convex]) -> list[int]:
    """The positions of pieces that make up the union, none of them inside the rest."""
    if len(pieces) < 2:
        return list(range(len(pieces)))
    holds = _holds_points(job, pieces)
    kept = np.ones(len(pieces), np.bool_)
    for j in reversed(range(len(pieces))):
        job.report("subsumed cases", len(pieces) - j, len(pieces))
        kept[j] = False
        holders = ops.where(holds[:, j] & kept).tolist()
        kept[j] = not any(includes(job, pieces[i], pieces[j]) for i in holders)
        if kept[j] and holders and len(pieces) <= MAX_MERGED_PIECES:
            others = [pieces[i] for i in ops.where(kept).tolist() if i != j]
            kept[j] = not is_covered(job, pieces[j], others)
    chosen: list[int] = ops.where(kept).tolist()
    return chosen


def _envelope(job: Job, first: Convex, second: Convex) -> Convex:
    """The constraints of each that the other satisfies, if need be made weak."""
    envelope = Convex.closed(first.equations[:0], first.inequalities[:0])
    for one, other in (first, second), (second, first):
        for row in _rows(one):
            if includes(job, row, other):
                envelope = envelope.intersect(row)
            elif row.strict[0] and includes(job, weak := Convex.closed(*row[:2]), other):
                envelope = envelope.intersect(weak)
    return envelope


def coalesced(job: Job, pieces: Sequence[Convex]) -> list[Convex]:
    """The same union of nonempty pieces, with two made one wherever their envelope stays in it."""
    pending = [pieces[i] for i in unsubsumed(job, pieces)]
    if len(pending) > MAX_MERGED_PIECES:
        return pending
    done: list[Convex] = []
    while pending:
        piece = pending.pop(0)
        for index, other in enumerate(done):
            if is_empty(job, Convex.closed(*piece.intersect(other)[:2])):
                continue
            envelope = _envelope(job, piece, other)
            if is_covered(job, envelope, [piece, other]):
                del done[index]
                pending.insert(0, envelope)
                break
        else:
            done.append(piece)
    return [done[i] for i in unsubsumed(job, done)]
