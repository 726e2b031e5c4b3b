from sympy_cones.parallel import Job

from ..matrix import Doubles
from .compressed import Indices, Words
from .factors import Factors

class Digits:
    """The p-adic digits of A⁻¹ b, from the factors of a nonsingular A modulo p.

    ``a`` has the starts, columns, powers of p and values of A's digits: a row for each of A's with
    the power 0, and then one for each with the others. ``b`` has rows, rising powers and values.
    """

    def __init__(
        self,
        lu: Factors,
        a: tuple[Indices, Indices, Indices, Words],
        b: tuple[Indices, Indices, Words],
    ) -> None: ...
    def take(self, job: Job, count: int, watched: Indices) -> Doubles:
        """The next digits of these unknowns, a row for each step."""
