"""The arrays that rows.py describes, and shares with its kernel."""

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[np.int64]
Indices = NDArray[np.int32]
Flags = NDArray[np.bool_]
Bits = NDArray[np.uint64]
