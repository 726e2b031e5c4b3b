from collections.abc import Sequence

from sympy_cones.parallel import Job
from sympy_cones.symbolic.linear.matrix import Doubles

from .steps import Words

class Gauge:
    def __init__(
        self, primes: Sequence[int], product: int, witness: int, margin_bits: int
    ) -> None: ...
    def misfit(self, job: Job, residues: Words, expected: Words, denominator: int) -> int:
        """The last column that, times the denominator, is not short or not as the witness expects.

        It is -1 if there is none. Row i holds the residues modulo prime i.
        """

    def digits(self, residues: Words, denominator: int) -> Doubles:
        """For each column the low and high 16 bits of each digit y, and then w."""
