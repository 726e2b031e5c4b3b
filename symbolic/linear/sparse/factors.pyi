from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sympy_cones.parallel import Job

from .compressed import Compressed, Indices, Words

def sign_of(permutation: Indices | Sequence[int]) -> int: ...

class Factors:
    """Of a largest minor that the prime does not divide. The prime is below 2^24.

    Pivots are chosen for little fill, or ``in_order`` as the leftmost columns that can be.
    """

    rows: Indices
    columns: Indices
    determinant: int  # 0 unless the matrix is square and nonsingular
    size: int  # the entries of both factors

    def __init__(
        self, job: Job, matrix: Compressed, prime: int, in_order: bool = False
    ) -> None: ...
    def solve(self, b: Words) -> NDArray[np.int32]:
        """The x with A x = b in the minor's rows, and 0 outside its columns."""
