"""A polyhedron that is given as the shadow of another, whose own facets may be far too many."""

from __future__ import annotations

from collections.abc import Sequence

from sympy_cones.parallel import Job

from ..integers import rows as ops
from .body import Body
from .convex import Convex, is_empty, minimal
from .description import Description, canonical
from .elimination import project


class Lifted(Body):
    """The shadow of ``given`` on its first ``width`` columns."""

    given: Convex

    def __init__(self, given: Convex, width: int) -> None:
        super().__init__(given)
        self.width = width

    def is_empty(self, job: Job) -> bool:
        if self._empty is None:
            self._empty = is_empty(job, self.given)
        return self._empty

    def holds(self, job: Job, point: Sequence[int]) -> bool:
        """For a denominator, then the numerators."""
        rows = [[0] * self.given.width for _ in point[1:]]
        for j, row in enumerate(rows, 1):
            row[0], row[j] = -point[j], point[0]
        pinned = Convex.of(rows, ["=="] * len(rows), self.given.width)
        return not is_empty(job, self.given.intersect(pinned))

    def any_constraints(self, job: Job) -> Convex:
        return self.constraints(job)

    def _find_constraints(self, job: Job) -> Convex | None:
        return project(job, self.given, range(1, self.width))

    def _find_generators(self, job: Job) -> Description:
        """The shadows of the generators above, thinned out as the constraints of the dual cone."""
        if self._constraints is not None or self.is_empty(job):
            return super()._find_generators(job)
        above = Body(self.given).generators(job)
        own = (ops.columns(rows, range(self.width)) for rows in above)
        shifted = (ops.scatter(rows, range(1, self.width + 1), self.width + 1) for rows in own)
        needed = minimal(job, Convex.closed(*shifted))
        assert needed is not None, "a cone holds the origin"
        return canonical(job, Description(*needed.columns(range(1, self.width + 1))[:2]))

    def is_bounded(self, job: Job) -> bool:
        self.generators(job)
        return super().is_bounded(job)

    def project(self, job: Job, kept: Sequence[int]) -> Body:
        return Body(self.given).project(job, kept)
