"""The constraint store."""

from .errors import UndecidedError, UndecidedWarning
from .protocol import Solver
from .store import Store

__all__ = ["Solver", "Store", "UndecidedError", "UndecidedWarning"]
