"""A sequence whose SymPy objects are made when they are asked for."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import sympy

from ..display.printing import LATEX_REST, abbreviate, latex, text
from .base import Result


class Items(Result, Sequence[Any]):
    """Equal to a list or a tuple of the same items."""

    _count: int
    _make: Callable[[int], Any]

    def __init__(self, count: int, make: Callable[[int], Any]) -> None:
        self._fill(_count=count, _make=make)

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        chosen = range(self._count)[index]
        return tuple(map(self._make, chosen)) if isinstance(chosen, range) else self._make(chosen)

    def __iter__(self) -> Iterator[Any]:
        return map(self._make, range(self._count))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Items | list | tuple):
            return NotImplemented
        return len(self) == len(other) and all(a == b for a, b in zip(self, other, strict=True))

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __add__(self, other: Sequence[Any]) -> list[Any]:
        return [*self, *other]

    def __radd__(self, other: Sequence[Any]) -> list[Any]:
        return [*other, *self]

    def _sympy_(self) -> Any:
        return sympy.Tuple(*self)

    def __repr__(self) -> str:
        return f"[{', '.join(abbreviate(self, _one_line))}]"

    def _latex(self, printer: Any = None) -> str:
        return r"\left[" + r",\ ".join(abbreviate(self, latex, LATEX_REST)) + r"\right]"


def _one_line(item: Any) -> str:
    if getattr(item, "is_Matrix", False):
        return f"Matrix({text(list(item))})"
    return text(set(item) or "set()") if isinstance(item, frozenset) else text(item)
