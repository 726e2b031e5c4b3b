"""Plainer rules for the same piece: floors opened, equations put in, strides joined."""

import math
from collections.abc import Iterable

from sympy_cones.parallel import Job

from .affine import Affine, Quotient, Rule, multiple, nonnegative, solved_in, tidy, variable, zero
from .deciding import (
    Piece,
    Rules,
    definition,
    implies,
    is_feasible,
    mask_of,
    needed,
    point_of,
    quotients_in,
)
from .ranges import constant_floors


def _opened(rule: Rule) -> Iterable[Rule] | None:
    """The same without one of its floors, if there is such a form."""
    quotients = [atom for atom in rule.terms if isinstance(atom, Quotient)]
    q = min(quotients, key=lambda q: (abs(rule[q]), -q.numerator.level))
    c, rest = rule[q], rule.without(q)
    if rule.is_equation:
        c, rest = (c, rest) if c > 0 else (-c, -rest)
        gap = q.numerator * c + rest * q.divisor
        return multiple(rest, c), nonnegative(gap), nonnegative(-gap + c * (q.divisor - 1))
    if rule.is_inequality and abs(c) == 1:
        return (definition(q, rest * -c)[c < 0],)
    return None


def with_floors_opened(rules: Iterable[Rule]) -> Piece | None:
    """No equation has a floor then, and no inequality has one with the coefficient ±1."""
    piece = tidy(rules)
    while piece and any(rule.inner for rule in piece):
        facts = [r for q in quotients_in(piece) for r in definition(q, variable(q))]
        if (piece := tidy([*facts, *piece])) is None:
            return None
        piece = tuple(rule for rule in piece if rule not in facts)
        opened = [_opened(rule) if rule.inner else None for rule in piece]
        if not any(opened):
            break
        piece = tidy(r for rule, own in zip(piece, opened, strict=True) for r in own or (rule,))
    return piece


def echelon(rules: Iterable[Rule]) -> Piece | None:
    """The last variable of an equation occurs in no other rule."""
    solved: list[Rule] = []
    piece = with_floors_opened(rules)
    while piece:
        rest = [rule for rule in piece if not rule.is_equation]
        if not (pending := [rule for rule in piece if rule.is_equation]):
            break
        while pending:
            if (equation := pending.pop()).terms:
                x = equation.level
                solved, pending = solved_in(solved, equation, x), solved_in(pending, equation, x)
                rest = solved_in(rest, equation, x)
                solved.append(equation)
            elif equation.constant:
                return None
        piece = with_floors_opened(rest)
    return None if piece is None else (*solved, *piece)


def stride_of(congruences: Rules, x: int) -> tuple[Rule | None, list[Rule]]:
    """The same as one rule whose coefficient of x divides its modulus, and rules without x."""
    modulus = math.lcm(*(rule.modulus for rule in congruences))
    pivot, others = Affine(0, {x: modulus}), []
    for rule in congruences:
        form = rule * (modulus // rule.modulus)
        while form[x]:
            pivot, form = form, pivot - form * (pivot[x] // form[x])
        others.append(multiple(form, modulus))
    stride = multiple(pivot, modulus)
    return (stride, others) if stride[x] else (None, [stride, *others])


def _with_strides_joined(piece: Piece) -> Piece | None:
    for x in range(mask_of(piece).bit_length() - 1, -1, -1):
        own = [r for r in piece if r.modulus > 0 and r.level == x and not r.inner >> x]
        if len(own) > 1:
            stride, others = stride_of(own, x)
            rest = [rule for rule in piece if rule not in own]
            if (joined := tidy([*rest, *others, *filter(None, [stride])])) is None:
                return None
            piece = joined
    return piece


def fixed_remainder(job: Job, form: Affine, divisor: int, rules: Rules) -> int | None:
    """If the equations and the congruences among the rules leave it one."""
    lattice = [rule for rule in rules if not (rule.is_inequality or rule.inner)]
    if form.mask & ~mask_of(lattice) or (point := point_of(job, lattice)) is None:
        return None
    rest = form.at(point) % divisor
    return rest if implies(job, lattice, multiple(form - rest, divisor)) else None


def _with_exact_quotients(job: Job, piece: Piece) -> Piece:
    """A floor whose remainder is fixed is a plain fraction."""
    for q in quotients_in(piece):
        if (rest := fixed_remainder(job, q.numerator, q.divisor, piece)) is not None:
            piece = tuple(
                r.like(r.without(q) * q.divisor + (q.numerator - rest) * r[q], q.divisor)
                if r[q]
                else r
                for r in piece
            )
    return piece


def normal(job: Job, rules: Iterable[Rule]) -> Piece | None:
    """With every equation stated and no needless rule. None if it has no point."""
    piece = echelon(rules)
    if piece is None or not is_feasible(job, piece):
        return None
    for q, value in constant_floors(piece, piece).items() if any(r.inner for r in piece) else ():
        if any(rule[q] for rule in piece):
            return normal(job, [r.like(r.without(q) + r[q] * value) for r in piece])
    if any(rule.modulus > 0 for rule in piece):
        piece = _with_strides_joined(_with_exact_quotients(job, piece)) or ()
    inequalities = [rule for rule in piece if rule.is_inequality]
    # Most pieces have room on all sides at once.
    if not is_feasible(job, piece, [nonnegative(rule - 1) for rule in inequalities]):
        flat = [zero(r) for r in inequalities if not is_feasible(job, piece, [nonnegative(r - 1)])]
        piece = echelon([*piece, *flat]) or () if flat else piece
    return tuple(needed(job, piece))
