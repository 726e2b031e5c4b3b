"""How work is spread, stopped and reported. This package knows no mathematics."""

from .alarm import accept_time_limit
from .control import check_current
from .errors import ConesError, InputError, LimitError, TimeLimitError, warn
from .isolation import isolated
from .job import Job, replicated
from .memory import require_memory
from .mpi.calls import collective
from .team import Group, Team

__all__ = [
    "ConesError",
    "Group",
    "InputError",
    "Job",
    "LimitError",
    "Team",
    "TimeLimitError",
    "accept_time_limit",
    "check_current",
    "collective",
    "isolated",
    "replicated",
    "require_memory",
    "warn",
]
