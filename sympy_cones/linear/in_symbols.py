"""Systems and determinants whose entries are not all rational numbers."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import sympy
from flint import fmpq_mpoly

from sympy_cones.parallel import Job, LimitError
from sympy_cones.symbolic.linear import parametric
from sympy_cones.symbolic.linear.parametric import Fraction
from sympy_cones.symbolic.linear.parametric.fractions import lowest, over_one_denominator, size

from ..groebner.conversion import collector_paused
from ..internals import product_of
from .coefficients import Coefficients
from .rows import Echelon, Row
from .zeros import ProvedZeros

# Expanding the sines of sums in a longer result would take longer than finding it.
MOST_EXPANDED_SIZE = 200
# A side with more denominators is cleared row by row, since their product would be long.
MOST_SIDE_DENOMINATORS = 4


def _read(
    job: Job, rows: Sequence[Row]
) -> tuple[Coefficients, ProvedZeros, list[dict[int, Fraction]]]:
    entries = (entry for row in rows for entry in row.values())
    field = Coefficients(job, (entry for entry in entries if isinstance(entry, sympy.Basic)))
    fractions = [{j: f for j, a in row.items() if (f := field.fraction(a))[0]} for row in rows]
    zeros = ProvedZeros(job, field)
    zeros.require_divisors()
    return field, zeros, fractions


def _cleared(job: Job, row: dict[int, Fraction]) -> tuple[parametric.Row, list[fmpq_mpoly]]:
    """The row without denominators, and what it was multiplied by, if anything."""
    job.check()
    if all(below.is_one() for _, below in row.values()):
        return {j: above for j, (above, _) in row.items()}, []
    entries, common = over_one_denominator(job, list(row.values()))
    return dict(zip(row, entries, strict=True)), [common]


def _scale_sides(job: Job, rows: list[dict[int, Fraction]], unknowns: int) -> dict[int, fmpq_mpoly]:
    """Multiplies columns of B by their denominators, which A then stays free of."""
    denominators: dict[int, list[fmpq_mpoly]] = {}
    for row in rows:
        for j, (_, below) in row.items():
            if j >= unknowns and not below.is_one():
                own = denominators.setdefault(j, [])
                own += [below] * (len(own) <= MOST_SIDE_DENOMINATORS and below not in own)
    scales = {
        j: over_one_denominator(job, [(below, below) for below in own])[1]
        for j, own in denominators.items()
        if len(own) <= MOST_SIDE_DENOMINATORS
    }
    for row in rows if scales else ():
        for j in scales.keys() & row.keys():
            above, below = row[j]
            row[j] = above * (scales[j] / below), below**0
    return scales


def _written(job: Job, field: Coefficients, fractions: list[Fraction]) -> list[Any]:
    """In the given atoms, unless the identities between those give a shorter form."""
    found = list(map(field.expression, fractions))
    if field.are_related:
        short = [k for k, own in enumerate(fractions) if size(own) <= MOST_EXPANDED_SIZE]
        with suppress(LimitError):
            wider = Coefficients(job, [found[k] for k in short], expand=True)
            for k in short:
                other = lowest(job, wider.ring, wider.fraction(found[k]))
                if size(other) < size(fractions[k]):
                    found[k] = wider.expression(other)
        job.check()
    return found


@collector_paused()
def echelon_form(job: Job, rows: Sequence[Row], unknowns: int, sides: int) -> Echelon:
    """Entries are ints, fmpqs and expressions, with floats and hidden zeros among those.

    An entry in a free column is the unevaluated product of −1 and its negative, which is the factor
    that a solution shows. SymPy would put the sign in other places than linsolve does.
    """
    field, zeros, fractions = _read(job, rows)
    scales = _scale_sides(job, fractions, unknowns)
    cleared = [_cleared(job, row)[0] for row in fractions]
    table, consistent = parametric.solve(job, zeros, cleared, unknowns)
    pivots, free = sorted(table), [j for j in range(unknowns) if j not in table]
    if not consistent:
        return Echelon(pivots, free, False, [])

    def shown(j: int, above: fmpq_mpoly, below: fmpq_mpoly) -> Fraction:
        if j in scales:
            return lowest(job, field.ring, (above, below * scales[j]))
        return above if j >= unknowns else -above, below

    solved = [sorted(table[pivot].items()) for pivot in pivots]
    entries = [shown(j, *fraction) for row in solved for j, fraction in row]
    values = iter(_written(job, field, entries))
    written = [
        {
            j: value if j >= unknowns else product_of((sympy.S.NegativeOne, value))
            for (j, _), value in zip(row, values, strict=False)
            if value is not sympy.S.Zero
        }
        for row in solved
    ]
    return Echelon(pivots, free, True, written)


def determinant(job: Job, rows: Sequence[Row]) -> Any:
    field, zeros, fractions = _read(job, rows)
    cleared = [_cleared(job, row) for row in fractions]
    scales = [scale for _, own in cleared for scale in own]
    found = parametric.determinant(job, field.ring, [row for row, _ in cleared], scales)
    if not zeros.is_nonzero(found[0]) and zeros.is_zero(found[0]):
        return sympy.S.Zero
    return _written(job, field, [found])[0]
