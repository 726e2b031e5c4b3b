"""What all results share."""

import copyreg
from abc import ABC, abstractmethod
from typing import Any, NoReturn, Self

from ..display.printing import pretty_block
from ..stored import reduced


class Result(ABC):
    """Immutable, picklable and typeset. Fields are set through ``_fill`` or ``cached_property``."""

    def _fill(self, **fields: object) -> None:
        self.__dict__.update(fields)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __reduce__(self) -> tuple[Any, ...]:
        if type(self).__module__.partition(".")[0] == __name__.partition(".")[0]:
            return reduced(self)
        # A user's subclass keeps its class and its own fields, as any object does.
        return copyreg.__newobj__, (type(self),), vars(self)  # type: ignore[attr-defined]

    def __copy__(self) -> Self:
        return self

    @abstractmethod
    def __repr__(self) -> str: ...

    @abstractmethod
    def _latex(self, printer: Any = None) -> str:
        """LaTeX without dollar signs. ``sympy.latex`` calls this too."""

    def _pretty(self, printer: Any) -> Any:
        return pretty_block(repr(self))

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._latex()}$"
