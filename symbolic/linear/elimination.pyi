from sympy_cones.parallel import Job

from .matrix import Doubles

def find_pivots(
    job: Job, a: Doubles, rows: int, columns: int, prime: int
) -> tuple[list[int], list[int]]:
    """The rows and the leftmost columns of a largest minor that the prime does not divide."""

def invert(job: Job, a: Doubles, size: int, prime: int) -> Doubles | None:
    """The inverse modulo the prime, if there is one."""

def solve_modulo(job: Job, a: Doubles, b: Doubles, size: int, primes: Doubles) -> Doubles:
    """A row for each prime: det A, then adj(A) B. All zero where the prime divides det A."""

def is_product_modulo(
    job: Job, a: Doubles, x: Doubles, b: Doubles, size: int, primes: Doubles, factors: Doubles
) -> bool:
    """Whether A X ≡ factors[i]·B modulo each primes[i], for the limbs of a square A, X and B."""

class DenseFactors:
    """The LU factors of a matrix of residues."""

    def __init__(self, job: Job, a: Doubles, prime: int) -> None: ...
    def minor(self) -> tuple[list[int], list[int]]:
        """As ``find_pivots``."""

    @property
    def determinant(self) -> int:
        """Of a nonsingular matrix."""

    def solve(self, b: Doubles) -> None:
        """Replace the vector by A⁻¹ b, for a nonsingular matrix."""
