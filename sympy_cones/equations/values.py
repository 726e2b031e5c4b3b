"""The engine's algebraic numbers as SymPy's: rationals, square roots, or else ``CRootOf``."""

from functools import cache, cached_property, partial
from typing import Any

import sympy
from flint import fmpq, fmpq_poly, fmpz_poly

from sympy_cones.parallel import Job
from sympy_cones.symbolic.roots.balls import bits_for, decimal_in, precisions
from sympy_cones.symbolic.roots.complex import Number
from sympy_cones.symbolic.roots.discs import ComplexRoots, Enclosure
from sympy_cones.symbolic.roots.real import Algebraic

from ..constants.balls import position_if_clear
from ..constants.indexed import complex_ranks
from ..groebner.real import indexed_root, quadratic_root, rescaled
from ..reading.numbers import to_sympy

MAX_RADICAL_DEGREE = 16
# SymPy factors what stands under a root.
MAX_RADICAL_BITS = 400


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
        return {position_if_clear(self._job, self._roots, x): x for x in found}

    @cached_property
    def _ranks(self) -> dict[int, int]:
        return complex_ranks(self._job, self._roots, *rescaled(self._key))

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


def approximation(job: Job, ball: Enclosure, tolerance: fmpq) -> tuple[fmpq, fmpq]:
    """Short decimals near the real and the imaginary part."""
    for precision in precisions(job, bits_for(tolerance)):
        found = ball(job, precision)
        real, imaginary = (decimal_in(part, tolerance) for part in (found.real, found.imag))
        if real is not None and imaginary is not None:
            break
    assert real is not None and imaginary is not None
    return real, imaginary
