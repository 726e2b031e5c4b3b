"""Polyhedra that are given by numbers: A·x ≤ b, or generators."""

from typing import Any

import numpy as np

from sympy_cones.symbolic.integers import rows as ops
from sympy_cones.symbolic.integers.rows import Rows
from sympy_cones.symbolic.polyhedra.convex import Convex
from sympy_cones.symbolic.polyhedra.description import Description

from ..reading.constraints import as_convex
from ..reading.gathering import read_table
from ..reading.generators import Generated, Vectors, read_vectors
from ..reading.linear import classify
from ..reading.matrices import in_bulk, read_bounds
from .space import Space


def _in_bulk(A: Any, b: Any) -> Rows | None:
    """The rows (b, −A) of two arrays of doubles."""
    if not all(type(array) is np.ndarray and array.dtype == np.float64 for array in (A, b)):
        return None
    if A.ndim != 2 or not A.size or b.shape not in ((len(A),), (len(A), 1)):
        return None
    table = in_bulk(np.column_stack([b, -A])[b.ravel() != np.inf])
    return None if table is None else ops.narrow(ops.columns(table, range(1, table.shape[1])))


def _one_by_one(matrix: Vectors, size: int, b: Any) -> Rows:
    rows, listed = [], ops.unpack(matrix.points(size))
    for (scale, *row), bound in zip(listed, read_bounds(b, "b", len(listed)), strict=True):
        if not isinstance(bound, float):
            factor = -int(bound.q)
            rows.append([int(bound.p) * scale, *(factor * a for a in row)])
        elif bound < 0:
            rows.append([-1] + [0] * size)
    return ops.pack(rows, 1 + size)


def read_inequalities(A: Any, b: Any, variables: Any) -> tuple[Space, Convex]:
    A, b = read_table(A), read_table(b)
    if (rows := _in_bulk(A, b)) is not None:
        space = Space.of(variables, A.shape[1])
    else:
        matrix = read_vectors(A, "A")
        space = Space.of(variables, matrix.size)
        rows = _one_by_one(matrix, len(space.variables), b)
    convex = Convex.closed(ops.empty(0, 1 + len(space.variables)), rows)
    if space.named:
        declared = classify([], space.variables)
        declared.require_linear()
        convex = convex.intersect(as_convex(declared.comparisons, space.variables))
    return space, convex


def read_generators(
    vertices: Any, rays: Any, lines: Any, variables: Any
) -> tuple[Space, Description]:
    generated = Generated.read(*map(read_table, (vertices, rays, lines)))
    space = Space.of(variables, generated.size)
    return space, generated.homogeneous(len(space.variables))
