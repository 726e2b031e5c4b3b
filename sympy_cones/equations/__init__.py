"""Systems of equations as people write them: with quotients, roots, angles and conditions."""

from .functions import real_solutions, solve_system

__all__ = ["real_solutions", "solve_system"]
