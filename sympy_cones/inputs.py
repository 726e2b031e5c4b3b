"""The types of the public functions' arguments. docs/conventions.md says how each is read."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Protocol, SupportsFloat, TypeAlias, TypedDict

from sympy import Basic, MatrixBase
from sympy.polys import orderings
from sympy.polys.domains import domain


class Shaped(Protocol):
    """A NumPy or SciPy array, or a DomainMatrix."""

    @property
    def shape(self) -> tuple[int, ...]: ...


class Tabular(Protocol):
    """One of FLINT's matrices."""

    def tolist(self) -> object: ...


class Solved(Protocol):
    """One of our results that describes a set."""

    def _as_given(self) -> object: ...


class Axes(Protocol):
    """Those of matplotlib."""

    def set_xlabel(self, label: str, /) -> object: ...


class Communicator(Protocol):
    """An intracommunicator of mpi4py."""

    def Get_rank(self) -> int: ...


Number: TypeAlias = int | float | Fraction | Decimal | SupportsFloat | Basic | str
Expression: TypeAlias = Number | MatrixBase
Vector: TypeAlias = Iterable[Number] | MatrixBase | Shaped
MatrixLike: TypeAlias = Iterable[Vector] | MatrixBase | Shaped | Tabular | str
Values: TypeAlias = Mapping[Basic, Number] | Mapping[str, Number]
PointLike: TypeAlias = Vector | Values | Number
Variables: TypeAlias = Basic | MatrixBase | str | Iterable["Variables"]
Constraints: TypeAlias = Expression | Solved | Values | Shaped | Iterable["Constraints"]
MonomialOrder: TypeAlias = str | orderings.MonomialOrder
Domain: TypeAlias = str | domain.Domain
Backend: TypeAlias = str | Communicator | None
FilePath: TypeAlias = str | os.PathLike[str]
# The arguments of ``subs``: a symbol and a value, a mapping, or pairs.
Substitution: TypeAlias = Number | Values | Iterable[tuple[Basic | str, Number]]
Writable: TypeAlias = Solved | MatrixLike | Iterable[Expression] | Basic


class JobOptions(TypedDict, total=False):
    n_jobs: int | None
    backend: Backend
    time_limit: float | None
    progress: bool | None
