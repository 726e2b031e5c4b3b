import numpy as np
from numpy.typing import NDArray

def decimal_rows(numbers: NDArray[np.float64]) -> tuple[list[list[int]], list[int]]: ...
