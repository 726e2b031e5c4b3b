"""How the store says that it does not know."""

from sympy_cones.parallel import ConesError, InputError


class UndecidedError(ConesError):
    """Neither a solution nor a contradiction was found.

    That happens only with nonlinear integers that have no bounds, transcendental terms, and solvers
    of your own.
    """


class TranscendentalError(UndecidedError, InputError):
    """None of the store's solvers takes a term such as sin(x) or pi."""


class UndecidedWarning(UserWarning):
    """``ask`` gave None for that reason, and not because both answers are possible."""

    __module__ = ConesError.__module__
