from collections.abc import Iterable

from sympy_cones.parallel import Job

from .steps import Matrix

class Row:
    """A polynomial's coefficients, lead first."""

    def __init__(self, coefficients: Iterable[int]) -> None: ...

class Clearing:
    scale: int  # It only grows, so that a later row seldom needs more.

    def __init__(self, matrix: Matrix, values: list[Row]) -> None: ...
    def clear(self, job: Job, number: int, noted: int) -> list[tuple[int, int, int]]:
        """Reduce that row. For pivots from ``noted`` on: the pivot, its factor and the scale."""
    def remainder(self) -> dict[int, int]:
        """By column, times the scale."""
