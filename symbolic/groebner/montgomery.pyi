from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sympy_cones.parallel import Job

from .steps import Indices, Matrix, Products, Words

WIDE_BITS: int

class Residues:
    def __init__(self, prime: int) -> None: ...
    @property
    def words(self) -> int: ...
    def packed(self, numbers: Sequence[int]) -> NDArray[np.uint64]: ...
    def integers(self, values: NDArray[np.uint64]) -> list[int]: ...
    def multiply(
        self, job: Job, products: Products, values: NDArray[np.uint64], offset: int
    ) -> None: ...

class WideEchelon:
    def __init__(
        self, job: Job, field: Residues, matrix: Matrix, coefficients: NDArray[np.uint64]
    ) -> None: ...
    @property
    def origins(self) -> list[int]: ...
    def reduced(self, job: Job) -> tuple[Indices, Words, NDArray[np.uint64]]: ...
