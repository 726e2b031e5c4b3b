from sympy_cones.parallel import Job

from .steps import Matrix, Shape, Words

class Script:
    def __init__(self, recorded: list[tuple[Matrix, Shape]]) -> None: ...
    def run(self, job: Job, values: Words, prime: int) -> bool:
        """Write each step's rows at its shape's offset. False if one does not fit."""
