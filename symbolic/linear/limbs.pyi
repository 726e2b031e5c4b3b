from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sympy_cones.parallel import Job

from .matrix import Doubles

def longest(rows: Sequence[Sequence[int]]) -> int:
    """The bits of the longest entry."""

def split(job: Job, rows: Sequence[Sequence[int]], columns: int, length: int) -> Doubles:
    """Row t holds limb t of every entry, with the entry's sign. ``length`` limbs must suffice."""

def weighted_sums(job: Job, digits: Doubles, weights: Doubles) -> list[int]:
    """Σ digits[t, j] · weight t for each j, as ``mpz``. Row t of ``weights`` is t's limbs."""

def packed_sums(job: Job, digits: Doubles, weights: Doubles) -> NDArray[np.uint8]:
    """The same sums, as the rows of ``PackedIntegers``."""

def vector_widths() -> list[int]:
    """The numbers of lanes that this processor can run."""

def multiply(a: Doubles, b: Doubles, prime: int, lanes: int = 0) -> Doubles:
    """The product of two matrices of residues, by default on the widest vectors."""
