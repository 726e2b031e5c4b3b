"""Eliminating integer variables exactly. The result may have floors and congruences."""

import math
from collections.abc import Iterable, Sequence

from sympy_cones.parallel import Job

from .affine import Affine, Rule, nonnegative, shadow, solved_in, substituted, tidy
from .algebra import Union, coalesced
from .deciding import Piece, Rules, implies, is_feasible, mask_of, needed, variables_in
from .lattices import in_lattice, with_floors_named
from .normalising import with_floors_opened
from .optimum import least_points
from .ranges import narrowest

# Past this many new rules, dropping the needless ones saves more than it costs.
PRUNED_RULES = 6
# An unknown with so few values makes fewer pieces by taking each than cuts would.
FEW_VALUES = 8


def _rounded(rule: Rule, x: int, unknowns: Sequence[int]) -> Rule | None:
    """With the coefficient ±1 for x, if that puts no unknown inside a floor."""
    size = abs(rule[x])
    return None if any(rule[y] % size for y in unknowns) else nonnegative(rule // size)


def _dark(low: Rule, high: Rule, x: int) -> Rule:
    """Where this holds, an integer lies between the two bounds."""
    a, b = low[x], -high[x]
    return nonnegative(low * b + high * a - (a - 1) * (b - 1))


def _exact_shadow(job: Job, rules: Rules, x: int, unknowns: Sequence[int]) -> list[Rule] | None:
    """An x exists if it does between every lower and every upper bound."""
    own, rest = [rule for rule in rules if rule[x]], [rule for rule in rules if not rule[x]]
    real = shadow(own, x)
    pairs = ((low, high) for low in own if low[x] > 0 for high in own if high[x] < 0)
    for k, (low, high) in enumerate(pairs):
        if low[x] > 1 and high[x] < -1 and not implies(job, real, _dark(low, high, x), rest):
            if (rounded := _rounded(low, x, unknowns)) is not None:
                (real[k],) = shadow([rounded, high], x)
            elif (rounded := _rounded(high, x, unknowns)) is not None:
                (real[k],) = shadow([low, rounded], x)
            else:
                return None
    return rest + real


def _cost(rules: Rules, x: int) -> tuple[bool, int]:
    lows, highs = [r[x] for r in rules if r[x] > 0], [-r[x] for r in rules if r[x] < 0]
    return min(math.prod(lows), math.prod(highs)) > 1, (len(lows) - 1) * (len(highs) - 1)


def _unit_equation(rules: Rules, unknowns: Sequence[int]) -> tuple[Rule, int] | None:
    pairs = ((r, x) for r in rules if r.is_equation for x in unknowns if r[x] in (1, -1))
    return next(pairs, None)


def _coupled(job: Job, rules: Piece, unknowns: Sequence[int]) -> Union:
    """For unknowns none of which can go by itself."""
    if (narrow := narrowest(rules, unknowns, FEW_VALUES)) is None:
        return [context for context, _ in least_points(job, rules, unknowns)]
    slices = (tuple(substituted(rules, {narrow[0]: Affine(value)})) for value in narrow[1])
    return shadows(
        job, (own for own in slices if is_feasible(job, own)), sum(1 << x for x in unknowns)
    )


def _shadows(job: Job, piece: Piece, mask: int) -> Union:
    if not mask_of(piece) & mask:
        return [piece]
    if (opened := with_floors_opened(piece)) is None:
        return []
    named, unknowns = with_floors_named(opened, variables_in(mask))
    rules, mask = tidy(named), sum(1 << x for x in unknowns)
    while rules is not None and (unknowns := variables_in(mask_of(rules) & mask)):
        job.check()
        if pair := _unit_equation(rules, unknowns):
            rules = tidy(solved_in(rules, *pair))
        elif any(not rule.is_inequality and rule.mask & mask for rule in rules):
            lattice = in_lattice(rules, unknowns)
            rules = tidy(lattice.rules) if lattice else None
        else:
            costs = sorted((_cost(rules, x), x) for x in unknowns)
            if costs[0][0] >= (False, PRUNED_RULES):
                if not is_feasible(job, rules):
                    return []
                if len(fewer := needed(job, rules)) < len(rules):
                    rules = tuple(fewer)
                    continue
            options = (_exact_shadow(job, rules, x, unknowns) for _, x in costs)
            if (exact := next((own for own in options if own is not None), None)) is None:
                return _coupled(job, rules, unknowns)
            rules = tidy(exact)
    return [] if rules is None else [rules]


def shadows(job: Job, pieces: Iterable[Piece], mask: int) -> Union:
    """Where some values of the variables in the mask exist. Pieces may be empty."""
    return [own for piece in pieces for own in _shadows(job, piece, mask & mask_of(piece))]


def projection(job: Job, pieces: Iterable[Piece], mask: int) -> Union:
    return coalesced(job, shadows(job, pieces, mask))
