"""Exact linear programming.

``maximize_dense`` is for few free variables under many dense rows, as in a polyhedron;
``solve_lp`` is for sparse programs with bounds, as in a model file.
"""

from .dense import DenseResult, maximize_dense
from .program import Bounds, LinearProgram, LpResult, Sparse
from .solve import solve_lp

__all__ = [
    "Bounds",
    "DenseResult",
    "LinearProgram",
    "LpResult",
    "Sparse",
    "maximize_dense",
    "solve_lp",
]
