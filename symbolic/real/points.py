"""Sample points with real algebraic coordinates: signs at them, and roots above them.

Balls decide every sign but 0, and every zero is shown exactly.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_mpoly, fmpq_poly

from ..roots.balls import precisions
from ..roots.precision import at_precision
from ..roots.real import RealNumber
from .fields import Field, Over, as_ball, trimmed
from .numbers import Number
from .ring import CALL_WORK, TERM_WORK, Factor, Ring, variables_in

FIRST_BITS = 40
# A sign that balls of this many bits leave open is found in a number field.
BALL_BITS = 128


def _sign(value: Any) -> int:
    """0 for a ball that holds 0."""
    return 1 if value > 0 else -1 if value < 0 else 0


def _evaluated(polynomial: fmpq_mpoly, balls: dict[int, arb]) -> arb:
    total = arb()
    for monomial, c in polynomial.terms():
        total += math.prod((balls[x] ** k for x, k in enumerate(monomial) if k), start=arb(c))
    return total


class RationalImage:
    """What a polynomial is on the line above a point. Its degree is −1 if it vanishes there."""

    def __init__(self, ring: Ring, polynomial: fmpq_poly) -> None:
        self._ring, self._polynomial = ring, polynomial.numer()
        self.degree = polynomial.degree()

    @cached_property
    def roots(self) -> list[Number]:
        return self._ring.numbers.roots(self._polynomial)

    def has_term(self, power: int) -> bool:
        return bool(self._polynomial[power])

    def sign(self, value: Number) -> int:
        if isinstance(value, fmpq):
            return _sign(self._polynomial(value))
        if (fmpq_poly(self._polynomial) % value.polynomial).is_zero():
            return 0
        job = self._ring.job
        balls = (
            at_precision(bits, self._polynomial, value.real(job, bits))
            for bits in precisions(job, FIRST_BITS)
        )
        return next(filter(None, map(_sign, balls)))


class AlgebraicImage:
    """The same, where its coefficients are irrational."""

    def __init__(self, field: Field, polynomial: Over) -> None:
        self._ring, self._field, self._polynomial = field.ring, field, polynomial
        self.degree = len(polynomial) - 1
        self._balls: dict[int, arb_poly] = {}

    def has_term(self, power: int) -> bool:
        return power <= self.degree and not self._polynomial[power].is_zero()

    def _clear_sign(self, value: Number, bits: int) -> int:
        self._ring.budget.spend(CALL_WORK * (1 + self._field.degree * bits / 1000))
        if bits not in self._balls:
            self._balls[bits] = arb_poly([self._field.ball(c, bits) for c in self._polynomial])
        return _sign(at_precision(bits, self._balls[bits], as_ball(self._ring, value, bits)))

    def _nonzero_sign(self, value: Number) -> int:
        signs = (self._clear_sign(value, bits) for bits in precisions(self._ring.job, FIRST_BITS))
        return next(filter(None, signs))

    def _vanishes(self, value: Number) -> bool:
        if isinstance(value, RealNumber):
            return any(root is value for root in self.roots)
        return not sum(c * value**k for k, c in enumerate(self._polynomial))

    def sign(self, value: Number) -> int:
        if sign := self._clear_sign(value, FIRST_BITS):
            return sign
        return 0 if self._vanishes(value) else self._nonzero_sign(value)

    @cached_property
    def _squarefree(self) -> AlgebraicImage:
        return AlgebraicImage(self._field, self._field.squarefree(self._polynomial))

    @cached_property
    def roots(self) -> list[Number]:
        """Those of the norm at which it changes sign, once it has no repeated factor."""
        if self.degree < 1:
            return []
        numbers, norm = self._ring.numbers, self._field.norm(self._polynomial)
        candidates = numbers.roots(norm)
        may_touch = self.degree > 1 and norm.gcd(norm.derivative()).degree() > 0
        marks = [numbers.between(*pair) for pair in itertools.pairwise([None, *candidates, None])]
        signs = list(map(self._nonzero_sign, marks)) if candidates else []

        def is_root(k: int, value: Number) -> bool:
            if signs[k] != signs[k + 1]:
                return True
            if not may_touch or self._clear_sign(value, FIRST_BITS):
                return False
            return len(set(map(self._squarefree._nonzero_sign, marks[k : k + 2]))) == 2

        return [value for k, value in enumerate(candidates) if is_root(k, value)]


Image = RationalImage | AlgebraicImage


class Point:
    """Values of some variables, each added to those before it.

    The ``pinned`` variables have these values on the whole cell that the point stands for.
    """

    def __init__(self, ring: Ring) -> None:
        self.ring, self.parent, self.variable = ring, self, -1
        self.value: Number = fmpq()
        self.origin: Factor | None = None  # a polynomial that the value is a root of
        self.mask = self.pinned = self.irrational = self.bit = 0
        self._rationals = [self.value] * ring.context.nvars()
        self._signs: dict[Factor, int] = {}
        self._images: dict[tuple[Factor, int], Image] = {}
        self._fields: dict[int, Field] = {}  # by their variables under this one
        self.verdicts: dict[Any, Any] = {}  # of quantified formulas
        self.lines: dict[Any, Any] = {}  # of searches above it, which go on after a break

    def above(
        self, x: int, value: Number, origin: Factor | None = None, is_pinned: bool = False
    ) -> Point:
        point = Point(self.ring)
        point.parent, point.variable, point.value, point.origin = self, x, value, origin
        point.bit = bit = 1 << x
        point.mask, point.pinned = self.mask | bit, self.pinned | bit * is_pinned
        point.irrational, point._rationals = self.irrational, self._rationals
        if isinstance(value, fmpq):
            point._rationals = [*self._rationals[:x], value, *self._rationals[x + 1 :]]
        else:
            point.irrational |= bit
        if origin:
            point._signs[origin] = 0
        return point

    def steps(self) -> Iterator[Point]:
        """Itself and the points under it, each with one variable less."""
        point = self
        while point.bit:
            yield point
            point = point.parent

    def holder(self, mask: int) -> Point:
        """The lowest point under it that has these variables."""
        point = self
        while point.bit and not point.bit & mask:
            point = point.parent
        return point

    def _field(self, mask: int) -> Field:
        """Of these irrational coordinates, and of those that their origins hold."""
        point = self.holder(mask)
        x, value, origin = point.variable, point.value, point.origin
        assert isinstance(value, RealNumber)
        if (lower := mask ^ point.bit) and origin:
            lower |= origin.mask & point.parent.irrational
        if lower not in point._fields:
            if not lower:
                return point._fields.setdefault(0, Field.of(self.ring, x, value))
            for known, field in point._fields.items():
                if not lower & ~known:
                    return field
            field = point.parent._field(lower)
            equation = point.parent._over(field, origin, x) if origin else None
            point._fields[lower] = field.extended(x, value, equation)
        return point._fields[lower]

    def _over(self, field: Field, f: Factor, x: int) -> Over:
        variables = tuple(variables_in(f.mask & self.irrational & ~(1 << x)))
        found = [fmpq_poly()] * (f.degrees[x] + 1)
        for (k, *exponents), c in f.parts((x, *variables)).items():
            found[k] = found[k] + c(*self._rationals) * field.monomial(variables, tuple(exponents))
        self.ring.budget.spend(CALL_WORK + TERM_WORK * len(f.polynomial))
        return trimmed(found)

    def _image(self, f: Factor, x: int) -> Image:
        if not (irrational := f.mask & self.irrational & ~(1 << x)):
            self.ring.budget.spend(CALL_WORK + TERM_WORK / 20 * len(f.polynomial))
            values = self._rationals
            return RationalImage(self.ring, fmpq_poly([c(*values) for c in f.coefficients(x)]))
        over = self._over(field := self._field(irrational), f, x)
        if all(c.degree() < 1 for c in over):
            return RationalImage(self.ring, fmpq_poly([c[0] for c in over]))
        return AlgebraicImage(field, over)

    def image(self, f: Factor, x: int) -> Image:
        """All its other variables have values."""
        point = self.holder(f.mask & ~(1 << x))
        if (found := point._images.get((f, x))) is None:
            found = point._images[f, x] = point._image(f, x)
        return found

    @cached_property
    def balls(self) -> dict[int, arb]:
        """Around the coordinates."""
        if not self.bit:
            return {}
        return self.parent.balls | {self.variable: as_ball(self.ring, self.value, BALL_BITS)}

    def clear_sign(self, polynomial: fmpq_mpoly) -> int:
        """0 if balls do not tell."""
        self.ring.budget.spend(CALL_WORK + TERM_WORK * len(polynomial))
        return _sign(at_precision(BALL_BITS, _evaluated, polynomial, self.balls))

    def sign(self, f: Factor) -> int:
        point = self.holder(f.mask)
        if (found := point._signs.get(f)) is None:
            if not f.mask & point.irrational:
                found = _sign(f.polynomial(*point._rationals))
            else:
                # The field of several numbers may be large.
                is_compound = (f.mask & point.parent.irrational).bit_count() > 1
                found = point.clear_sign(f.polynomial) if is_compound else 0
                found = found or point.parent.image(f, point.variable).sign(point.value)
            point._signs[f] = found
        return found
