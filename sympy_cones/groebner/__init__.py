"""Gröbner bases, with SymPy's types in and out."""

from .functions import eliminate, groebner_parallel
from .result import GroebnerBasis
from .system import PolynomialSystem

__all__ = ["GroebnerBasis", "PolynomialSystem", "eliminate", "groebner_parallel"]
