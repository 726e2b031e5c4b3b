"""The real points of a parametrisation. Every decision rests on Arb's rigorous enclosures."""

import operator
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import pairwise
from typing import NamedTuple, TypeVar

from flint import acb, arb, arb_poly, fmpq, fmpq_poly, fmpz, fmpz_poly

from sympy_cones.parallel import Job, isolated

from .isolation import RealRoots
from .parametrisation import Parametrisation
from .precision import at_precision

T = TypeVar("T")

FIRST_PRECISION = 64
# Measured on dense polynomials of degree 200 to 1,000.
FACTORING_SECONDS = 1e-6
RESULTANT_SECONDS = 8e-9


class Algebraic(NamedTuple):
    """A real root, counted from the least, of an irreducible polynomial."""

    polynomial: tuple[int, ...]  # constant first
    rank: int


def _exactly(value: arb) -> fmpq:
    mantissa, exponent = value.man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def precisions(job: Job) -> Iterator[int]:
    """Ever higher ones."""
    precision = FIRST_PRECISION
    while True:
        job.check()
        yield precision
        precision *= 2


def decimal_in(ball: arb, tolerance: fmpq) -> fmpq | None:
    """A short decimal that close to all of the ball, if that is narrow enough."""
    if not ball.is_finite() or not 2 * _exactly(ball.rad()) < tolerance:
        return None
    scale = fmpz(10) ** len(str((1 / tolerance).ceil()))
    return fmpq((_exactly(ball.mid()) * scale + fmpq(1, 2)).floor(), scale)


def _dyadic(number: fmpq) -> arb:
    """Exactly, whatever FLINT's precision."""
    return arb((number.p, 1 - number.q.bit_length()))


def _factors(coefficients: list[fmpz]) -> list[list[fmpz]]:
    return [factor.coeffs() for factor, _ in fmpz_poly(coefficients).factor()[1]]


def _resultant(first: list[fmpz], second: list[fmpz]) -> fmpz:
    return fmpz_poly(first).resultant(fmpz_poly(second))


class Coordinate:
    """One variable on the roots of an irreducible factor of the eliminant."""

    def __init__(self, factor: fmpz_poly, roots: RealRoots, above: fmpq_poly, below: fmpq_poly):
        self._factor, self.roots = factor, roots
        self._above, self._below = above.numer() * below.denom(), below.numer() * above.denom()
        self._minimal: tuple[fmpz_poly, RealRoots] | None = None

    @property
    def fraction(self) -> tuple[fmpz_poly, fmpz_poly]:
        return self._above, self._below

    @cached_property
    def rational(self) -> fmpq | None:
        above, below = (fmpq_poly(part) % self._factor for part in (self._above, self._below))
        ratio = above[below.degree()] / below[below.degree()]
        return ratio if above == ratio * below else None

    def enclosure(self, job: Job, index: int, precision: int) -> arb:
        ends = map(_dyadic, self.roots.interval(job, index, precision))
        exactly = partial(at_precision, precision)
        root = exactly(arb.union, *ends)
        above, below = (exactly(exactly(arb_poly, p), root) for p in (self._above, self._below))
        quotient: arb = exactly(operator.truediv, above, below)
        return quotient

    def minimal_polynomial(self, job: Job) -> tuple[fmpz_poly, RealRoots]:
        """The resultant of the factor and x·below − above is a power of it."""
        if self._minimal is None:
            if not (self._above - self._below * fmpz_poly([0, 1])) % fmpq_poly(self._factor):
                self._minimal = self._factor, self.roots
            else:
                norm = self._norm(job)
                minimal = (norm // norm.gcd(norm.derivative())).numer()
                self._minimal = (minimal := minimal // minimal.content()), RealRoots(job, minimal)
        return self._minimal

    def _norm(self, job: Job) -> fmpq_poly:
        """By Newton's interpolation at 0, 1, 2, …."""
        degree = max(self._above.degree(), self._below.degree())
        lead, differences = self._factor.leading_coefficient(), []
        for x in range(self._factor.degree() + 1):
            job.report("minimal polynomials", x, self._factor.degree())
            value = x * self._below - self._above
            seconds = (
                RESULTANT_SECONDS
                * (degree * (self._factor.height_bits() + value.height_bits())) ** 1.5
            )
            resultant = isolated(seconds, _resultant, self._factor.coeffs(), value.coeffs())
            differences.append(resultant * lead ** (degree - value.degree()))
        norm, binomial = fmpq_poly(), fmpq_poly([1])
        for k in range(len(differences)):
            job.check()
            norm += differences[0] * binomial
            binomial *= fmpq_poly([-k, 1]) / (k + 1)
            differences = [b - a for a, b in pairwise(differences)]
        return norm / norm[norm.degree()]


class RealNumber:
    """A coordinate of a real solution."""

    def __init__(self, coordinate: Coordinate, index: int) -> None:
        self._coordinate, self._index = coordinate, index

    @property
    def rational(self) -> fmpq | None:
        return self._coordinate.rational

    def _refined(self, job: Job, decide: Callable[[arb, int], T | None]) -> T:
        balls = ((self._coordinate.enclosure(job, self._index, k), k) for k in precisions(job))
        verdicts = (decide(ball, precision) for ball, precision in balls if ball.is_finite())
        return next(verdict for verdict in verdicts if verdict is not None)

    def as_real(self, job: Job) -> "RealNumber":
        return self

    def ball(self, job: Job, precision: int) -> acb:
        if self.rational is None:
            return acb(self._coordinate.enclosure(job, self._index, precision))
        exact: acb = at_precision(precision, acb, self.rational)
        return exact

    def sign(self, job: Job) -> int:
        near = self.approximation(job, fmpq(1))
        return (near > 0) - (near < 0)

    def minimal_polynomial(self, job: Job) -> fmpz_poly:
        return self._coordinate.minimal_polynomial(job)[0]

    def approximation(self, job: Job, tolerance: fmpq) -> fmpq:
        """Exact if it is rational; else a short decimal of the same sign, within the tolerance."""
        if self.rational is not None:
            return self.rational

        def rounded(ball: arb, _: int) -> fmpq | None:
            return decimal_in(ball, min(tolerance, abs(_exactly(ball.mid())) / 2))

        return self._refined(job, rounded)

    def algebraic(self, job: Job) -> Algebraic:
        minimal, roots = self._coordinate.minimal_polynomial(job)

        def rank(ball: arb, precision: int) -> int | None:
            middle, radius = _exactly(ball.mid()), _exactly(ball.rad())
            near = roots.meeting(middle - radius, middle + radius)
            if len(near) == 1:
                return near[0]
            for index in near:
                roots.interval(job, index, precision)
            return None

        return Algebraic(tuple(map(int, minimal.coeffs())), self._refined(job, rank))


def irreducible_parts(
    job: Job, found: Parametrisation
) -> Iterator[tuple[fmpz_poly, RealRoots, list[Coordinate]]]:
    slope = found.eliminant.derivative()
    whole = found.eliminant.numer()
    seconds = FACTORING_SECONDS * whole.degree() ** 2 * (1 + whole.height_bits() / 500)
    for factor in map(fmpz_poly, isolated(seconds, _factors, whole.coeffs())):
        job.check()
        roots = RealRoots(job, factor)
        yield factor, roots, [Coordinate(factor, roots, above, slope) for above in found.numerators]


def real_points(job: Job, found: Parametrisation) -> Iterator[list[RealNumber]]:
    for factor, roots, coordinates in irreducible_parts(job, found):
        for index in range(1 if factor.degree() == 1 else len(roots)):
            yield [RealNumber(coordinate, index) for coordinate in coordinates]
