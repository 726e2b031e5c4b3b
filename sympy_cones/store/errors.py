"""How the store says that it does not know."""

from sympy_cones.parallel import ConesError, InputError


class UndecidedError(ConesError):
    """Neither a solution nor a contradiction was found.

    That happens only with nonlinear integers that have no bounds, transcendental terms, and solvers
    of your own.
    """


class Transcendental(UndecidedError, InputError):
    """No solver takes a term such as sin(x)."""


Transcendental.__module__ = __name__  # the package does not export it


class UndecidedWarning(UserWarning):
    """``ask`` gave None for that reason, and not because both answers are possible."""

    __module__ = ConesError.__module__
