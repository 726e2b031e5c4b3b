"""Least and greatest points of a set, as SymPy expressions in its parameters."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import sympy

from sympy_cones.parallel import Job
from sympy_cones.symbolic.presburger.affine import variable
from sympy_cones.symbolic.presburger.algebra import fused, is_covered, pieces_of, renamed
from sympy_cones.symbolic.presburger.extremes import Value, least
from sympy_cones.symbolic.presburger.lattices import Ratio

from .region import Region
from .writing import as_relational, expression


def extreme(
    job: Job, region: Region, wanted: Sequence[int], sign: int, scale: int = 1
) -> list[Any]:
    """The lexicographic minimum of these variables, or for the sign −1 the maximum, over scale.

    From an endless one on all are infinite.
    """
    unknowns = range(len(region.known), len(region.terms) + region.hidden)
    formula = (
        renamed(region.formula, {x: -variable(x) for x in wanted}) if sign < 0 else region.formula
    )
    values = least(job, pieces_of(job, formula), wanted, unknowns)

    @cache
    def written(own: Ratio | None) -> Any:
        if own is None:
            return -sign * sympy.oo
        return expression(own.above * sign, region.known, own.below * scale)

    is_total = is_covered(job, (), [piece for union in values.values() for piece in union])

    @cache
    def condition(group: tuple[Value, ...]) -> Any:
        """Coordinates with the same cases share it."""
        pieces = [piece for value in group for piece in values[value]]
        return as_relational(fused(job, pieces) if len(group) > 1 else pieces, region.known)

    found = []
    for k in range(len(wanted)):
        groups: dict[Any, tuple[Value, ...]] = {}
        for value in sorted(values, key=lambda value: sum(map(len, values[value]))):
            own = written(value[min(k, len(value) - 1)])
            groups[own] = (*groups.get(own, ()), value)
        last = next(reversed(groups)) if is_total else None
        cases = [(own, condition(group)) for own, group in groups.items() if own != last]
        otherwise = sign * sympy.oo if last is None else last
        found.append(
            sympy.Piecewise(*cases, (otherwise, True), evaluate=False) if cases else otherwise
        )
    return found
