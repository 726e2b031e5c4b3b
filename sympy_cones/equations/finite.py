"""Finitely many solutions without parameters. Every test is exact."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import sympy
from flint import acb, arb, fmpq, fmpz_poly

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.roots.balls import bits_for
from sympy_cones.symbolic.roots.complex import Number, is_principal_root
from sympy_cones.symbolic.roots.discs import ComplexRoots
from sympy_cones.symbolic.roots.precision import at_precision

from ..constants.algebraic import cosine_polynomial
from ..constants.balls import position
from ..display.printing import excerpt
from ..groebner.real import points_of
from ..internals import product_of, sum_of
from ..reading.aliases import require_distinct_entries
from ..reading.assumptions import broken_assumption
from ..reading.numbers import to_sympy
from ..reading.symbols import is_bare, replaced
from .system import PolynomialForm
from .values import Values, approximation

# Solutions are sorted by their values to this accuracy, or to the tolerance if that is finer.
SORTING_TOLERANCE = fmpq(1, 10**30)
# An angle is written as a fraction of π if its denominator is at most this.
MAX_SHARES = 180

Point = dict[Any, Number]


class Wanted(NamedTuple):
    tolerance: fmpq | None
    certify: bool
    radicals: bool  # nested square roots for real numbers of degree 4 and more


def holds(relation: Any, solution: dict[Any, Any]) -> bool:
    """By SymPy's comparison, which leaves open what it cannot tell."""
    try:
        verdict = relation.func(*(replaced(side, solution) for side in relation.args))
    except TypeError:
        return False  # a side is not real
    if verdict not in (sympy.true, sympy.false):
        raise InputError(f"cannot tell whether {excerpt(relation)} holds at {excerpt(solution)}")
    return bool(verdict)


class _Finite:
    def __init__(self, job: Job, form: PolynomialForm, wanted: Wanted) -> None:
        self._job, self._form, self._wanted = job, form, wanted
        self._values = Values(job, wanted.radicals)
        self._fine = min(SORTING_TOLERANCE, wanted.tolerance or SORTING_TOLERANCE)
        self._is_real = len(form.reals) == len(form.unknowns) and not form.roots
        if form.field:
            self._conjugates = ComplexRoots(job, fmpz_poly(list(form.field.polynomial)))
            self._place = position(job, self._conjugates, form.field.value)
            self._is_real &= self._place < self._conjugates.real_count

    def points(self, polynomials: Sequence[Any]) -> Iterable[Point]:
        job, form = self._job, self._form
        variables = [form.field.generator, *form.variables] if form.field else form.variables
        return points_of(
            job,
            polynomials,
            variables,
            certify=self._wanted.certify,
            only_real=self._is_real,
            only_near=self._wanted.tolerance is not None and all(map(is_bare, form.unknowns)),
            precision=bits_for(self._fine),
        )

    def is_on_branch(self, point: Point) -> bool:
        job, form = self._job, self._form
        generator = form.field and point[form.field.generator]
        if generator and self._conjugates.index(job, generator.ball) != self._place:
            return False
        for value, is_strict, _ in form.signs:
            if (real := point[value].as_real(job)) is None or real.sign(job) < is_strict:
                return False
        reals = (x for unknown in form.reals for x in form.standing_for(unknown))
        return all(point[x].as_real(job) for x in reals) and all(
            is_principal_root(job, point[root.value], point[root.power], root.degree)
            for root in form.roots
        )

    def _angle_ball(self, point: Point, angle: Any, job: Job, precision: int) -> acb:
        cosine, sine = (point[x].as_real(job) for x in self._form.angles[angle])
        assert cosine is not None and sine is not None
        parts = (number.ball(job, precision).real for number in (sine, cosine))
        return acb(at_precision(precision, arb.atan2, *parts))

    def near(self, point: Point, unknown: Any, tolerance: fmpq) -> tuple[fmpq, fmpq]:
        job = self._job
        if unknown in self._form.angles:
            return approximation(job, partial(self._angle_ball, point, unknown), tolerance)
        if (real := point[unknown].as_real(job)) is not None:
            return real.approximation(job, tolerance), fmpq(0)
        return approximation(job, point[unknown].ball, tolerance)

    def exact(self, point: Point, unknown: Any) -> Any:
        if unknown not in self._form.angles:
            return self._values.exact(point[unknown])
        cosine, sine = (point[x] for x in self._form.angles[unknown])
        near = self.near(point, unknown, SORTING_TOLERANCE)[0]
        share = Fraction(float(near) / math.pi).limit_denominator(MAX_SHARES)
        # The float only proposes a denominator. This proves the angle a multiple of 2π over it.
        order = (share / 2).denominator
        if cosine.minimal_polynomial(self._job) == cosine_polynomial(order):
            return sympy.pi * sympy.Rational(share.numerator, share.denominator)
        return sympy.atan2(self._values.exact(sine), self._values.exact(cosine))

    def value(self, point: Point, unknown: Any) -> Any:
        if self._wanted.tolerance is None:
            return self.exact(point, unknown)
        real, imaginary = map(to_sympy, self.near(point, unknown, self._wanted.tolerance))
        if not imaginary:
            return real
        turned = sympy.I if imaginary == 1 else product_of([imaginary, sympy.I])
        return sum_of([real, turned]) if real else turned

    def _stand_in(self, point: Point, unknown: Any) -> Any:
        """An irrational algebraic number of the right sign answers every assumption alike."""
        real = None if unknown in self._form.angles else point[unknown].as_real(self._job)
        if real is None:
            return unknown if is_bare(unknown) else self.exact(point, unknown)
        if real.rational is None:
            return real.sign(self._job) * sympy.sqrt(2)
        return to_sympy(real.rational)

    def is_admitted(self, point: Point) -> bool:
        form = self._form
        if form.integers or not all(map(is_bare, form.unknowns)):
            like = {x: self._stand_in(point, x) for x in form.unknowns}
            if any(broken_assumption(x, value, like) for x, value in like.items()):
                return False
            if not all(like[x].is_Integer for x in form.integers):
                return False
        angles = {x: self.exact(point, x) for x in form.angles} if form.on_angles else {}
        return all(holds(relation, angles) for relation in form.on_angles)

    def key(self, point: Point) -> list[Any]:
        """Real solutions come first."""
        near = [self.near(point, x, self._fine) for x in self._form.unknowns]
        return [any(imaginary for _, imaginary in near), *near]


def finite_solutions(
    job: Job, form: PolynomialForm, polynomials: Sequence[Any], wanted: Wanted
) -> list[dict[Any, Any]]:
    own = _Finite(job, form, wanted)
    points = [p for p in own.points(polynomials) if own.is_on_branch(p) and own.is_admitted(p)]
    solutions = [{x: own.value(p, x) for x in form.unknowns} for p in sorted(points, key=own.key)]
    for solution in solutions:
        require_distinct_entries(solution, form.unknowns)
    return solutions
