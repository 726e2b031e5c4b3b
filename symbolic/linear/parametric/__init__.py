"""Sparse linear systems over polynomials in parameters and algebraic numbers."""

from .determinants import determinant
from .ring import Fraction, Reduced, Ring, Row, Zeros
from .systems import solve

__all__ = ["Fraction", "Reduced", "Ring", "Row", "Zeros", "determinant", "solve"]
