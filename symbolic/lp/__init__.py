"""Exact linear programming.

``solve_lp`` is for sparse programs with bounds, as in a model file. ``tableau.Tableau`` is for few
free variables under many dense rows, as in a polyhedron.
"""

from .program import Bounds, LinearProgram, LpResult, Sparse
from .solve import solve_lp

__all__ = ["Bounds", "LinearProgram", "LpResult", "Sparse", "solve_lp"]
