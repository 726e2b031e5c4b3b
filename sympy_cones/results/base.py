"""What all results share."""

from abc import ABC, abstractmethod
from typing import Any, NoReturn

from ..display.printing import pretty_block


class Result(ABC):
    """Immutable, picklable and typeset. Fields are set through ``_fill`` or ``cached_property``."""

    def _fill(self, **fields: object) -> None:
        self.__dict__.update(fields)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable")

    @abstractmethod
    def __repr__(self) -> str: ...

    @abstractmethod
    def _latex(self, printer: Any = None) -> str:
        """LaTeX without dollar signs. ``sympy.latex`` calls this too."""

    def _pretty(self, printer: Any) -> Any:
        return pretty_block(repr(self))

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._latex()}$"
