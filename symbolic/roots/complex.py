"""The points of a parametrisation that are not real. Decisions rest on Arb's enclosures."""

import operator
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from flint import acb, acb_poly, arb, fmpq_poly, fmpz, fmpz_poly

from sympy_cones.parallel import Job, isolated

from .isolation import RealRoots
from .parametrisation import Parametrisation
from .precision import at_precision
from .real import FIRST_PRECISION, Coordinate, RealNumber, irreducible_parts, precisions

# An estimate, for each square of the degree.
ISOLATION_SECONDS = 4e-5

# A ball around a number, from a job and a precision.
Enclosure = Callable[[Job, int], acb]


def _balls(coefficients: list[fmpz], precision: int) -> list[Any]:
    """As midpoints and radii, which pickle."""
    roots = at_precision(precision, fmpz_poly(coefficients).complex_roots)
    return [
        [(part.mid().man_exp(), part.rad().man_exp()) for part in (root.real, root.imag)]
        for root, _ in roots
    ]


class ComplexRoots:
    """Disjoint balls around the roots of an irreducible polynomial: first the real, ascending."""

    def __init__(self, polynomial: fmpz_poly) -> None:
        self.polynomial, self._precision = polynomial, FIRST_PRECISION
        self._balls = self._isolated()
        self.real_count = sum(ball.imag.is_zero() for ball in self._balls)

    def _isolated(self) -> list[acb]:
        size = 1 + (self.polynomial.height_bits() + self._precision) / 500
        seconds = ISOLATION_SECONDS * self.polynomial.degree() ** 2 * size
        found = isolated(seconds, _balls, self.polynomial.coeffs(), self._precision)
        return [acb(arb(*real), arb(*imaginary)) for real, imaginary in found]

    def __len__(self) -> int:
        return len(self._balls)

    def balls(self, job: Job, precision: int) -> list[acb]:
        while self._precision < precision:
            job.check()
            self._precision *= 2
            finer = self._isolated()
            inside = [[new for new in finer if new.overlaps(old)] for old in self._balls]
            if all(len(its) == 1 for its in inside):
                self._balls = [its[0] for its in inside]
        return self._balls

    def meeting(self, job: Job, ball: acb, precision: int) -> list[int]:
        return [k for k, own in enumerate(self.balls(job, precision)) if own.overlaps(ball)]

    def index(self, job: Job, enclosure: Enclosure) -> int:
        """Of a number that is known to be a root."""
        near = (self.meeting(job, enclosure(job, bits), bits) for bits in precisions(job))
        return next(its[0] for its in near if len(its) == 1)


class ComplexNumber:
    """A coordinate, which may be real, of a solution that is not."""

    def __init__(self, coordinate: "_ComplexCoordinate", index: int) -> None:
        self._coordinate, self._index = coordinate, index

    def ball(self, job: Job, precision: int) -> acb:
        return self._coordinate.ball(job, self._index, precision)

    def minimal_polynomial(self, job: Job) -> fmpz_poly:
        return self._coordinate.own.minimal_polynomial(job)[0]

    def as_real(self, job: Job) -> RealNumber | None:
        own = self._coordinate.own
        if own.rational is not None:
            return RealNumber(own, 0)
        if any(not self.ball(job, bits).imag.contains(0) for bits in (64, 256)):
            return None
        conjugates = self._coordinate.conjugates(job)
        if (rank := conjugates.index(job, self.ball)) >= conjugates.real_count:
            return None
        identity = fmpq_poly([0, 1]), fmpq_poly([1])
        return RealNumber(Coordinate(*own.minimal_polynomial(job), *identity), rank)


class _ComplexCoordinate:
    def __init__(self, own: Coordinate, roots: ComplexRoots) -> None:
        self.own, self._roots = own, roots
        self._conjugates: ComplexRoots | None = None

    def ball(self, job: Job, index: int, precision: int) -> acb:
        root, exactly = self._roots.balls(job, precision)[index], partial(at_precision, precision)
        above, below = (exactly(exactly(acb_poly, part), root) for part in self.own.fraction)
        quotient: acb = exactly(operator.truediv, above, below)
        return quotient

    def conjugates(self, job: Job) -> ComplexRoots:
        if self._conjugates is None:
            self._conjugates = ComplexRoots(self.own.minimal_polynomial(job)[0])
        return self._conjugates


Number = RealNumber | ComplexNumber


def all_points(job: Job, found: Parametrisation) -> Iterator[list[Number]]:
    for factor, real_roots, coordinates in irreducible_parts(job, found):
        yield from _points(factor, real_roots, coordinates)


def _points(
    factor: fmpz_poly, real_roots: RealRoots, coordinates: list[Coordinate]
) -> Iterator[list[Number]]:
    real_count = 1 if factor.degree() == 1 else len(real_roots)
    for index in range(real_count):
        yield [RealNumber(coordinate, index) for coordinate in coordinates]
    if real_count < factor.degree():
        roots = ComplexRoots(factor)
        others = [_ComplexCoordinate(coordinate, roots) for coordinate in coordinates]
        for index in range(real_count, len(roots)):
            yield [ComplexNumber(coordinate, index) for coordinate in others]


def is_principal_root(job: Job, root: Number, power: Number, degree: int) -> bool:
    """Given that root**degree is the power. Its other roots are over 2·|root| / degree away."""
    real = power.as_real(job)
    if real is not None and not real.sign(job):
        return True
    for precision in precisions(job):
        exactly = partial(at_precision, precision)
        principal = exactly((real or power).ball(job, precision).root, degree)
        gap = exactly(operator.sub, root.ball(job, precision), principal)
        if not gap.contains(0):
            return False
        if exactly(operator.mul, exactly(abs, gap), degree) < exactly(abs, principal):
            break
    return True
