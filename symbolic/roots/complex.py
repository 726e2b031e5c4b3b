"""The points of a parametrisation that are not real. Decisions rest on Arb's enclosures."""

import operator
from collections.abc import Iterator
from functools import partial

from flint import acb, fmpz_poly

from sympy_cones.parallel import Job

from .balls import precisions
from .discs import ComplexRoots
from .parametrisation import Parametrisation
from .precision import at_precision
from .real import Coordinate, Part, RealNumber, coordinates

# An imaginary part that is still not told from 0 then is tested exactly.
TELLING_PRECISIONS = (64, 256)


class Conjugates:
    """Those of one coordinate."""

    def __init__(self, coordinate: Coordinate) -> None:
        self.coordinate = coordinate
        self._roots: ComplexRoots | None = None
        self._itself: Coordinate | None = None

    def real(self, job: Job, number: "ComplexNumber") -> RealNumber | None:
        if self._roots is None or self._itself is None:
            minimal = fmpz_poly(list(self.coordinate.minimal_polynomial(job)))
            self._roots = ComplexRoots(job, minimal)
            self._itself = Coordinate(Part(minimal, fmpz_poly([1]), self._roots, None))
        rank = self._roots.index(job, number.ball)
        return RealNumber(self._itself, rank) if rank < self._roots.real_count else None


class ComplexNumber:
    """A coordinate, which may be real, of a solution that is not."""

    def __init__(self, conjugates: Conjugates, index: int) -> None:
        self._conjugates, self._coordinate, self._index = conjugates, conjugates.coordinate, index

    def ball(self, job: Job, precision: int) -> acb:
        ball: acb = self._coordinate.enclosure(job, self._index, precision)
        return ball

    def minimal_polynomial(self, job: Job) -> tuple[int, ...]:
        return self._coordinate.minimal_polynomial(job)

    def as_real(self, job: Job) -> RealNumber | None:
        if self._coordinate.rational is not None:
            return RealNumber(self._coordinate, 0)
        if any(not self.ball(job, bits).imag.contains(0) for bits in TELLING_PRECISIONS):
            return None
        return self._conjugates.real(job, self)


Number = RealNumber | ComplexNumber


def all_points(job: Job, found: Parametrisation, precision: int) -> Iterator[list[Number]]:
    for part, own in coordinates(job, found, ComplexRoots, precision):
        for index in range(part.real_count):
            yield [RealNumber(coordinate, index) for coordinate in own]
        conjugates = list(map(Conjugates, own))
        for index in range(part.real_count, part.factor.degree()):
            yield [ComplexNumber(its, index) for its in conjugates]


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
