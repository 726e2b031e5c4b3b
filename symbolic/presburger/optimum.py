"""The lexicographic minimum as a function of parameters: Feautrier's dual simplex method.

The unknowns are shifted by a number that exceeds everything and is a multiple of everything, so
they are not negative. Where the sign of a row depends on the parameters, their context is split.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from sympy_cones.parallel import Job

from .affine import Affine, Rule, multiple, nonnegative
from .deciding import Piece, Rules, implies, is_feasible
from .lattices import Ratio


class TooManyCuts(Exception):
    pass


class _Row(NamedTuple):
    """(slopes · the nonbasic variables + huge · the shift + rest) / scale, which is ≥ 0."""

    scale: int
    slopes: list[int]
    huge: int
    rest: Affine
    is_settled: bool = False  # known not to be negative


def _row(scale: int, slopes: list[int], huge: int, rest: Affine) -> _Row:
    if scale > 1 and (g := math.gcd(scale, *slopes, huge, rest.constant, *rest.terms.values())) > 1:
        return _Row(scale // g, [a // g for a in slopes], huge // g, rest // g)
    return _Row(scale, slopes, huge, rest)


def _pivoted(rows: list[_Row], k: int, count: int) -> list[_Row] | None:
    """Row k becomes nonbasic, along the column that raises the unknowns least."""
    scale, slopes, huge, rest, _ = rows[k]
    if not (columns := [j for j, a in enumerate(slopes) if a > 0]):
        return None
    for row in rows[:count]:
        if len(columns) > 1:
            rates = [Fraction(row.slopes[j], slopes[j]) if row.slopes[j] else 0 for j in columns]
            columns = [j for j, rate in zip(columns, rates, strict=True) if rate == min(rates)]
    p, found = slopes[j := columns[0]], []
    for row in rows:
        if a := row.slopes[j]:
            own = [b * p - a * c for b, c in zip(row.slopes, slopes, strict=True)]
            own[j] = a * scale
            row = _row(row.scale * p, own, row.huge * p - a * huge, row.rest * p - rest * a)
        found.append(row)
    return found


def _negative_row(job: Job, rows: list[_Row], context: Piece) -> tuple[int, Rule | None] | None:
    """A row that can be negative; and if it need not be, the rule under which it is not."""
    for k, row in enumerate(rows):
        if row.huge < 0 or (not row.huge and not row.rest.terms and row.rest.constant < 0):
            return k, None
    doubtful = []
    for k, row in enumerate(rows):
        if not (row.is_settled or row.huge) and row.rest.terms:
            if implies(job, context, rule := nonnegative(row.rest)):
                rows[k] = row._replace(is_settled=True)
            elif not is_feasible(job, context, [rule]):
                return k, None
            else:
                doubtful.append((max(row.slopes) > 0, k, rule))
    # Where a row that nothing raises is negative, the branch ends at once.
    return min(doubtful)[1:] if doubtful else None


def _by_tightest(
    job: Job, rows: list[_Row], k: int, count: int, context: Piece
) -> list[tuple[list[_Row], Piece]]:
    """A case for each row parallel to row k, in which it stands for all of them.

    Comparing them two at a time would give exponentially many cases.
    """
    own = [j for j in range(count, len(rows)) if rows[j][:3] == rows[k][:3]]
    found = []
    for j in own if len(own) > 1 and k >= count and max(rows[k].slopes) > 0 else ():
        gaps = (nonnegative(rows[i].rest - rows[j].rest - (i < j)) for i in own if i != j)
        if is_feasible(job, narrower := (*context, *gaps)):
            found.append(([row for i, row in enumerate(rows) if i == j or i not in own], narrower))
    return found


def _cut(job: Job, rows: Sequence[_Row], context: Piece) -> _Row | None:
    """Gomory's, for the first unknown that need not be an integer."""
    for scale, slopes, _, rest, _ in rows:
        if scale > 1 and not implies(job, context, multiple(rest, scale)):
            terms = {atom: -c % scale for atom, c in rest.terms.items() if c % scale}
            excess = Affine(-rest.constant % scale, terms) % scale
            return _Row(scale, [a % scale for a in slopes], 0, -excess)
    return None


def least_points(
    job: Job, rules: Rules, unknowns: Sequence[int], most_cuts: float = math.inf
) -> Iterator[tuple[Piece, list[Ratio | None]]]:
    """Disjoint pieces of the parameters that have a point, for inequalities about the unknowns.

    They occur outside of floors only. A value is None if it has no lower limit.
    """
    count, mask = len(unknowns), sum(1 << x for x in unknowns)
    rows = [_Row(1, [int(x == y) for y in unknowns], 0, Affine()) for x in unknowns]
    for rule in (rule for rule in rules if rule.mask & mask):
        slopes, terms = [rule[x] for x in unknowns], rule.terms.items()
        rest = Affine(rule.constant, {atom: c for atom, c in terms if atom not in unknowns})
        rows.append(_Row(1, slopes, -sum(slopes), rest))
    context = tuple(rule for rule in rules if not rule.mask & mask)
    pending = [(rows, context)] if is_feasible(job, context) else []
    while pending:
        job.check()
        rows, context = pending.pop()
        if negative := _negative_row(job, rows, context):
            k, doubt = negative
            if cases := _by_tightest(job, rows, k, count, context):
                pending += cases
                continue
            if doubt is not None:
                pending.append((list(rows), (*context, doubt)))
                context = (*context, *doubt.opposites())
            if (raised := _pivoted(rows, k, count)) is not None:
                pending.append((raised, context))
        elif cut := _cut(job, rows[:count], context):
            if (most_cuts := most_cuts - 1) < 0:
                raise TooManyCuts
            # A cut is never positive, so it can be a pivot without a split.
            pending.append((_pivoted([*rows, cut], len(rows), count) or [*rows, cut], context))
        else:
            own = rows[:count]
            yield context, [Ratio(r.rest, r.scale) if r.huge == r.scale else None for r in own]
