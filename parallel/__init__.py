"""How work is spread, stopped and reported. This package knows no mathematics."""

from .errors import ConesError, InputError, LimitError, TimeLimitError
from .job import Job
from .memory import require_memory
from .team import Team

__all__ = [
    "ConesError",
    "InputError",
    "Job",
    "LimitError",
    "Team",
    "TimeLimitError",
    "require_memory",
]
