"""Exact mixed-integer linear programming: search in floats, prove in exact arithmetic.

search.py drives a team of workers (worker.py). Each has a floating tree (kernel/, fed by
floats.py), and settles with the exact simplex method the nodes that the tree cannot. A search that
outlasts its start begins again on a stronger problem (presolve.py, cuts.py). proof/ derives a
certificate of the answer.
"""

from .problem import IntegerProgram
from .search import Outcome, branch_and_bound

__all__ = ["IntegerProgram", "Outcome", "branch_and_bound"]
