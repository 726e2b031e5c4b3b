"""Polyhedra that are given by numbers: A·x ≤ b, or generators."""

from typing import Any

from ..reading.constraints import as_convex
from ..reading.linear import classify
from ..reading.matrices import read_vector
from ..symbolic.integers import rows as ops
from ..symbolic.polyhedra.convex import Convex
from ..symbolic.polyhedra.description import Description
from .space import Space, common_size, read_vectors


def read_inequalities(A: Any, b: Any, variables: Any) -> tuple[Space, Convex]:
    matrix = read_vectors(A, "A")
    space = Space.of(variables, matrix.size)
    rows = []
    for row, scale, bound in zip(*matrix[:2], read_vector(b, "b", len(matrix.rows)), strict=True):
        factor = -int(bound.q)
        rows.append([int(bound.p) * scale, *(factor * a for a in row)])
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
    points = read_vectors(vertices, "the vertices")
    conic, linear = read_vectors(rays, "the rays"), read_vectors(lines, "the lines")
    space = Space.of(variables, common_size(vertices=points, rays=conic, lines=linear))
    width = 1 + len(space.variables)
    rows = [[d, *row] for row, d in zip(points.rows, points.denominators, strict=True)]
    if not rows and (conic.rows or linear.rows):
        rows = [[1] + [0] * (width - 1)]
    return space, Description(
        ops.pack(([0, *row] for row in linear.rows), width),
        ops.pack(rows + [[0, *row] for row in conic.rows], width),
    )
