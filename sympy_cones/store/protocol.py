"""What a user's own solver provides."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Protocol, runtime_checkable

import sympy


@runtime_checkable
class Solver(Protocol):
    """A set of constraints that never changes, so that blocks can share it."""

    def accepts(self, constraint: sympy.Basic) -> bool:
        """Whether this SymPy object is one of its constraints."""

    def tell(self, constraint: sympy.Basic) -> Solver | None:
        """The solver with one more constraint, or None if there is then no solution.

        It is also told ``Eq(symbol, number)`` when another solver fixes one of its symbols.
        """

    def ask(self, constraint: sympy.Basic) -> bool | None:
        """True if entailed, False if rejected, else None."""

    def fixed(self) -> Mapping[Any, Any]:
        """The symbols that have only one value left, with it."""
