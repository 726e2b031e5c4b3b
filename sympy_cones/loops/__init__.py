"""Loop nests: code that visits the integer points of statements in the order of a schedule."""

from .generating import loop_nest
from .result import LoopNest
from .statement import Statement

__all__ = ["LoopNest", "Statement", "loop_nest"]
