import numpy as np
from numpy.typing import NDArray

from sympy_cones.parallel import Job

from .floats import FloatProblem
from .problem import Changes

class Tree:
    """Open nodes, each a proved bound in scaled units, changes of bounds and a basis."""

    @property
    def nodes(self) -> int:
        """How many were processed."""
    def __init__(self, problem: FloatProblem, history: NDArray[np.float64]) -> None:
        """The tree reads and updates ``history``: pseudo-cost sums and counts, 2 × (2n + 2)."""
    def __len__(self) -> int: ...
    def least_bound(self) -> float: ...
    def set_cutoff(self, cutoff: float) -> None:
        """Points that cost more are of no interest."""
    def push(self, bound: float, changes: Changes, basis: bytes) -> None: ...
    def pop(self) -> tuple[float, Changes, bytes]:
        """Remove the best node. The tree must not be empty."""
    def run(self, job: Job, nodes: int, seconds: float) -> int:
        """Search. Unless 0 is returned, the current node is now the caller's to settle."""
    def current(self) -> tuple[float, Changes, bytes]: ...
    def point(self) -> list[float]:
        """The current node's floating solution."""
