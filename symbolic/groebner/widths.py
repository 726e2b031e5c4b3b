"""Exponents are packed into the narrowest fields that a computation fits."""

from collections.abc import Callable
from typing import TypeVar

from sympy_cones.parallel import LimitError

from .monomials import ExponentOverflow

T = TypeVar("T")

FIELD_WIDTHS = (8, 16, 32)


def widening(compute: Callable[[int], T], least: int = 0) -> T:
    for bits in FIELD_WIDTHS:
        try:
            if bits >= least:
                return compute(bits)
        except ExponentOverflow:
            continue
    raise LimitError(f"the computation reaches a degree of 2^{FIELD_WIDTHS[-1] - 1}")
