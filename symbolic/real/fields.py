"""Real number fields Q(θ), and polynomials over them as lists with the constant first."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from flint import arb, fmpq, fmpq_mat, fmpq_mpoly_ctx, fmpq_poly, fmpz_mat, fmpz_poly

from ..roots.balls import as_fraction, precisions
from ..roots.precision import at_precision
from ..roots.real import RealNumber
from .ring import CALL_WORK, Ring

Over = list[fmpq_poly]  # without leading zeros

# From this product of their degrees, one field is first looked for inside the other, as those of
# cos(π/17) and sin(π/17) are, with coefficients about so many bits longer than the modulus has.
GUESSED_DEGREE, GUESSED_BITS = 32, 24

_THETA, _ONE = fmpq_poly([0, 1]), fmpq_poly([1])


def trimmed(polynomial: Over) -> Over:
    while polynomial and polynomial[-1].is_zero():
        polynomial.pop()
    return polynomial


def _bits(polynomial: Over) -> int:
    return max(int(c.numer().height_bits() + c.denom().bit_length()) for c in polynomial)


def _inverse(element: fmpq_poly, modulus: fmpq_poly) -> fmpq_poly:
    return element.xgcd(modulus)[1]


def _norm(polynomial: Over, modulus: fmpq_poly) -> fmpz_poly:
    plane = fmpq_mpoly_ctx.get(("t", "y"), "lex")
    terms: dict[tuple[int, ...], fmpq] = {
        (j, k): a for k, c in enumerate(polynomial) for j, a in enumerate(c.coeffs()) if a
    }
    lifted = plane.from_dict({(j, 0): a for j, a in enumerate(modulus.coeffs()) if a})
    found = dict(lifted.resultant(plane.from_dict(terms), 0).terms())
    return fmpq_poly([found.get((0, k), 0) for k in range(max(found)[1] + 1)]).numer()


def _dependence(vectors: list[list[fmpq]], sides: list[list[fmpq]]) -> list[list[fmpq]]:
    """Each side in the vectors. ZeroDivisionError if those are dependent."""
    found: list[list[fmpq]] = (
        fmpq_mat(vectors).transpose().solve(fmpq_mat(sides).transpose()).transpose().tolist()
    )
    return found


def _short_relation(numbers: list[int]) -> list[int]:
    """Small integers that combine them to nearly 0."""
    size = len(numbers)
    rows = [[int(i == j) for j in range(size)] + [a] for i, a in enumerate(numbers)]
    reduced = fmpz_mat(rows).lll()
    return [int(reduced[0, j]) for j in range(size)]


class Field:
    """``elements`` are the values of variables, as polynomials in θ."""

    def __init__(self, ring: Ring, theta: RealNumber, elements: dict[int, fmpq_poly]) -> None:
        self.ring, self.theta, self.elements = ring, theta, elements
        self.modulus = fmpq_poly(theta.polynomial)
        self.degree = self.modulus.degree()
        self._monomials: dict[tuple[tuple[int, ...], tuple[int, ...]], fmpq_poly] = {}

    @classmethod
    def of(cls, ring: Ring, x: int, value: RealNumber) -> Field:
        return cls(ring, value, {x: _THETA})

    def monomial(self, variables: tuple[int, ...], exponents: tuple[int, ...]) -> fmpq_poly:
        if (key := (variables, exponents)) not in self._monomials:
            found = _ONE
            for x, k in zip(variables, exponents, strict=True):
                for _ in range(k):
                    found = found * self.elements[x] % self.modulus
                    self._spend([found])
            self._monomials[key] = found
        return self._monomials[key]

    def _spend(self, polynomial: Over) -> None:
        size = self.degree * _bits(polynomial) / 64
        self.ring.budget.spend(len(polynomial) * (CALL_WORK / 4 + 1e-7 * size**1.3))

    def ball(self, element: fmpq_poly, precision: int) -> arb:
        above = at_precision(precision, element.numer(), self.theta.real(self.ring.job, precision))
        found: arb = at_precision(precision, operator.truediv, above, element.denom())
        return found

    def monic(self, polynomial: Over) -> Over:
        if (lead := polynomial[-1]).degree() < 1:
            return [c / lead[0] for c in polynomial]
        work = CALL_WORK + 3e-8 * self.degree**2 * (self.degree * _bits([lead]) / 64) ** 1.3
        inverse = self.ring.stoppable(work, _inverse, lead, self.modulus)
        self.ring.budget.spend(work)
        return [c * inverse % self.modulus for c in polynomial]

    def divided(self, above: Over, monic: Over) -> tuple[Over, Over]:
        """The quotient and the remainder."""
        rest, quotient = list(above), []
        while len(rest) >= len(monic):
            quotient.append(lead := rest.pop())
            for k, c in enumerate(monic[:-1], len(rest) + 1 - len(monic)):
                rest[k] = (rest[k] - lead * c) % self.modulus
            self._spend([lead] * len(monic))
        return quotient[::-1], trimmed(rest)

    def _subresultants(self, a: Over, b: Over) -> Iterator[Over]:
        """The regular ones, with θ for an unknown, so that divisions are exact (Brown, Collins)."""
        lead = principal = _ONE
        while len(b) > 1:
            gap, rest = len(a) - len(b), a
            for k in reversed(range(gap + 1)):
                self._spend(rest)
                shifted = [_ONE * 0] * k + b[:-1]
                rest = [c * b[-1] - rest[-1] * d for c, d in zip(rest[:-1], shifted, strict=True)]
            divisor = lead * principal**gap
            a, b, lead = b, trimmed([c // divisor for c in rest]), b[-1]
            principal = lead**gap * principal // principal**gap
            if b:
                skipped = len(a) - len(b) - 1
                yield [c * b[-1] ** skipped // principal**skipped for c in b]

    def gcd(self, a: Over, b: Over) -> Over:
        """Monic. The second is not 0. Euclid's steps would invert ever longer elements."""
        if len(a) > len(b) + 1 and len(b) > 1:
            a, b = b, self.divided(a, self.monic(b))[1]
        a, b = sorted([a, b], key=len, reverse=True)
        found = [b or a, *self._subresultants(a, b)]
        last = next(own for own in reversed(found) if own[-1] % self.modulus)
        return self.monic([c % self.modulus for c in last]) if len(last) > 1 else [_ONE]

    def squarefree(self, polynomial: Over) -> Over:
        slope = [k * c for k, c in enumerate(polynomial) if k]
        return self.divided(polynomial, self.gcd(polynomial, slope))[0]

    def norm(self, polynomial: Over) -> fmpz_poly:
        """A multiple of the product of its conjugates, which the fields of conjugate θ share."""
        ring, key = self.ring, str([self.modulus, *polynomial])
        if key not in ring.norms:
            words = self.degree * (_bits(polynomial) + self.theta.polynomial.height_bits()) / 64
            work = 2 * CALL_WORK + 1e-8 * self.degree**3 * len(polynomial) ** 1.5 * words**1.3
            ring.norms[key] = ring.stoppable(work, _norm, polynomial, self.modulus)
            ring.budget.spend(work)
        return ring.norms[key]

    def _composed(self, polynomial: fmpq_poly, element: fmpq_poly) -> fmpq_poly:
        image = _ONE * 0
        for c in reversed(polynomial.coeffs()):
            image = (image * element + c) % self.modulus
            self._spend([image])
        return image

    def _element(self, value: RealNumber) -> fmpq_poly | None:
        """The number in θ, if lattice reduction finds it. What that proposes is proved."""
        ring, size = self.ring, self.degree + 1
        if self.degree % value.polynomial.degree():
            return None
        bits = size * (GUESSED_BITS + self.theta.polynomial.height_bits())
        balls = [self.ball(_THETA**k, 2 * bits) for k in range(self.degree)]
        balls.append(value.real(ring.job, 2 * bits))
        column = [int((as_fraction(ball.mid()) * (1 << bits)).floor()) for ball in balls]
        work = CALL_WORK + 1e-9 * size**3 * bits
        *above, below = ring.stoppable(work, _short_relation, column)
        ring.budget.spend(work)
        if not below:
            return None
        element = fmpq_poly(above) / -below
        if self._composed(fmpq_poly(value.polynomial), element):
            return None
        ball = self.ball(element, bits)
        roots = ring.numbers.roots(value.polynomial)
        near = [root for root in roots if ball.overlaps(as_ball(ring, root, bits))]
        return element if len(near) == 1 and near[0] is value else None

    def extended(self, x: int, value: RealNumber, equation: Over | None) -> Field:
        """With the value of one more variable, which is a root of the equation."""
        if not equation and self.degree * value.polynomial.degree() >= GUESSED_DEGREE:
            if (element := self._element(value)) is not None:
                return Field(self.ring, self.theta, self.elements | {x: element})
            if (old := (larger := Field.of(self.ring, x, value))._element(self.theta)) is not None:
                larger.elements |= {y: larger._composed(e, old) for y, e in self.elements.items()}
                return larger
        own = [fmpq_poly([c]) for c in value.polynomial.coeffs()]
        monic = self.gcd(own, equation) if equation else self.monic(own)
        if len(monic) == 2:
            return Field(self.ring, self.theta, self.elements | {x: -monic[0]})
        for shift in itertools.count():
            with suppress(ZeroDivisionError):
                return self._generated(x, value, monic, shift)
        raise AssertionError

    def _powers(self, monic: Over, shift: int) -> Iterator[Over]:
        """Of y + shift·θ, modulo a polynomial in y."""
        power = [_ONE]
        while True:
            yield power
            pairs = itertools.zip_longest([_ONE * 0, *power], power, fillvalue=_ONE * 0)
            power = self.divided(
                [(a + shift * _THETA * b) % self.modulus for a, b in pairs], monic
            )[1]

    def _generated(self, x: int, value: RealNumber, monic: Over, shift: int) -> Field:
        """By value + shift·θ, if its powers span the whole algebra."""
        ring, height = self.ring, len(monic) - 1

        def vector(element: Over) -> list[Any]:
            padded = element + [_ONE * 0] * (height - len(element))
            return [c[j] for c in padded for j in range(self.degree)]

        size = height * self.degree
        *powers, last = itertools.islice(self._powers(monic, shift), size + 1)
        work = CALL_WORK * size + 1e-9 * size**4 * (1 + _bits(last or monic) / 16)
        sides = [vector(last), vector([_THETA])]
        lower, in_new = ring.stoppable(work, _dependence, list(map(vector, powers)), sides)
        ring.budget.spend(work)
        near = ring.numbers.roots(fmpq_poly([*lower, -1]).numer())
        for bits in precisions(ring.job):
            moved = at_precision(bits, operator.mul, self.theta.real(ring.job, bits), shift)
            ball = at_precision(bits, operator.add, value.real(ring.job, bits), moved)
            near = [r for r in near if ball.overlaps(as_ball(ring, r, bits))]
            if len(near) == 1:
                break
        if isinstance(theta := near[0], fmpq):
            raise ZeroDivisionError  # then it generates nothing
        found = Field(ring, theta, {})
        old = fmpq_poly(in_new) % found.modulus
        found.elements = {y: found._composed(e, old) for y, e in self.elements.items()}
        found.elements[x] = (_THETA - shift * old) % found.modulus
        return found


def as_ball(ring: Ring, number: fmpq | RealNumber, precision: int) -> arb:
    if isinstance(number, RealNumber):
        return number.real(ring.job, precision)
    found: arb = at_precision(precision, arb, number)
    return found
