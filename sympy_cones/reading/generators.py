"""Vertices, rays and lines, given as numbers."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..parallel import InputError
from ..symbolic.integers import rows as ops
from ..symbolic.polyhedra.description import Description
from .iterables import MATRIX_TYPES
from .matrices import column_count, plain_matrix, read_integer_rows


class Vectors(NamedTuple):
    rows: list[Sequence[int]]
    denominators: list[int]
    size: int | None


def read_vectors(vectors: Any, name: str) -> Vectors:
    vectors = list(vectors) if isinstance(vectors, set | frozenset) else plain_matrix(vectors, name)
    rows, denominators = read_integer_rows(vectors, name)
    declared = column_count(vectors) if isinstance(vectors, MATRIX_TYPES) else None
    return Vectors(rows, denominators, len(rows[0]) if rows else declared or None)


def common_size(**groups: Vectors) -> int | None:
    sizes = {name: group.size for name, group in groups.items() if group.size is not None}
    if len(set(sizes.values())) > 1:
        listing = ", ".join(f"{name} have {size}" for name, size in sizes.items())
        raise InputError(f"the numbers of coordinates differ: {listing}")
    return next(iter(sizes.values()), None)


class Generated(NamedTuple):
    vertices: Vectors
    rays: Vectors
    lines: Vectors

    @classmethod
    def read(cls, *groups: Any) -> "Generated":
        return cls(*(read_vectors(g, f"the {n}") for g, n in zip(groups, cls._fields, strict=True)))

    @property
    def size(self) -> int | None:
        return common_size(**self._asdict())

    def homogeneous(self, size: int) -> Description:
        """Rays or lines alone start at the origin."""
        points, rays, lines = self
        rows = [[d, *row] for row, d in zip(points.rows, points.denominators, strict=True)]
        if not rows and (rays.rows or lines.rows):
            rows = [[1] + [0] * size]
        return Description(
            ops.pack(([0, *row] for row in lines.rows), 1 + size),
            ops.pack(rows + [[0, *row] for row in rays.rows], 1 + size),
        )
