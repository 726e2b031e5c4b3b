"""Exact solutions of linear systems, and determinants."""

from .functions import det_crt, solve_exact_crt
from .matrix_form import NoUniqueSolutionError

__all__ = ["NoUniqueSolutionError", "det_crt", "solve_exact_crt"]
