from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sympy_cones.parallel import Job

def longest(rows: Sequence[Sequence[int]]) -> int:
    """The bits of the longest entry."""

def split(
    job: Job, rows: Sequence[Sequence[int]], columns: int, length: int
) -> NDArray[np.float64]:
    """Row t holds limb t of every entry, with the entry's sign. ``length`` limbs must suffice."""

def squared_lengths(job: Job, limbs: NDArray[np.float64]) -> tuple[list[int], list[int]]:
    """(q, s) such that vector i is no longer than sqrt(q[i])·2**s[i], which is at least 1.

    Limb t of its entry j is ``limbs[t, i, j]``.
    """

def weighted_sums(job: Job, digits: NDArray[np.float64], weights: NDArray[np.float64]) -> list[int]:
    """Σ digits[t, j] · weight t for each j, as ``mpz``. Row t of ``weights`` is t's limbs."""

def packed_sums(
    job: Job, digits: NDArray[np.float64], weights: NDArray[np.float64]
) -> NDArray[np.uint8]:
    """The same sums, as the rows of ``PackedIntegers``."""

def scale_rows(
    rows: NDArray[np.float64], factors: NDArray[np.float64], primes: NDArray[np.float64]
) -> None:
    """Multiply row i by factors[i] modulo primes[i], in place."""

def vector_widths() -> list[int]:
    """The numbers of lanes that this processor can run."""

def multiply(
    a: NDArray[np.float64], b: NDArray[np.float64], prime: int, lanes: int = 0
) -> NDArray[np.float64]:
    """The product modulo the prime, or unreduced for 0; by default on the widest vectors."""
