"""Sparse integer systems: block triangular form, LU modulo a prime with little fill, lifting."""

from .blocks import is_sparse
from .determinant import sparse_determinant
from .general import SparseSolution, solve_sparse

__all__ = ["SparseSolution", "is_sparse", "solve_sparse", "sparse_determinant"]
