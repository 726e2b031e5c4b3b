"""Formulas without negations. No variable is bound inside its own scope, or both free and bound."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from operator import attrgetter, or_
from typing import Any

from flint import fmpq_mpoly

from .ring import ANY, NEGATIVE, POSITIVE, ZERO, Factor, Ring

RANK = attrgetter("rank")
NONZERO = NEGATIVE | POSITIVE


class Node:
    """``mask`` has the free variables, and ``inner`` the bound ones. Cheap nodes rank first."""

    __slots__ = ("_hash", "_key", "inner", "mask", "rank", "size")
    mask: int
    inner: int
    size: int
    rank: tuple[Any, ...]

    def _identify(self, *key: Any) -> None:
        self._key, self._hash = key, hash(key)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and self._hash == other._hash and self._key == other._key


class Atom(Node):
    """The product of distinct factors has one of the signs. An equation has one factor."""

    __slots__ = ("factors", "signs")

    def __init__(self, factors: tuple[Factor, ...], signs: int) -> None:
        self.factors, self.signs = factors, signs
        self.mask, self.inner, self.size = reduce(or_, [f.mask for f in factors]), 0, 1
        self.rank = 0, 1, sum([f.weight for f in factors]), factors[-1].rank, signs
        self._identify(factors, signs)

    def __repr__(self) -> str:
        relation = ("", "<", "=", "<=", ">", "!=", ">=")[self.signs]
        return f"{'*'.join(f'({f})' for f in self.factors)} {relation} 0"


class Junction(Node):
    __slots__ = ("is_and", "parts")

    def __init__(self, is_and: bool, parts: tuple[Formula, ...]) -> None:
        self.is_and, self.parts = is_and, parts
        self.mask = self.inner = self.size = weight = 0
        for part in parts:
            self.mask |= part.mask
            self.inner |= part.inner
            self.size += part.size
            weight += part.rank[2]
        self.rank = self.inner.bit_count(), self.size, weight
        self._identify(is_and, parts)

    def __repr__(self) -> str:
        return f"{'And' if self.is_and else 'Or'}{list(self.parts)}"


class Quantified(Node):
    __slots__ = ("body", "bound", "exists")

    def __init__(self, exists: bool, bound: int, body: Formula) -> None:
        self.exists, self.bound, self.body = exists, bound, body
        self.mask, self.inner, self.size = body.mask & ~bound, body.inner | bound, body.size
        self.rank = self.inner.bit_count(), self.size, body.rank[2]
        self._identify(exists, bound, body)

    def __repr__(self) -> str:
        return f"{'Exists' if self.exists else 'ForAll'}({self.bound:b}, {self.body})"


Formula = Atom | Junction | Quantified
TRUE, FALSE = Junction(True, ()), Junction(False, ())


def truth(value: object) -> Junction:
    return TRUE if value else FALSE


def joined(is_and: bool, parts: Iterable[Formula]) -> Formula:
    flat: dict[Formula, None] = {}
    for part in parts:
        if type(part) is not Junction:
            flat[part] = None
        elif part.is_and == is_and:
            flat.update(dict.fromkeys(part.parts))
        elif part.parts:
            flat[part] = None
        else:
            return truth(not is_and)
    if len(flat) < 2:
        return next(iter(flat), truth(is_and))
    return Junction(is_and, tuple(sorted(flat, key=RANK)))


def all_of(*parts: Formula) -> Formula:
    return joined(True, parts)


def any_of(*parts: Formula) -> Formula:
    return joined(False, parts)


def quantified(exists: bool, bound: int, body: Formula) -> Formula:
    if not (bound := bound & body.mask):
        return body
    if isinstance(body, Quantified) and body.exists == exists:
        return Quantified(exists, bound | body.bound, body.body)
    return Quantified(exists, bound, body)


def parts_of(formula: Formula, is_and: bool = True) -> tuple[Formula, ...]:
    is_such = isinstance(formula, Junction) and formula.is_and == is_and
    return formula.parts if is_such else (formula,)  # type: ignore[union-attr]


def mirrored(signs: int) -> int:
    return signs & ZERO | signs >> 2 | (signs & NEGATIVE) << 2


def product_has(factors: Iterable[Factor], signs: int) -> Formula:
    own = tuple(sorted(factors, key=RANK))
    if not own or signs in (0, ANY):
        return truth(signs & POSITIVE)
    if len(own) > 1 and signs in (ZERO, NONZERO):
        return joined(signs == NONZERO, (Atom((f,), signs) for f in own))
    return Atom(own, signs)


def relation(ring: Ring, signs: int, *polynomials: fmpq_mpoly) -> Formula:
    """Their product has one of the signs."""
    powers: dict[Factor, int] = {}
    for polynomial in polynomials:
        sign, factors = ring.factorisation(polynomial)
        if not sign:
            return truth(signs & ZERO)
        signs = signs if sign > 0 else mirrored(signs)
        for f, power in factors:
            powers[f] = powers.get(f, 0) + power
    odd, zeros = [], []
    for f, power in powers.items():
        if power % 2 and f.evident_signs == ANY:
            odd.append(f)
        elif f.evident_signs & ZERO:
            zeros.append(Atom((f,), ZERO if signs & ZERO else NONZERO))
    return joined(not signs & ZERO, [product_has(odd, signs), *zeros])


def negation(formula: Formula) -> Formula:
    if isinstance(formula, Atom):
        return Atom(formula.factors, ANY ^ formula.signs)
    if isinstance(formula, Quantified):
        return Quantified(not formula.exists, formula.bound, negation(formula.body))
    return joined(not formula.is_and, map(negation, formula.parts))


def with_atoms(formula: Formula, change: Callable[[Atom], Formula], mask: int = -1) -> Formula:
    """Only atoms with a variable of the mask change."""
    if not (formula.mask | formula.inner) & mask:
        return formula
    if isinstance(formula, Atom):
        return change(formula)
    if isinstance(formula, Quantified):
        return quantified(formula.exists, formula.bound, with_atoms(formula.body, change, mask))
    return joined(formula.is_and, (with_atoms(part, change, mask) for part in formula.parts))


def atoms_in(formula: Formula) -> Iterator[Atom]:
    pending = [formula]
    while pending:
        if isinstance(node := pending.pop(), Atom):
            yield node
        else:
            pending += node.parts if isinstance(node, Junction) else [node.body]


def factors_in(formula: Formula) -> list[Factor]:
    return sorted({f for atom in atoms_in(formula) for f in atom.factors}, key=RANK)


def equations_in(formula: Formula) -> list[Factor]:
    """Those that a conjunction states itself."""
    return [p.factors[0] for p in parts_of(formula) if isinstance(p, Atom) and p.signs == ZERO]


def interior(formula: Formula) -> Formula:
    """An open set that differs from that of a formula without quantifiers by no volume."""
    return with_atoms(formula, lambda atom: product_has(atom.factors, atom.signs & NONZERO))


def is_solid(formula: Formula, among: int) -> bool:
    """Evidently, in these variables: an open set within a box, so that solutions fill some ball."""
    sides: set[Factor] = set()
    for part in parts_of(formula):
        if not part.mask & among:
            continue
        weak = [atom for atom in atoms_in(part) if atom.signs & ZERO and atom.mask & among]
        if part.inner or weak not in ([], [part]):
            return False
        for atom in weak:
            f, *others = atom.factors
            if others or atom.signs == ZERO or f.degree > 1 or f.mask & f.mask - 1 or f in sides:
                return False
            sides.add(f)
    return True
