"""The linear algebra that a computation asks for, free of coefficients.

All coefficients lie in one growing array, and are named by their offsets in it. The same steps
therefore serve every field, and can be replayed at another prime or on another machine.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .orders import Monomial

Indices = NDArray[np.int64]
Words = NDArray[np.uint32]

# The array begins with these two constants, and the generators follow.
CONSTANTS = (-1, 1)
MINUS_ONE_AT, ONE_AT = 0, 1


class Support(NamedTuple):
    """A polynomial whose coefficients lie in the array from ``offset`` on."""

    offset: int
    monomials: list[Monomial]


class Matrix(NamedTuple):
    """Row j < pivots is monic and begins in column j. The other rows are to be reduced."""

    pivots: int
    width: int
    rows: Indices  # per row: its start in ``columns``, its length, its offset in the array
    columns: Words

    @property
    def targets(self) -> int:
        return len(self.rows) - self.pivots


class Shape(NamedTuple):
    """A reduced echelon form, with columns counted from the first that is not a pivot's."""

    offset: int
    starts: Indices
    columns: Words


class Products(NamedTuple):
    """A chain of vectors, each minus a combination of rows. Each is stored with a 1 after it."""

    size: int
    rows: Indices  # as in a Matrix
    columns: Words
    chain: Indices  # per vector: its factors' offset, the first row that they multiply, how many
