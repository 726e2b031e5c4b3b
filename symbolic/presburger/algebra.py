"""Unions of pieces: Boolean operations, coalescing and gist."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import TypeAlias

from sympy_cones.parallel import Job

from .affine import Affine, Rule, multiple, shadow, substituted, tidy
from .deciding import Piece, Rules, implies, is_feasible, mask_of, needed, sides, variables_in
from .normalising import normal, with_floors_opened

Union = list[Piece]
# All the parts of a tuple hold, and some part of a list. So pieces and unions are formulas.
Formula: TypeAlias = "Rule | tuple[Formula, ...] | Choice"
Choice: TypeAlias = "list[Formula] | list[Rule] | Union"

# Steps that compare all pieces with each other are weighed against this many.
MANY_PIECES = 8
# So few choices are multiplied out as they stand.
FEW_CHOICES = 3


def unfolded(formula: Formula) -> tuple[list[Rule], list[Choice]]:
    """A conjunction as its rules and its choices."""
    rules: list[Rule] = []
    choices: list[Choice] = []
    pending = [formula]
    while pending:
        if isinstance(part := pending.pop(), Rule):
            rules.append(part)
        elif type(part) is tuple or len(part) == 1:
            pending += part[::-1]
        else:
            choices.append(part)  # type: ignore[arg-type]
    return rules, choices


def rules_in(formula: Formula) -> list[Rule]:
    if isinstance(formula, Rule):
        return [formula]
    found: list[Rule] = []
    for part in formula:
        found += [part] if isinstance(part, Rule) else rules_in(part)
    return found


def renamed(formula: Formula, values: Mapping[int, Affine | int]) -> Formula:
    if isinstance(formula, Rule):
        return substituted([formula], values)[0]
    parts = [renamed(part, values) for part in formula]
    return tuple(parts) if isinstance(formula, tuple) else parts


def negation(formula: Formula) -> Formula:
    if isinstance(formula, Rule):
        return [*formula.opposites()]
    parts = [negation(part) for part in formula]
    return parts if isinstance(formula, tuple) else tuple(parts)


def holds(formula: Formula, point: Mapping[int, int] | list[int]) -> bool:
    if isinstance(formula, Rule):
        return formula.holds(point)
    return (all if isinstance(formula, tuple) else any)(holds(part, point) for part in formula)


def _alternatives(formula: Formula) -> tuple[list[Rule], bool]:
    """The inequalities among them, and whether there are others."""
    if isinstance(formula, Rule):
        return ([formula], False) if formula.is_inequality else ([], True)
    if isinstance(formula, tuple) and len(formula) != 1:
        return [], True
    parts = [_alternatives(part) for part in formula]
    return [rule for rules, _ in parts for rule in rules], any(others for _, others in parts)


def pieces_of(job: Job, formula: Formula, known: Piece = ()) -> Union:
    """Multiplied out. Pieces may be empty."""
    rules, choices = unfolded(formula)
    if (piece := tidy([*known, *rules])) is None:
        return []
    found, pruned = [piece], MANY_PIECES
    for k, choice in enumerate(sorted(choices, key=len), 1):
        rules, others = _alternatives(choice)
        if len(choices) > FEW_CHOICES and not others:
            # Disjoint pieces are less plain, but do not multiply.
            hole = tuple([rule.opposites()[0] for rule in rules])
            cases = (tidy(case) for own in found for case in outside(job, own, hole))
            found = [case for case in cases if case is not None]
            continue
        made = (c for own in found for part in choice for c in pieces_of(job, part, own))
        found = [case for case in dict.fromkeys(made) if is_feasible(job, case)]
        if len(found) > 2 * pruned and k < len(choices):
            pruned = len(found := _without_contained(job, found))
    return found


def outside(job: Job, kept: Piece, removed: Piece) -> Iterator[Piece]:
    """Disjoint pieces that are not empty, if the first is not."""
    if not is_feasible(job, kept, removed):
        yield kept
        return
    for rule in removed:
        if rule not in kept:
            parts = [
                (*kept, other) for other in rule.opposites() if is_feasible(job, kept, [other])
            ]
            yield from parts
            kept = (*kept, rule) if parts else kept


def difference(job: Job, kept: Union, removed: Union) -> Union:
    for piece in removed:
        kept = [part for own in kept for part in outside(job, own, piece)]
    return kept


def is_covered(job: Job, piece: Piece, union: Union) -> bool:
    """For a piece that is not empty. It goes depth first, to stop at the first point outside."""
    pending = [(piece, 0)]
    while pending:
        part, k = pending.pop()
        if k == len(union):
            return False
        pending += [(rest, k + 1) for rest in outside(job, part, union[k])]
    return True


def _contains(job: Job, outer: Piece, inner: Piece) -> bool:
    return all(rule in inner or implies(job, inner, rule) for rule in outer)


def _without_contained(job: Job, pieces: Union) -> Union:
    kept: Union = []
    for piece in pieces:
        if not any(_contains(job, other, piece) for other in kept):
            kept = [other for other in kept if not _contains(job, piece, other)] + [piece]
    return kept


def common_strides(first: Rules, second: Rules) -> Iterator[Rule]:
    """Of equations and congruences that differ in their constants and moduli alone."""
    for a in first:
        for b in second if not a.is_inequality else ():
            if not b.is_inequality and a.terms == b.terms and a != b:
                yield multiple(a, math.gcd(a.modulus, b.modulus, a.constant - b.constant))


def _slanted(first: Rules, second: Rules) -> Iterator[Rule]:
    """For pieces in parallel planes, the rules that pass from one's constant to the other's."""
    pairs = [(a, b) for a in first for b in second if a.terms == b.terms and a != b]
    for plane, other in [(a, b) for a, b in pairs if a.is_equation and b.is_equation][:1]:
        height = plane.constant - other.constant
        rise = plane * (1 if height > 0 else -1)
        for a, b in pairs:
            if a.modulus == b.modulus <= 0:
                yield a.like(a * abs(height) + rise * (b.constant - a.constant))


def _consequences(piece: Piece) -> Iterator[Rule]:
    """That each variable has room, which shifted copies of a piece share without saying so."""
    for x in variables_in(mask_of(piece)):
        yield from shadow([r for r in piece if r.is_inequality and r[x] and not r.inner], x)


def _fused(job: Job, first: Piece, second: Piece) -> Piece | None:
    """The rules of each that the other obeys, if they let in nothing else."""
    hull, broken = [], []
    for own, other in (first, second), (second, first):
        rules = [side for rule in own for side in ((rule,) if rule in other else sides(rule))]
        valid = [rule for rule in rules if rule in other or implies(job, other, rule)]
        if len(valid) == len(rules):
            return own
        hull += valid
        broken.append([r for rule in rules if rule not in valid for r in rule.opposites()])
    hull += [*common_strides(first, second), *_slanted(first, second)]
    if len(first) == len(second) and {r - r.constant for r in first} == {
        r - r.constant for r in second
    }:
        hull += [rule for rule in _consequences(first) if implies(job, second, rule)]
    if any(is_feasible(job, hull, (a, b)) for a in broken[0] for b in broken[1]):
        return None
    return normal(job, hull)


def fused(job: Job, pieces: Iterable[Piece]) -> Union:
    """Pairs whose union is a piece are joined."""
    kept: Union = []
    for piece in pieces:
        k = len(kept)
        while k:
            k -= 1
            if (whole := _fused(job, kept[k], piece)) is not None:
                del kept[k]
                piece, k = whole, len(kept)
        kept.append(piece)
    return kept


def coalesced(job: Job, pieces: Iterable[Rules]) -> Union:
    """Few pieces, each in normal form."""
    found = fused(job, [own for piece in pieces if (own := normal(job, piece)) is not None])
    return _without_covered(job, found) if 2 < len(found) <= MANY_PIECES else found


def _without_covered(job: Job, pieces: Union) -> Union:
    """Without those that the others cover together."""
    for piece in pieces[::-1]:
        if is_covered(job, piece, others := [other for other in pieces if other is not piece]):
            pieces = others
    return pieces


def _coarser(job: Job, rule: Rule, context: Piece) -> Rule:
    """A congruence without the part of its modulus that the context supplies."""
    for other in (with_floors_opened(context) or ()) if rule.modulus > 0 else ():
        shorter = multiple(rule, rule.modulus // math.gcd(rule.modulus, max(other.modulus, 1)))
        if shorter != rule and implies(job, [shorter], rule, context):
            return _coarser(job, shorter, context)
    return rule


def gist(job: Job, pieces: Union, context: Union) -> Union:
    """Few rules that agree with the pieces inside the context."""
    found: Union = []
    for piece in pieces:
        if not (near := [own for own in context if is_feasible(job, piece, own)]):
            continue
        if len(context) == 1:
            kept = needed(job, piece, near[0])
            found.append(tuple([_coarser(job, rule, near[0]) for rule in kept]))
            continue
        for rule in piece[::-1]:
            rest = tuple(other for other in piece if other is not rule)
            piece = rest if all(implies(job, rest, rule, own) for own in context) else piece
        found.append(piece)
    if len(found) > 1 and all(is_covered(job, own, found) for own in context):
        return [()]
    return fused(job, found)
