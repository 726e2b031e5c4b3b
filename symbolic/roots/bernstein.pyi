import numpy as np
from numpy.typing import NDArray

from sympy_cones.parallel import Job

Limbs = NDArray[np.int64]

LIMB_BITS: int

def halves(job: Job, whole: Limbs) -> tuple[Limbs, Limbs]:
    """The coefficients on each half of the interval, by de Casteljau's scheme."""

def sign_changes(rows: Limbs) -> int | None:
    """Exact if below 2, and else a lower bound. None where the error hides which it is."""
