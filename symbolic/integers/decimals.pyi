import numpy as np
from numpy.typing import NDArray

from sympy_cones.parallel import Job

from .rows import Rows

def decimal_rows(job: Job, numbers: NDArray[np.float64]) -> Rows: ...
