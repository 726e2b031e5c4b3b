"""The choice between the two methods of elimination."""

from sympy_cones.parallel import Job

from .coefficients import Elimination
from .nested import Nested, eliminate_rational
from .problem import Problem


def eliminate(job: Job, problem: Problem, prune: bool = True) -> Nested | None:
    if problem.is_rational:
        return eliminate_rational(job, problem, prune)
    rows = problem.system.comparisons
    return Elimination(job, rows, problem.variables).nested(rows, problem.variables, prune)
