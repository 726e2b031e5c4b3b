from sympy_cones.parallel import Job

from ..floats import FloatProblem

class Separator:
    def __init__(self, problem: FloatProblem) -> None: ...
    def solve(self, job: Job, basis: bytes) -> tuple[float, bytes] | None:
        """The floating optimum and its basis, from a dual feasible one."""
    def proposals(
        self, job: Job
    ) -> list[tuple[float, int, dict[int, float], set[int], tuple[bytes, bytes]]]:
        """Ways to cut off that optimum, with the fields of ``cuts.Proposal``."""
