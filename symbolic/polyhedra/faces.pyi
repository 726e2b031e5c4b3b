import numpy as np
from numpy.typing import NDArray

from sympy_cones.parallel import Job

from ..integers.rows import Bits
from ..lp.tableau import Tableau

def intersections(
    job: Job, start: int, stop: int, tableau: Tableau, first: Bits, second: Bits, rank: int
) -> tuple[NDArray[np.int64], int]: ...
