"""Rounding the constant of a row whose variables are all integers."""

import math
from collections.abc import Sequence

from .convex import Convex


def is_integral(row: Sequence[int], reals: Sequence[int]) -> bool:
    return not any(row[column] for column in reals if column < len(row))


def tightened(convex: Convex, reals: Sequence[int]) -> Convex:
    """The same points where all columns but ``reals`` are integers; ``convex`` if no row moves."""
    if len(reals) >= convex.width - 1 and reals[: convex.width - 1] == [*range(1, convex.width)]:
        return convex
    rows, kinds, changed = [], [], False
    for row, kind in convex.listed():
        content = math.gcd(*row[1:])
        if content and (kind == ">" or row[0] % content) and is_integral(row, reals):
            if kind == "==":
                return Convex.empty(convex.width)
            row = [(row[0] - (kind == ">")) // content, *(a // content for a in row[1:])]
            kind, changed = ">=", True
        rows.append(row)
        kinds.append(kind)
    return Convex.of(rows, kinds, convex.width) if changed else convex
