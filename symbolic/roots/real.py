"""The real points of a parametrisation. Every decision rests on Arb's rigorous enclosures."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly, fmpz, fmpz_poly

from sympy_cones.parallel import Job

from .parametrisation import Parametrisation

T = TypeVar("T")

FIRST_PRECISION = 64


class Algebraic(NamedTuple):
    """A real root, counted from the least, of an irreducible polynomial."""

    polynomial: tuple[int, ...]  # constant first
    rank: int


def _exactly(value: arb) -> fmpq:
    mantissa, exponent = value.man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


class _RealRoots:
    """Disjoint enclosures, ascending, of the real roots of a squarefree polynomial."""

    def __init__(self, polynomial: fmpz_poly) -> None:
        self._polynomial = polynomial
        self._found: dict[int, list[arb]] = {}

    def at(self, precision: int) -> list[arb]:
        if precision not in self._found:
            with ctx.workprec(precision):
                roots: Any = self._polynomial.complex_roots()
            real = (root.real for root, _ in roots if root.imag.is_zero())
            self._found[precision] = sorted(real, key=lambda root: _exactly(root.mid()))
        return self._found[precision]


class _Coordinate:
    """One variable on the roots of an irreducible factor of the eliminant."""

    def __init__(self, factor: fmpz_poly, roots: _RealRoots, above: fmpq_poly, below: fmpq_poly):
        self._factor, self.roots = factor, roots
        self._above, self._below = above.numer() * below.denom(), below.numer() * above.denom()
        self._minimal: tuple[fmpz_poly, _RealRoots] | None = None

    @cached_property
    def rational(self) -> fmpq | None:
        above, below = (fmpq_poly(part) % self._factor for part in (self._above, self._below))
        ratio = above[below.degree()] / below[below.degree()]
        return ratio if above == ratio * below else None

    def enclosure(self, index: int, precision: int) -> arb:
        root = self.roots.at(precision)[index]
        with ctx.workprec(precision):
            return arb_poly(self._above)(root) / arb_poly(self._below)(root)

    def minimal_polynomial(self, job: Job) -> tuple[fmpz_poly, _RealRoots]:
        """The resultant of the factor and x·below − above is a power of it."""
        if self._minimal is None:
            if not (self._above - self._below * fmpz_poly([0, 1])) % fmpq_poly(self._factor):
                self._minimal = self._factor, self.roots
            else:
                norm = self._norm(job)
                minimal = (norm // norm.gcd(norm.derivative())).numer()
                self._minimal = (minimal := minimal // minimal.content()), _RealRoots(minimal)
        return self._minimal

    def _norm(self, job: Job) -> fmpq_poly:
        """By Newton's interpolation at 0, 1, 2, …."""
        degree = max(self._above.degree(), self._below.degree())
        lead, differences = self._factor.leading_coefficient(), []
        for x in range(self._factor.degree() + 1):
            job.report("minimal polynomials", x, self._factor.degree())
            value = x * self._below - self._above
            differences.append(self._factor.resultant(value) * lead ** (degree - value.degree()))
        norm, binomial = fmpq_poly(), fmpq_poly([1])
        for k in range(len(differences)):
            job.check()
            norm += differences[0] * binomial
            binomial *= fmpq_poly([-k, 1]) / (k + 1)
            differences = [b - a for a, b in pairwise(differences)]
        return norm / norm[norm.degree()]


class RealNumber:
    """A coordinate of a real solution."""

    def __init__(self, coordinate: _Coordinate, index: int) -> None:
        self._coordinate, self._index = coordinate, index

    @property
    def rational(self) -> fmpq | None:
        return self._coordinate.rational

    def _refined(self, job: Job, decide: Callable[[arb, int], T | None]) -> T:
        precision = FIRST_PRECISION
        while True:
            job.check()
            ball = self._coordinate.enclosure(self._index, precision)
            if ball.is_finite() and (verdict := decide(ball, precision)) is not None:
                return verdict
            precision *= 2

    def approximation(self, job: Job, tolerance: fmpq) -> fmpq:
        """Exact if it is rational; else a short decimal of the same sign, within the tolerance."""
        if self.rational is not None:
            return self.rational

        def rounded(ball: arb, _: int) -> fmpq | None:
            middle, radius = _exactly(ball.mid()), _exactly(ball.rad())
            room = min(tolerance, abs(middle) / 2)
            if not 0 <= 2 * radius < room:
                return None
            scale = fmpz(10) ** len(str((1 / room).ceil()))
            return fmpq((middle * scale + fmpq(1, 2)).floor(), scale)

        return self._refined(job, rounded)

    def algebraic(self, job: Job) -> Algebraic:
        minimal, roots = self._coordinate.minimal_polynomial(job)

        def rank(ball: arb, precision: int) -> int | None:
            near = [i for i, root in enumerate(roots.at(precision)) if root.overlaps(ball)]
            return near[0] if len(near) == 1 else None

        return Algebraic(tuple(map(int, minimal.coeffs())), self._refined(job, rank))


def real_points(job: Job, found: Parametrisation) -> Iterator[list[RealNumber]]:
    slope = found.eliminant.derivative()
    for factor, _ in found.eliminant.numer().factor()[1]:
        job.check()
        roots = _RealRoots(factor)
        coordinates = [_Coordinate(factor, roots, above, slope) for above in found.numerators]
        for index in range(len(roots.at(FIRST_PRECISION))):
            yield [RealNumber(coordinate, index) for coordinate in coordinates]
