"""Exact constraint solving for SymPy."""

import importlib
import pkgutil
from typing import TYPE_CHECKING, Any

# In a checkout this folder hides the installed one, which alone holds symbolic/ and parallel/.
__path__ = pkgutil.extend_path(__path__, __name__)
__version__ = "0.1.0"

if TYPE_CHECKING:
    from .parallel.errors import ConesError as ConesError
    from .parallel.errors import InputError as InputError
    from .parallel.errors import LimitError as LimitError
    from .parallel.errors import TimeLimitError as TimeLimitError

# A name's module is imported on first use, so that nobody pays for engines they do not call.
_MODULES = {
    "parallel.errors": ["ConesError", "InputError", "LimitError", "TimeLimitError"],
}
_HOME = {name: module for module, names in _MODULES.items() for name in names}
__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = getattr(importlib.import_module(f".{_HOME[name]}", __name__), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOME})
