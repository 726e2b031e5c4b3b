from collections.abc import Sequence

from sympy_cones.parallel import Job

from .steps import Words

class Gauge:
    def __init__(
        self, primes: Sequence[int], product: int, witness: int, margin_bits: int
    ) -> None: ...
    def misfit(self, job: Job, residues: Words, expected: Words, denominator: int) -> int:
        """The last column that, times the denominator, is not short or not as the witness expects.

        It is -1 if there is none. Row i holds the residues modulo prime i.
        """
