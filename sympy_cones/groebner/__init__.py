"""Gröbner bases, with SymPy's types in and out."""

from .functions import groebner_parallel
from .result import GroebnerBasis
from .system import PolynomialSystem

__all__ = ["GroebnerBasis", "PolynomialSystem", "groebner_parallel"]
