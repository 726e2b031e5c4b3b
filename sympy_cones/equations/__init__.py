"""Systems of equations as people write them: with quotients, roots, angles and conditions."""

from .elimination import eliminate
from .functions import real_solutions, solve_system

__all__ = ["eliminate", "real_solutions", "solve_system"]
