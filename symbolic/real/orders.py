"""The order in which variables get their values. The last is the first to be projected away."""

from collections.abc import Sequence

from .formulas import Formula, equations_in, factors_in, negation
from .ring import Factor, variables_in


def _difficulty(factors: Sequence[Factor], x: int, kind: int) -> tuple[int, ...]:
    own = [f for f in factors if f.degrees[x]]
    degrees = [f.degrees[x] for f in own] or [0]
    if kind == 1:
        return sum(degrees), sum(f.weight for f in own)
    terms = [sum(monomial) for f in own for monomial, _ in f.terms if monomial[x]] or [0]
    if kind == 2:
        return sum(f.mask.bit_count() == 1 for f in own), len(own), -max(degrees)
    return max(degrees), max(terms), len(terms)  # Brown's


def variable_order(formula: Formula, mask: int, kind: int, exists: bool = True) -> tuple[int, ...]:
    """Hard variables first, and each that an equation then determines as soon as it does."""
    if not mask & mask - 1:
        return tuple(variables_in(mask))
    factors = factors_in(formula)
    equations = equations_in(formula if exists else negation(formula))
    scores = {x: _difficulty(factors, x, kind) for x in variables_in(mask)}
    ranked, order = sorted(scores, key=scores.__getitem__, reverse=True), []
    while ranked:
        lone = (x for x in ranked if any(f.mask & mask == 1 << x for f in equations))
        order.append(x := next(lone, ranked[0]))
        ranked.remove(x)
        mask ^= 1 << x
    return tuple(order)
