"""Work, counted and not timed, so that a problem takes the same route on every machine."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TypeVar

from sympy_cones.parallel import Job

T = TypeVar("T")

# Work is in estimated seconds. Most problems of exams and papers end within the first round.
FIRST_ROUND = 0.03
GROWTH = 3


class OverBudget(Exception):
    """The attempt is given up. What it has put in caches stays right."""


class Budget:
    def __init__(self, job: Job, limit: float = math.inf) -> None:
        self.job, self.spent, self.limit = job, 0.0, limit

    def require(self, work: float) -> None:
        """Before a step that cannot be left halfway."""
        if self.spent + work > self.limit:
            raise OverBudget

    def spend(self, work: float) -> None:
        self.job.check()
        self.spent += work
        if self.spent > self.limit:
            raise OverBudget

    @contextmanager
    def at_most(self, work: float) -> Iterator[None]:
        """The block is left silently when it has used that much."""
        outer, self.limit = self.limit, min(self.limit, self.spent + work)
        is_own = self.limit < outer
        try:
            with suppress(*[OverBudget] * is_own):
                yield
        finally:
            self.limit = outer

    def first_to_end(self, attempts: Sequence[tuple[float, Callable[[], T]]]) -> T:
        """They take turns, with shares of ever more work. No one way suits all problems."""
        work = FIRST_ROUND
        while len(attempts) > 1:
            for share, attempt in attempts:
                with self.at_most(share * work):
                    return attempt()
            work *= GROWTH
        return attempts[0][1]()
