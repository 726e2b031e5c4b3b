"""Exact linear and mixed-integer optimisation."""

from .model import Model
from .result import MilpResult
from .solve import milp_bnb

__all__ = ["MilpResult", "Model", "milp_bnb"]
