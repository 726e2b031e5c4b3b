"""Linear inequalities: nested bounds, and Boolean combinations."""

from .bounds import Bounds, fourier_motzkin
from .solve import solve_inequalities

__all__ = ["Bounds", "fourier_motzkin", "solve_inequalities"]
