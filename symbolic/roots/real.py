"""A parametrisation's coordinates and real numbers. Decisions rest on Arb's enclosures."""

import math
import operator
import time
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar

from flint import acb, arb, fmpq, fmpq_poly, fmpz_poly, nmod_poly

from sympy_cones.parallel import Job

from .balls import GUARD_BITS, as_fraction, bits_for, decimal_in, more_loss, precisions
from .discs import ComplexRoots
from .isolation import Interval, RealRoots, accuracy
from .minimal import minimal_polynomial
from .parametrisation import Parametrisation
from .portable import Portable
from .precision import at_precision
from .verification import own_numerator

T = TypeVar("T")

# Any prime would do, to see at once that most coordinates are irrational.
SIEVING_PRIME = 2**61 - 1
# Roots of a lower degree take too little time to send to other processes.
SHARED_DEGREE = 16


class Algebraic(NamedTuple):
    """A root of an irreducible polynomial. Real ones count from the least."""

    polynomial: tuple[int, ...]  # constant first
    rank: int


class Part:
    """A factor of the eliminant, and the denominator that the coordinates share.

    It is irreducible, unless its roots are the only coordinate, irrational, and only approximated.
    """

    def __init__(
        self,
        factor: fmpz_poly,
        below: fmpz_poly,
        roots: RealRoots | ComplexRoots,
        measure: int | None,
    ) -> None:
        self.factor, self.below, self.roots, self.measure_bits = factor, below, roots, measure
        self.real_count = roots.real_count
        self._loss = GUARD_BITS
        self._places: dict[int, tuple[int, int, Any, Any]] = {}

    def root(self, job: Job, index: int, precision: int) -> Any:
        ball = self.roots.ball(job, index, precision)
        return ball.real if index < self.real_count else ball

    def value(self, job: Job, above: fmpz_poly, index: int, precision: int) -> Any:
        """Of above / below. About as many bits cancel in each, so the second shows how many."""
        known, bits, root, below = self._places.get(index, (0, 0, None, None))
        while known < precision:
            root = self.root(job, index, bits := precision + self._loss)
            below = at_precision(bits, self.below, root)
            if (known := min(bits, below.rel_accuracy_bits() - 8)) < precision:
                self._loss = more_loss(self._loss, precision, known)
            self._places[index] = known, bits, root, below
        return at_precision(known, operator.truediv, at_precision(bits, above, root), below)


class Coordinate:
    """One variable on the roots of a part. Without a numerator it is the root itself."""

    def __init__(self, part: Part, above: fmpq_poly | None = None) -> None:
        self.part, self._above = part, above
        self._balls: dict[int, tuple[int, Any]] = {}
        self._minimal: tuple[int, ...] | None = None
        self._conjugates: RealRoots | None = None
        self._ranks: dict[int, int] = {}

    @cached_property
    def _numerator(self) -> tuple[fmpz_poly, Any]:
        assert self._above is not None
        return self._above.numer(), self._above.denom()

    @cached_property
    def rational(self) -> fmpq | None:
        factor = self.part.factor
        if self._above is None:
            return fmpq(-factor[0], factor[1]) if factor.degree() == 1 else None
        modulus = nmod_poly(factor, SIEVING_PRIME)
        if modulus.degree() == factor.degree():
            parts = self._numerator[0], self.part.below
            top, bottom = (nmod_poly(part, SIEVING_PRIME) % modulus for part in parts)
            if top * bottom.leading_coefficient() != bottom * top.leading_coefficient():
                return None
        above, below = (part % factor for part in (self._above, fmpq_poly(self.part.below)))
        ratio = above[below.degree()] / below[below.degree()]
        return ratio if above == ratio * below else None

    def enclosure(self, job: Job, index: int, precision: int) -> Any:
        """An ``arb`` at a real root, and else an ``acb``."""
        if index >= self.part.real_count and (index - self.part.real_count) % 2 == 0:
            return self.enclosure(job, index + 1, precision).conjugate(exact=True)
        known, ball = self._balls.get(index, (0, None))
        if known < precision:
            if self._above is None:
                return self.part.root(job, index, precision)
            above, below = self._numerator
            value = self.part.value(job, above, index, precision)
            ball = at_precision(precision, operator.truediv, value, below)
            self.remember(index, precision, ball)
        return ball

    def remember(self, index: int, precision: int, ball: Any) -> None:
        self._balls[index] = precision, ball

    def minimal_polynomial(self, job: Job) -> tuple[int, ...]:
        if self._minimal is None:
            part = self.part
            if self.rational is not None:
                found = fmpz_poly([-self.rational.p, self.rational.q])
            elif self._above is None:
                found = part.factor
            else:
                above, below = self._numerator
                found = minimal_polynomial(
                    job, part.factor, above, part.below * below, part.measure_bits
                )
            self._minimal = tuple(map(int, found.coeffs()))
        return self._minimal

    def rank(self, job: Job, index: int) -> int:
        """Of its value at a real root, among the real roots of its minimal polynomial."""
        if self._above is None:
            return index
        if len(minimal := self.minimal_polynomial(job)) == len(self.part.factor):
            self._ranks = self._ranks or self._sorted(job)
            return self._ranks[index]
        if self._conjugates is None:
            self._conjugates = RealRoots(job, fmpz_poly(list(minimal)))
        return self._conjugates.index(job, lambda bits: self.enclosure(job, index, bits))

    def _sorted(self, job: Job) -> dict[int, int]:
        """It generates the field, so its real conjugates are its values at the real roots."""
        indices = range(self.part.real_count)
        for bits in precisions(job):
            balls = sorted((self.enclosure(job, k, bits).mid(), k) for k in indices)
            order = [self.enclosure(job, k, bits) for _, k in balls]
            if all(map(operator.lt, order, order[1:])):
                break
        return {k: rank for rank, (_, k) in enumerate(balls)}


class RealNumber:
    """A real algebraic number: a coordinate at a real root.

    One from ``roots_of`` is that root itself, and lies strictly inside the interval ``near``.
    """

    near: Interval

    def __init__(self, coordinate: Coordinate, index: int) -> None:
        self._coordinate, self._index = coordinate, index
        self._reals: dict[int, arb] = {}

    @classmethod
    def roots_of(cls, job: Job, irreducible: fmpz_poly) -> list["RealNumber"]:
        """The real ones, ascending."""
        roots = RealRoots(job, irreducible)
        coordinate = Coordinate(Part(irreducible, irreducible, roots, None))
        found = [cls(coordinate, index) for index in range(len(roots))]
        for index, number in enumerate(found):
            number.near = roots.interval(job, index, 0)
        return found

    @property
    def polynomial(self) -> fmpz_poly:
        """That of the root."""
        return self._coordinate.part.factor

    def narrow(self, job: Job) -> None:
        """Double the number of bits in which the ends of ``near`` agree."""
        roots = self._coordinate.part.roots
        assert isinstance(roots, RealRoots)
        self.near = roots.interval(job, self._index, max(6, 2 * accuracy(*self.near)))

    def real(self, job: Job, precision: int) -> arb:
        if precision not in self._reals:
            self._reals[precision] = self._coordinate.enclosure(job, self._index, precision)
        return self._reals[precision]

    @property
    def rational(self) -> fmpq | None:
        return self._coordinate.rational

    def _refined(self, job: Job, decide: Callable[[arb], T | None], first: int) -> T:
        balls = (self._coordinate.enclosure(job, self._index, k) for k in precisions(job, first))
        verdicts = (decide(ball) for ball in balls if ball.is_finite())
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

    def minimal_polynomial(self, job: Job) -> tuple[int, ...]:
        return self._coordinate.minimal_polynomial(job)

    def approximation(self, job: Job, tolerance: fmpq) -> fmpq:
        """Exact if it is rational; else a short decimal of the same sign, within the tolerance."""
        if self.rational is not None:
            return self.rational

        def rounded(ball: arb) -> fmpq | None:
            return decimal_in(ball, min(tolerance, abs(as_fraction(ball.mid())) / 2))

        return self._refined(job, rounded, bits_for(tolerance))

    def algebraic(self, job: Job) -> Algebraic:
        rank = 0 if self.rational is not None else self._coordinate.rank(job, self._index)
        return Algebraic(self.minimal_polynomial(job), rank)


def _enclosures(
    own: Portable[list[Coordinate]], precision: int, job: Job, indices: Sequence[int]
) -> Portable[list[list[Any]]]:
    return Portable([[c.enclosure(job, k, precision) for c in own.value] for k in indices])


def _enclose_on_workers(job: Job, part: Part, own: list[Coordinate], precision: int) -> None:
    """If that pays, by the time that a root takes once the first has shown what cancels."""
    indices = [*range(part.real_count), *range(part.real_count + 1, len(part.roots), 2)]
    if part.factor.degree() < SHARED_DEGREE or len(indices) < 4 or job.processes(math.inf) == 1:
        return
    given = Portable(own := [c for c in own if c.rational is None])
    task = partial(_enclosures, given, precision)
    task(job, indices[:1])
    started = time.perf_counter()
    task(job, indices[1:2])
    seconds = (time.perf_counter() - started) * len(indices)
    if (count := job.processes(seconds)) > 1:
        shares = [indices[2 + k :: count] for k in range(count)]
        for share, found in zip(
            shares, job.map(task, shares, seconds, holds_gil=True), strict=True
        ):
            for index, balls in zip(share, found.value, strict=True):
                for coordinate, ball in zip(own, balls, strict=True):
                    coordinate.remember(index, precision, ball)


def coordinates(
    job: Job,
    found: Parametrisation,
    factors: Sequence[fmpz_poly],
    isolate: Callable[[Job, fmpz_poly], RealRoots | ComplexRoots],
    precision: int,
) -> Iterator[tuple[Part, list[Coordinate]]]:
    """For these factors of the eliminant. Their values will be asked to that precision."""
    eliminant, slope = found.eliminant, found.eliminant.numer().derivative()
    itself = own_numerator(eliminant)
    scaled = [None if above == itself else above * eliminant.denom() for above in found.numerators]
    for factor in factors:
        job.check()
        part = Part(factor, slope, isolate(job, factor), found.measure_bits)
        own = [Coordinate(part, above) for above in scaled]
        _enclose_on_workers(job, part, own, precision)
        yield part, own
