"""Unpruned elimination with the rows spread over ranks, after Šimeček et al.

A rank holds a level as segments. The level's order is segment by segment and, within one, rank by
rank, which is the order of the serial algorithm.
"""

import itertools
from collections.abc import Sequence
from functools import partial, reduce
from typing import NamedTuple

import numpy as np
from flint import fmpq

from sympy_cones.parallel import Job
from sympy_cones.parallel.mpi.calls import Kept
from sympy_cones.parallel.mpi.team import RankTeam

from ..integers import rows as ops
from .convex import Convex
from .substitution import End, choose, interval
from .unpruned import combined, part, sides_of

# A level up to this size is copied to every rank, where using it needs no other rank.
COPIED_ROWS = 100_000

Shard = list[Convex]
Ends = tuple[End | None, End | None]


def _joined(parts: Sequence[Convex]) -> Convex:
    return reduce(Convex.intersect, parts)


def _in_order(shards: Sequence[Shard]) -> Convex:
    return _joined([piece for segment in zip(*shards, strict=True) for piece in segment])


def _evened_out(team: RankTeam, segments: Shard) -> Convex:
    """Algorithm 5: each rank's surplus goes to those that lack rows, here without reordering."""
    counts = np.array(team.allgather([segment.size for segment in segments]))
    starts = (np.cumsum(counts.T) - counts.T.ravel()).reshape(-1, team.size)[:, team.rank].tolist()
    cuts = [int(counts.sum()) * rank // team.size for rank in range(team.size + 1)]
    outgoing = [
        [
            part(s, slice(max(0, low - at), max(0, high - at)))
            for s, at in zip(segments, starts, strict=True)
        ]
        for low, high in itertools.pairwise(cuts)
    ]
    return _in_order(team.exchange(outgoing))


def _eliminate_last(job: Job, team: RankTeam, level: Shard) -> Shard:
    categories = zip(
        *([part(s, side) for side in sides_of(s.inequalities)] for s in level), strict=True
    )
    lower, upper, neither = (_evened_out(team, list(category)) for category in categories)
    below, above = np.sum(team.allgather([lower.size, upper.size]), axis=0)
    major, minor = (lower, upper) if below >= above else (upper, lower)
    # Algorithm 6: each rank in turn broadcasts its chunk of the smaller side.
    whole = _joined([team.broadcast(minor, rank) for rank in range(team.size)])
    none = part(neither, slice(0))
    return [neither.columns(range(neither.width - 1)), combined(job, none, major, whole)]


def _tightest(ends: Sequence[Ends]) -> Ends:
    lowers, uppers = (filter(None, side) for side in zip(*ends, strict=True))
    return max(lowers, default=None), min(
        uppers, key=lambda end: (end.value, not end.strict), default=None
    )


def _own_ends(job: Job, outer: Sequence[fmpq], shard: Shard) -> Ends:
    return _tightest([interval(job, segment, outer) for segment in shard])


class SpreadLevels(NamedTuple):
    """Level 0 holds the conditions. Reading a level that was not copied is collective."""

    shards: Kept
    copies: list[Convex | None]
    row_counts: list[int]
    sizes: list[int]  # of the conditions, and of each variable's bounds
    point: list[fmpq] | None

    def level(self, index: int) -> Convex:
        copy = self.copies[index]
        return copy or _in_order(self.shards.gathered(lambda shards: shards[index]))

    def interval(self, index: int, outer: Sequence[fmpq]) -> Ends:
        if (copy := self.copies[index]) is not None:
            return interval(Job.serial(), copy, outer)
        return _tightest(self.shards.gathered(lambda s: _own_ends(Job.serial(), outer, s[index])))


def _member(
    rows: Convex, first: int, outer: list[fmpq] | None, job: Job, team: RankTeam
) -> SpreadLevels | None:
    levels = [[rows]]
    while (width := levels[-1][0].width) > max(first, 2):
        job.report("elimination", len(levels) - 1, rows.width - first)
        levels.append(_eliminate_last(job, team, levels[-1]))
    if width > first:
        levels.append([Convex.closed(ops.empty(0, 1), ops.empty(0, 1))])
    levels.reverse()
    own = [
        [sum(s.size for s in level), sum(np.count_nonzero(s.inequalities[:, -1, 0]) for s in level)]
        for level in levels
    ]
    counts, bounds = np.array(team.allgather(own)).sum(axis=0).T.tolist()
    copies = [
        _in_order(team.allgather(level)) if count <= COPIED_ROWS else None
        for level, count in zip(levels, counts, strict=True)
    ]
    point = None if outer is None else list(outer)
    for level in levels[1:] if point is not None else ():
        assert point is not None
        point.append(
            choose(*_tightest(team.allgather(_own_ends(job, point, level))))
        )  # Algorithm 7
    found = SpreadLevels(Kept(levels), copies, counts[::-1], [counts[0], *bounds[1:]], point)
    return None if team.rank else found


def spread_bounds(job: Job, convex: Convex, first: int, outer: list[fmpq] | None) -> SpreadLevels:
    """With values ``outer`` for the parameters, a point is found by back substitution."""
    split = convex.without_equations()
    split = split._replace(inequalities=ops.primitive(job, split.inequalities))
    cuts = [split.size * rank // job.ranks() for rank in range(job.ranks() + 1)]
    shares = (part(split, slice(*cut)) for cut in itertools.pairwise(cuts))
    found: SpreadLevels = job.on_ranks([partial(_member, share, first, outer) for share in shares])[
        0
    ]
    return found
