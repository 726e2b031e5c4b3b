"""Exact solutions of linear systems, and determinants."""

from .errors import NoUniqueSolutionError
from .functions import det_crt, solve_exact_crt

__all__ = ["NoUniqueSolutionError", "det_crt", "solve_exact_crt"]
