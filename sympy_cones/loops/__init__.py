"""Loop nests and integer points."""

from .nest import Loop, LoopNest, loop_nest
from .point import integer_point

__all__ = ["Loop", "LoopNest", "integer_point", "loop_nest"]
