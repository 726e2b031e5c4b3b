import numpy as np
from numpy.typing import NDArray

from sympy_cones.parallel import Job

def divide(
    job: Job,
    graded: bool,
    flipped: bool,
    terms: NDArray[np.uint64],
    leads: NDArray[np.uint64],
    tails: NDArray[np.int64],
    factors: NDArray[np.uint64],
    spans: NDArray[np.int64],
    ends: NDArray[np.int64],
) -> tuple[NDArray[np.uint64], NDArray[np.int64]]: ...
