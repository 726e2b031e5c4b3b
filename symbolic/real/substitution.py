"""Virtual substitution (Weispfenning): roots of degree 1 and 2 are put in for a variable."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from flint import fmpq_mpoly

from .formulas import (
    FALSE,
    NONZERO,
    TRUE,
    Atom,
    Formula,
    all_of,
    any_of,
    atoms_in,
    joined,
    mirrored,
    negation,
    product_has,
    relation,
    with_atoms,
)
from .ring import ANY, CALL_WORK, NEGATIVE, POSITIVE, ZERO, Factor, Ring

Coefficients = Sequence[fmpq_mpoly]  # of the powers of the variable, the constant first
# Where the polynomial with these coefficients has one of these signs at a test point.
Test = Callable[[Coefficients, int], Formula]

PRODUCT_WORK = 2e-8


class Root(NamedTuple):
    """(above + slope·√radicand) / below, where the guard holds. A linear one has no radicand."""

    guard: Formula
    above: fmpq_mpoly
    below: fmpq_mpoly
    radicand: fmpq_mpoly | None = None
    slope: int = 0


def roots(ring: Ring, coefficients: Coefficients, slopes: int = NONZERO) -> Iterator[Root]:
    """Of degree 1 or 2. Only those at which the derivative can have one of these signs."""
    c, b, *rest = coefficients
    flat: Formula = TRUE
    for a in rest:
        radicand, flat = b * b - 4 * a * c, relation(ring, ZERO, a)
        guard = all_of(negation(flat), relation(ring, ZERO | POSITIVE, radicand))
        wanted = [slope for slope in (-1, 1) if slopes & 1 << slope + 1 and guard != FALSE]
        yield from (Root(guard, -b, 2 * a, radicand, slope) for slope in wanted)
    if (guard := all_of(flat, relation(ring, slopes, b))) != FALSE:
        yield Root(guard, -c, b)


def _value(ring: Ring, coefficients: Coefficients, root: Root) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    """p and q in (p + q·√radicand) / below**degree."""
    _, above, below, radicand, slope = root
    p, q, power = coefficients[-1], above * 0, below**0
    for c in coefficients[-2::-1]:
        ring.budget.spend(CALL_WORK + PRODUCT_WORK * len(p) * (len(above) + len(radicand or ())))
        power = power * below
        if radicand is None:
            p = p * above + c * power
        else:
            p, q = p * above + slope * q * radicand + c * power, q * above + slope * p
    return p, q


def at_root(ring: Ring, root: Root, coefficients: Coefficients, signs: int) -> Formula:
    p, q = _value(ring, coefficients, root)
    scale = [root.below] * (len(coefficients) % 2 == 0 and signs not in (ZERO, NONZERO))
    if not q or root.radicand is None:
        return relation(ring, signs, p, *scale)
    ring.budget.spend(PRODUCT_WORK * (len(p) ** 2 + len(q) ** 2 * len(root.radicand)))
    norm = p * p - q * q * root.radicand
    if signs in (ZERO, NONZERO):
        vanishes = all_of(relation(ring, NEGATIVE | ZERO, p, q), relation(ring, ZERO, norm))
        return vanishes if signs == ZERO else negation(vanishes)
    first, side = relation(ring, signs, p, *scale), relation(ring, signs | ZERO, q, *scale)
    smaller = relation(ring, NEGATIVE | signs & ZERO, norm)
    return any_of(
        all_of(first, relation(ring, POSITIVE | signs & ZERO, norm)),
        all_of(side, smaller if signs & ZERO else any_of(first, smaller)),
    )


def vanishing(ring: Ring, coefficients: Coefficients) -> Formula:
    return joined(True, (relation(ring, ZERO, c) for c in coefficients))


def _by_first_nonzero(ring: Ring, strict: Test) -> Test:
    """For a point at which only the polynomial 0 vanishes."""

    def test(coefficients: Coefficients, signs: int) -> Formula:
        if signs == ZERO:
            return vanishing(ring, coefficients)
        if signs in (NEGATIVE, POSITIVE):
            return strict(coefficients, signs)
        return negation(test(coefficients, ANY ^ signs))

    return test


def _beside(ring: Ring, root: Root, side: int) -> Test:
    """Infinitely near the root."""

    def strict(coefficients: Coefficients, sign: int) -> Formula:
        here = at_root(ring, root, coefficients, sign)
        if len(coefficients) == 1:
            return here
        slope = strict([side * k * c for k, c in enumerate(coefficients) if k], sign)
        return any_of(here, all_of(at_root(ring, root, coefficients, ZERO), slope))

    return _by_first_nonzero(ring, strict)


def _at_infinity(ring: Ring, side: int) -> Test:
    def strict(coefficients: Coefficients, sign: int) -> Formula:
        found: Formula = FALSE
        for k, c in enumerate(coefficients):
            found = any_of(relation(ring, sign, side**k * c), all_of(vanishing(ring, [c]), found))
        return found

    return _by_first_nonzero(ring, strict)


def _tested(formula: Formula, x: int, test: Test) -> Formula:
    @cache
    def product(factors: tuple[Factor, ...], signs: int) -> Formula:
        if (f := next((f for f in factors if f.degrees[x]), None)) is None:
            return product_has(factors, signs)
        if not (rest := tuple(g for g in factors if g is not f)):
            return test(f.coefficients(x), signs)
        return any_of(
            all_of(product((f,), POSITIVE | signs & ZERO), product(rest, signs)),
            all_of(product((f,), NEGATIVE | signs & ZERO), product(rest, mirrored(signs))),
        )

    return with_atoms(formula, lambda atom: product(atom.factors, atom.signs), 1 << x)


def substituted(ring: Ring, formula: Formula, x: int, root: Root) -> Formula:
    """With the root's guard."""
    if root.radicand is not None:
        return all_of(root.guard, _tested(formula, x, lambda c, s: at_root(ring, root, c, s)))

    @cache
    def image(f: Factor) -> fmpq_mpoly:
        return _value(ring, f.coefficients(x), root)[0] if f.degrees[x] else f.polynomial

    def changed(atom: Atom) -> Formula:
        is_odd = sum(f.degrees[x] for f in atom.factors) % 2 and atom.signs not in (ZERO, NONZERO)
        return relation(ring, atom.signs, *map(image, atom.factors), *[root.below] * is_odd)

    return all_of(root.guard, with_atoms(formula, changed, 1 << x))


def starts(formula: Formula, x: int, side: int) -> dict[tuple[Factor, bool], int]:
    """Where the formula can become true as x moves to that side.

    For a factor, and whether that is just past its root: the signs of its derivative there.
    """
    found: dict[tuple[Factor, bool], int] = {}
    for atom in atoms_in(formula):
        is_plain = len(atom.factors) == 1 and atom.signs != ZERO
        slopes = atom.signs & NONZERO if is_plain else NONZERO
        for key in ((f, not atom.signs & ZERO) for f in atom.factors if f.degrees[x]):
            found[key] = found.get(key, 0) | (slopes if side > 0 else mirrored(slopes))
    return found


def test_cases(ring: Ring, formula: Formula, x: int) -> Iterator[Formula]:
    """One of them holds just where some x satisfies a formula of degree at most 2 in it."""

    def points(side: int) -> list[tuple[Root, bool]]:
        listed = starts(formula, x, side).items()
        return [(r, past) for (f, past), s in listed for r in roots(ring, f.coefficients(x), s)]

    side, chosen = min(((side, points(side)) for side in (1, -1)), key=lambda pair: len(pair[1]))
    yield _tested(formula, x, _at_infinity(ring, -side))
    for root, is_past in chosen:
        if is_past:
            yield all_of(root.guard, _tested(formula, x, _beside(ring, root, side)))
        else:
            yield substituted(ring, formula, x, root)
