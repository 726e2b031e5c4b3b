import numpy as np
from numpy.typing import NDArray

from sympy_cones.parallel import Job

def improved(
    job: Job,
    nodes: NDArray[np.complex128],
    values: NDArray[np.complex128],
    shifts: NDArray[np.int64],
) -> NDArray[np.complex128]:
    """Better nodes, for the monic polynomial that is values · 2**shifts at these."""
