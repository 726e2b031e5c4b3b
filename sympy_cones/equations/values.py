"""The engine's algebraic numbers as SymPy's: rationals, square roots, or else ``CRootOf``."""

import operator
from functools import cache, cached_property, partial, reduce
from typing import Any

import sympy
from flint import acb, arb, fmpq, fmpq_poly, fmpz_poly

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.roots.balls import bits_for, decimal_in, precisions
from sympy_cones.symbolic.roots.complex import Number
from sympy_cones.symbolic.roots.discs import ComplexRoots, Enclosure
from sympy_cones.symbolic.roots.numbering import bisection_order
from sympy_cones.symbolic.roots.precision import at_precision
from sympy_cones.symbolic.roots.real import Algebraic

from ..display.printing import excerpt
from ..groebner.real import indexed_root, quadratic_root, rescaled
from ..reading.numbers import read_rational, to_sympy

MAX_RADICAL_DEGREE = 16
# SymPy factors what stands under a root.
MAX_RADICAL_BITS = 400
# An enclosure that is still wide then lies across a root's branch cut.
MAX_PRECISION = 1 << 13
# These number their complex roots as bisection_order does. Others are asked, which is slow.
BISECTING_VERSIONS = ("1.14.",)


def enclosure(expression: Any, job: Job, precision: int) -> acb:
    """Of an algebraic constant."""
    exactly = partial(at_precision, precision)
    ball: acb
    if expression.is_Rational:
        ball = exactly(acb, read_rational(expression))
    elif expression is sympy.I:
        ball = acb(0, 1)
    elif isinstance(expression, sympy.CRootOf):
        step = sympy.Rational(1, 2**precision)
        parts = expression.eval_rational(step, step).as_real_imag()
        radii = (1, -precision), (int(not expression.is_real), -precision)
        ball = acb(*map(partial(exactly, arb), map(read_rational, parts), radii))
    elif expression.func in (sympy.sin, sympy.cos):
        function = arb.sin_pi_fmpq if expression.func is sympy.sin else arb.cos_pi_fmpq
        ball = acb(exactly(function, read_rational(expression.args[0] / sympy.pi)))
    elif expression.is_Pow:
        root = exactly(enclosure(expression.base, job, precision).root, expression.exp.q)
        ball = exactly(operator.pow, root, expression.exp.p)
    else:
        step = partial(exactly, operator.add if expression.is_Add else operator.mul)
        ball = reduce(step, (enclosure(part, job, precision) for part in expression.args))
    return ball


def _position(job: Job, roots: ComplexRoots, expression: Any) -> int | None:
    """Of an expression that is one of the roots."""
    for bits in precisions(job):
        near = roots.meeting(job, enclosure(expression, job, bits), bits)
        if len(near) == 1 or bits >= MAX_PRECISION:
            break
    return near[0] if len(near) == 1 else None


def position(job: Job, roots: ComplexRoots, constant: Any) -> int:
    if (index := _position(job, roots, constant)) is None:
        raise InputError(f"the branch of a root in {excerpt(constant)} is unclear: simplify it")
    return index


def _square_roots(value: Any) -> list[Any]:
    value = sympy.expand(value)
    root = sympy.sqrt(-value) * sympy.I if value.is_negative else sympy.sqrt(value)
    return [root, -root]


def _quartic(centred: fmpq_poly) -> list[Any]:
    """A root of the resolvent is the square of the sum of two roots. It must be rational."""
    r, q, p = centred.coeffs()[:3]
    squares = [root for root, _ in fmpq_poly([-q * q, p * p - 4 * r, 2 * p, 1]).roots() if root]
    if not squares:
        return []
    square = max(squares)
    return [
        (total + gap) / 2
        for total in _square_roots(to_sympy(square))
        for gap in _square_roots(to_sympy(-square - 2 * p) - to_sympy(2 * q / square) * total)
    ]


def _radicals(polynomial: fmpq_poly) -> list[Any]:
    """All roots of an irreducible polynomial by square roots; none where no way is seen."""
    degree = polynomial.degree()
    shift = -polynomial[degree - 1] / polynomial[degree] / degree
    centred = polynomial(fmpq_poly([shift, 1])) / polynomial[degree]
    found: list[Any] = [sympy.S.Zero] if degree == 1 else _quartic(centred) if degree == 4 else []
    if not found and degree % 2 == 0 and not any(centred.coeffs()[1::2]):
        halved = _radicals(fmpq_poly(centred.coeffs()[::2]))
        found = [root for square in halved for root in _square_roots(square)]
    return [root + to_sympy(shift) for root in found]


def _tidy(radical: Any) -> Any:
    return sympy.sqrtdenest(radical) if radical.is_real else radical


def _by_sympy(job: Job, roots: ComplexRoots, key: tuple[int, ...]) -> dict[int, int]:
    ranks = range(roots.real_count, len(roots))
    return {roots.index(job, partial(_coarse, indexed_root(Algebraic(key, k)))): k for k in ranks}


def _complex_ranks(job: Job, roots: ComplexRoots, key: tuple[int, ...]) -> dict[int, int]:
    """SymPy's index of each root that is not real."""
    if not sympy.__version__.startswith(BISECTING_VERSIONS):
        return _by_sympy(job, roots, key)
    scale, polynomial = rescaled(key)
    sizes = [abs(int(c)) for c in polynomial.all_coeffs()]
    if (order := bisection_order(job, roots, fmpq(2 * max(sizes) * scale.p, sizes[0]))) is None:
        return _by_sympy(job, roots, key)
    listed = (index for upper in order for index in (upper - 1, upper))
    return {index: rank for rank, index in enumerate(listed, roots.real_count)}


class _Conjugates:
    """The roots of one irreducible polynomial, which share their work."""

    def __init__(self, job: Job, key: tuple[int, ...]) -> None:
        self._job, self._key = job, key
        degree, bits = len(key) - 1, max(map(int.bit_length, key))
        is_small = degree <= MAX_RADICAL_DEGREE and bits <= MAX_RADICAL_BITS
        self._may_have_radicals = is_small and degree.bit_count() == 1

    @cached_property
    def _roots(self) -> ComplexRoots:
        return ComplexRoots(self._job, fmpz_poly(list(self._key)))

    @cached_property
    def _by_radicals(self) -> dict[int | None, Any]:
        found = _radicals(fmpq_poly(list(self._key))) if self._may_have_radicals else []
        return {_position(self._job, self._roots, x): x for x in found}

    @cached_property
    def _ranks(self) -> dict[int, int]:
        return _complex_ranks(self._job, self._roots, self._key)

    def _radical(self, index: int) -> Any:
        if len(self._key) == 3 and self._may_have_radicals:
            return quadratic_root(Algebraic(self._key, index))
        return _tidy(self._by_radicals[index]) if index in self._by_radicals else None

    def real(self, rank: int) -> Any:
        found = self._radical(rank)
        return indexed_root(Algebraic(self._key, rank)) if found is None else found

    def complex(self, ball: Enclosure) -> Any:
        found = self._radical(index := self._roots.index(self._job, ball))
        return indexed_root(Algebraic(self._key, self._ranks[index])) if found is None else found


class Values:
    def __init__(self, job: Job, radicals: bool) -> None:
        self._job, self._wants_radicals = job, radicals
        self._conjugates = cache(partial(_Conjugates, job))

    def exact(self, number: Number) -> Any:
        if (real := number.as_real(self._job)) is None:
            return self._conjugates(number.minimal_polynomial(self._job)).complex(number.ball)
        if real.rational is not None:
            return to_sympy(real.rational)
        key, rank = found = real.algebraic(self._job)
        return self._conjugates(key).real(rank) if self._wants_radicals else indexed_root(found)


def _coarse(root: Any, job: Job, precision: int) -> acb:
    """SymPy gains each bit by a bisection, which is slow."""
    scale, inner = root.as_coeff_Mul()
    if not isinstance(inner, sympy.CRootOf):
        return enclosure(root, job, precision)
    step = sympy.Rational(1, 2 ** (precision // 32))
    parts = (scale * inner.eval_rational(step, step)).as_real_imag()
    exactly = partial(at_precision, precision)
    radius = exactly(arb, read_rational(scale * step))
    return acb(*(exactly(arb, read_rational(part), radius) for part in parts))


def approximation(job: Job, ball: Enclosure, tolerance: fmpq) -> tuple[fmpq, fmpq]:
    """Short decimals near the real and the imaginary part."""
    for precision in precisions(job, bits_for(tolerance)):
        found = ball(job, precision)
        real, imaginary = (decimal_in(part, tolerance) for part in (found.real, found.imag))
        if real is not None and imaginary is not None:
            break
    assert real is not None and imaginary is not None
    return real, imaginary
