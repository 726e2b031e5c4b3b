"""Polyhedra that are given by numbers: A·x ≤ b, or generators."""

from typing import Any

from ..reading.constraints import as_convex
from ..reading.gathering import read_table
from ..reading.generators import Generated, read_vectors
from ..reading.linear import classify
from ..reading.matrices import read_bounds
from ..symbolic.integers import rows as ops
from ..symbolic.polyhedra.convex import Convex
from ..symbolic.polyhedra.description import Description
from .space import Space


def read_inequalities(A: Any, b: Any, variables: Any) -> tuple[Space, Convex]:
    matrix = read_vectors(read_table(A), "A")
    space = Space.of(variables, matrix.size)
    rows = []
    bounds = read_bounds(read_table(b), "b", len(matrix.rows))
    for row, scale, bound in zip(*matrix[:2], bounds, strict=True):
        if not isinstance(bound, float):
            factor = -int(bound.q)
            rows.append([int(bound.p) * scale, *(factor * a for a in row)])
        elif bound < 0:
            rows.append([-1] + [0] * len(row))
    width = 1 + len(space.variables)
    convex = Convex.closed(ops.empty(0, width), ops.pack(rows, width))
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
