from sympy_cones.parallel import Job

from .compressed import Indices

def matching(job: Job, starts: Indices, columns: Indices, width: int) -> Indices:
    """A column of its own for as many rows as can have one, and -1 for the others."""

def components(starts: Indices, targets: Indices) -> tuple[Indices, list[int]]:
    """The nodes by strongly connected components, and where each of those ends.

    A component comes after all that it points to.
    """

def tearing(
    starts: Indices, columns: Indices, column_starts: Indices, rows: Indices
) -> tuple[list[int], list[tuple[int, int]]]:
    """Of a square matrix and its transpose: few unknowns from which the others follow, and how.

    Each row has a step (row, the unknown that it gives), with -1 if all of its own are known.
    """
