from sympy_cones.parallel import Job

from .matrix import Doubles

# Beyond this size a row of limbs times a column of digits is no longer exact in a double.
LARGEST_SIZE: int

def lift(
    job: Job, a: Doubles, inverse: Doubles, residual: Doubles, prime: int, steps: int
) -> Doubles:
    """The next p-adic digits of A⁻¹ R, a row for each step.

    The residual has at least as many limbs as A, and is updated in place.
    """
