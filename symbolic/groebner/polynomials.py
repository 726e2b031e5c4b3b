"""What the engine takes and gives."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .orders import Monomial


class Polynomial(NamedTuple):
    """Distinct monomials and their integer coefficients."""

    monomials: Sequence[Monomial]
    coefficients: Sequence[int] | NDArray[np.uint32]


class ReducedBasis(NamedTuple):
    """Polynomials and terms come greatest first.

    Over a prime field the polynomials are monic; over Q, primitive with a positive lead.
    """

    polynomials: list[Polynomial]
    guarantee: Literal["proved", "checked"]
