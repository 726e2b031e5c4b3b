"""Gröbner bases, with SymPy's types in and out."""

from .functions import groebner_parallel
from .result import ParallelBasis
from .system import PolynomialSystem

__all__ = ["ParallelBasis", "PolynomialSystem", "groebner_parallel"]
