"""Exact linear systems over the integers: congruences, p-adic lifting and determinants."""

from .determinant import determinant
from .general import Solution, solve
from .square import METHODS

__all__ = ["METHODS", "Solution", "determinant", "solve"]
