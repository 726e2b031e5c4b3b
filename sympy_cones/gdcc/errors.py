"""How a well-formed program can end without an answer."""

from sympy_cones.parallel import ConesError


class GdccFailure(ConesError):
    """A goal outside every block has failed."""


class GdccDeadlock(ConesError):
    """Only suspended goals are left. ``goals`` has them as text."""

    goals: tuple[str, ...] = ()


class Failed(Exception):
    """The current goal fails, for the reason given. The machine confines it to the goal's block."""
