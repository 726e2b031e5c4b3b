"""The error types. They live in the lowest layer because every layer raises them."""

import sys
import traceback
import warnings

_PACKAGE = __name__.partition(".")[0]


class ConesError(Exception):
    """The root of every error that sympy_cones raises."""

    # Pickles name a class by its module, and the package's own name will last.
    __module__ = _PACKAGE

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if cls.__module__.startswith(f"{_PACKAGE}."):
            cls.__module__ = _PACKAGE


class InputError(ConesError, ValueError):
    """The input is malformed. The message names the term, or the file and line."""


class LimitError(ConesError):
    """A limit on time, memory or size was reached."""


class TimeLimitError(LimitError):
    """The call ran past its ``time_limit``."""


class Cancelled(BaseException):
    """Unwinds a worker after another has failed. The caller sees that failure instead."""


def most_telling(errors: list[BaseException]) -> BaseException:
    """Of several workers' errors, the one for the caller to see."""
    return max(
        errors, key=lambda e: (isinstance(e, KeyboardInterrupt), not isinstance(e, Cancelled))
    )


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """A warning that points at the first caller outside this package."""
    frames = traceback.walk_stack(sys._getframe())
    homes = (frame.f_globals.get("__name__", "").partition(".")[0] for frame, _ in frames)
    level = next((level for level, home in enumerate(homes, 1) if home != _PACKAGE), 1)
    warnings.warn(message, category, stacklevel=level)
