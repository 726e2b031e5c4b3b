"""How the store says that it does not know."""

from sympy_cones.parallel import ConesError


class UndecidedError(ConesError):
    """The constraints mix theories in a way that was neither solved nor refuted."""


class UndecidedWarning(UserWarning):
    """``ask`` gave None for that reason, and not because both answers are possible."""

    __module__ = ConesError.__module__
