"""Vertices, rays and lines, given as numbers."""

from typing import Any, NamedTuple

from sympy_cones.parallel import InputError
from sympy_cones.symbolic.integers import rows as ops
from sympy_cones.symbolic.integers.rows import Rows
from sympy_cones.symbolic.polyhedra.description import Description

from .iterables import MATRIX_TYPES
from .matrices import column_count, in_bulk, plain_matrix, read_integer_rows


class Vectors(NamedTuple):
    table: Rows | None  # for each, its least denominator and the numerators; None for no vectors
    size: int | None

    def points(self, size: int) -> Rows:
        return ops.empty(0, 1 + size) if self.table is None else self.table

    def directions(self, size: int) -> Rows:
        """The numerators alone."""
        return ops.narrow(ops.columns(self.points(size), range(1, 1 + size)))


def read_vectors(vectors: Any, name: str) -> Vectors:
    vectors = list(vectors) if isinstance(vectors, set | frozenset) else plain_matrix(vectors, name)
    if (table := in_bulk(vectors)) is not None:
        return Vectors(table, table.shape[1] - 1)
    rows, denominators = read_integer_rows(vectors, name)
    if not rows:
        declared = column_count(vectors) if isinstance(vectors, MATRIX_TYPES) else None
        return Vectors(None, declared or None)
    pairs = zip(rows, denominators, strict=True)
    return Vectors(ops.pack(([d, *row] for row, d in pairs), 1 + len(rows[0])), len(rows[0]))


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
        points = self.vertices.points(size)
        rays, lines = (
            ops.scatter(group.directions(size), range(1, 1 + size), 1 + size) for group in self[1:]
        )
        if not len(points) and (len(rays) or len(lines)):
            points = ops.unit(0, 1 + size)
        return Description(lines, ops.stack([points, rays]) if len(rays) else points)
