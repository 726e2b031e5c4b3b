"""Arb's balls: exact conversions, and values of polynomials to a wanted accuracy."""

from collections.abc import Iterator
from functools import lru_cache
from typing import TypeVar

from flint import acb, arb, fmpq, fmpz, fmpz_poly

from sympy_cones.parallel import Job

from .precision import at_precision

Ball = TypeVar("Ball", arb, acb)

FIRST_PRECISION = 64
GUARD_BITS = 24


def precisions(job: Job, precision: int = FIRST_PRECISION) -> Iterator[int]:
    """Ever higher ones."""
    while True:
        job.check()
        yield precision
        precision *= 2


def bits_for(tolerance: fmpq) -> int:
    """A precision that most numbers of moderate size meet it with."""
    return max(FIRST_PRECISION, int(tolerance.q.bit_length() - tolerance.p.bit_length()) + 16)


def as_fraction(value: arb) -> fmpq:
    """Of a ball without a radius."""
    mantissa, exponent = value.man_exp()
    return fmpq(mantissa << exponent) if exponent >= 0 else fmpq(mantissa, fmpz(1) << -exponent)


def dyadic(number: fmpq) -> arb:
    """Exactly, whatever FLINT's precision."""
    return arb((number.p, 1 - number.q.bit_length()))


@lru_cache(maxsize=16)
def _decimal_scale(inverse: fmpz) -> fmpz:
    return fmpz(10) ** len(inverse.str())


def decimal_in(ball: arb, tolerance: fmpq) -> fmpq | None:
    """A short decimal that close to all of the ball, if that is narrow enough."""
    if not ball.is_finite() or not 2 * as_fraction(ball.rad()) < tolerance:
        return None
    scale = _decimal_scale((1 / tolerance).ceil())
    mantissa, exponent = ball.mid().man_exp()
    doubled = mantissa * scale << exponent + 1 if exponent >= 0 else mantissa * scale >> ~exponent
    return fmpq(doubled + 1 >> 1, scale)


class Evaluator:
    """A polynomial's values at exact points. It learns how many bits cancel."""

    def __init__(self, polynomial: fmpz_poly) -> None:
        self.polynomial, self._loss = polynomial, GUARD_BITS

    def __call__(self, job: Job, point: Ball, accuracy: int, nearness: int = 0) -> Ball:
        """With that many right bits. ``nearness`` more are expected to cancel, beside a root."""
        loss = self._loss
        while True:
            value: Ball = at_precision(accuracy + nearness + loss, self.polynomial, point)
            if (found := value.rel_accuracy_bits()) >= accuracy:
                return value
            job.check()
            loss = more_loss(loss, accuracy, found)
            self._loss = min(loss, 2 * self._loss + FIRST_PRECISION)


def more_loss(loss: int, wanted: int, found: int) -> int:
    """The next guess of the bits that cancel. A ball around 0 does not show how many did."""
    return loss + GUARD_BITS + (wanted - found if found > 1 else loss // 2 + wanted)
