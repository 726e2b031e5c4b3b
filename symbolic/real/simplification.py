"""Shortening a formula by what its own relations say, after Dolzmann and Sturm."""

from __future__ import annotations

from flint import fmpq

from .formulas import (
    NONZERO,
    Atom,
    Formula,
    Junction,
    Quantified,
    joined,
    mirrored,
    parts_of,
    product_has,
    quantified,
    truth,
)
from .ring import ANY, NEGATIVE, POSITIVE, ZERO, Factor, Ring

ATOM_WORK = 8e-6


class Known:
    """Signs of products, and of polynomials that differ from known ones by a number."""

    def __init__(self, outer: Known | None = None) -> None:
        self._products: dict[tuple[Factor, ...], int] = dict(outer._products) if outer else {}
        self._shifts: dict[str, tuple[tuple[fmpq, int], ...]] = dict(outer._shifts) if outer else {}

    def add(self, factors: tuple[Factor, ...], signs: int) -> None:
        if len(factors) == 1:
            shape, offset = factors[0].shift
            self._shifts[shape] = (*self._shifts.get(shape, ()), (offset, signs))
            return
        self._products[factors] = self._products.get(factors, ANY) & signs
        for f in factors if not signs & ZERO else ():
            self.add((f,), NONZERO)

    def signs(self, f: Factor) -> int:
        (shape, offset), possible = f.shift, f.evident_signs
        for other, signs in self._shifts.get(shape, ()):
            if other == offset:
                possible &= signs
            elif not signs & (NEGATIVE if other < offset else POSITIVE):
                possible &= POSITIVE if other < offset else NEGATIVE
        return possible

    def applied(self, atom: Atom) -> Formula:
        factors, signs = atom.factors, atom.signs
        if len(factors) == 1:
            possible = self.signs(factors[0])
        else:
            possible, rest = self._products.get(factors, ANY), []
            for f in factors:
                if (own := self.signs(f)) == ZERO:
                    return truth(signs & ZERO)
                if own == NEGATIVE:
                    signs = mirrored(signs)
                elif own != POSITIVE:
                    rest.append(f)
            if len(rest) < len(factors):
                shorter = product_has(rest, signs)
                return self.applied(shorter) if isinstance(shorter, Atom) else shorter
        if not possible & signs or not possible & ~signs:
            return truth(possible & signs)
        return product_has(factors, ZERO) if possible & signs == ZERO != signs else atom


def _without_weaker(atoms: list[Atom], is_and: bool) -> list[Formula]:
    """Each atom has been simplified by those before it, and here is by those after it."""
    known, found = Known(), list[Formula]()
    merged: dict[tuple[Factor, ...], int] = {}
    for atom in atoms:
        own = atom.signs if is_and else ANY ^ atom.signs
        merged[atom.factors] = merged.get(atom.factors, ANY) & own
    for factors, signs in reversed(merged.items()):
        atom_or_more = product_has(factors, signs if is_and else ANY ^ signs)
        is_atom = isinstance(atom_or_more, Atom)
        found.append(known.applied(atom_or_more) if is_atom else atom_or_more)  # type: ignore[arg-type]
        known.add(factors, signs)
    return found


def _without_absorbed(parts: list[Formula], is_and: bool) -> list[Formula]:
    """A or (A and B) is A."""
    sets = sorted(((set(parts_of(p, not is_and)), p) for p in parts), key=lambda pair: len(pair[0]))
    kept: list[tuple[set[Formula], Formula]] = []
    for own, part in sets:
        if not any(other <= own for other, _ in kept):
            kept.append((own, part))
    return [part for _, part in kept]


def simplified(ring: Ring, formula: Formula, outer: Known | None = None) -> Formula:
    """Equivalent wherever the outer signs hold."""
    if isinstance(formula, Quantified):
        return quantified(formula.exists, formula.bound, simplified(ring, formula.body, outer))
    is_and = formula.is_and if isinstance(formula, Junction) else True
    known, atoms, others = Known(outer), list[Atom](), list[Formula]()
    pending, stale = list(reversed(parts_of(formula, is_and))), 0
    ring.budget.spend(ATOM_WORK * (2 + len(pending)))
    while pending or stale:
        if not pending:  # those were simplified before the last atom was known
            pending, others, stale = others[:stale], others[stale:], 0
        part = pending.pop()
        part = known.applied(part) if isinstance(part, Atom) else simplified(ring, part, known)
        for own in parts_of(part, is_and):
            if isinstance(own, Atom):
                atoms.append(own)
                known.add(own.factors, own.signs if is_and else ANY ^ own.signs)
                stale = len(others)
            elif own == truth(not is_and):
                return own
            else:
                others.append(own)
    return joined(is_and, [*_without_weaker(atoms, is_and), *_without_absorbed(others, is_and)])
