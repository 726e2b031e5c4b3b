"""Noticing decimals, whose exact reading is the usual cause of an unexpected "no solution"."""

import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import sympy

from ..reading.iterables import MATRIX_TYPES, is_sparse

EXACT_DECIMALS = "decimals were read exactly, so 0.3333 is not 1/3"

_DECIMAL = re.compile(r"\.\d|\d[eE]-\d")


def has_decimals(value: Any) -> bool:
    if isinstance(value, str):
        return bool(_DECIMAL.search(value))
    if isinstance(value, sympy.Basic | sympy.MatrixBase):
        return bool(value.has(sympy.Float))
    if is_sparse(value):
        return bool(value.dtype.kind in "fc")
    if isinstance(value, MATRIX_TYPES):
        return has_decimals(value.tolist())
    if isinstance(value, Iterable):
        return any(type(item) is not int and has_decimals(item) for item in value)
    return isinstance(value, numbers.Real | Decimal) and not isinstance(value, numbers.Rational)
