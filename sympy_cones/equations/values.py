"""The engine's algebraic numbers as SymPy's: rationals, square roots, or else ``CRootOf``."""

import operator
from functools import partial, reduce
from typing import Any

import sympy
from flint import acb, arb, fmpq, fmpq_poly, fmpz_poly

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.roots.complex import ComplexRoots, Enclosure, Number
from sympy_cones.symbolic.roots.precision import at_precision
from sympy_cones.symbolic.roots.real import Algebraic, decimal_in, precisions

from ..display.printing import excerpt
from ..groebner.real import exact_value, indexed_root
from ..reading.numbers import read_rational, to_sympy

MAX_RADICAL_DEGREE = 16
# SymPy factors what stands under a root.
MAX_RADICAL_BITS = 400
# An enclosure that is still wide then lies across a root's branch cut.
MAX_PRECISION = 1 << 13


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


class Values:
    """Conjugates share their work."""

    def __init__(self, job: Job, radicals: bool) -> None:
        self._job, self._wants_radicals = job, radicals
        self._by_radicals: dict[tuple[int, ...], tuple[ComplexRoots | None, dict[int, Any]]] = {}
        self._by_index: dict[tuple[int, ...], tuple[ComplexRoots, dict[int, Any]]] = {}

    def exact(self, number: Number) -> Any:
        job = self._job
        if (real := number.as_real(job)) is None:
            key = tuple(map(int, number.minimal_polynomial(job).coeffs()))
            found = self._radical(key, number.ball)
            return self._indexed(key, number.ball) if found is None else found
        if real.rational is None and self._wants_radicals:
            found = self._radical(real.algebraic(job).polynomial, real.ball)
            if found is not None:
                return found
        return exact_value(job, real)

    def _radical(self, key: tuple[int, ...], ball: Enclosure) -> Any:
        if key not in self._by_radicals:
            degree, bits = len(key) - 1, max(map(abs, key)).bit_length()
            is_small = degree <= MAX_RADICAL_DEGREE and bits <= MAX_RADICAL_BITS
            found = _radicals(fmpq_poly(list(key))) if is_small and degree.bit_count() == 1 else []
            own = ComplexRoots(fmpz_poly(list(key))) if found else None
            places = {_position(self._job, own, x): x for x in found} if own else {}
            self._by_radicals[key] = own, {k: _tidy(x) for k, x in places.items() if k is not None}
        roots, table = self._by_radicals[key]
        return None if roots is None else table.get(roots.index(self._job, ball))

    def _indexed(self, key: tuple[int, ...], ball: Enclosure) -> Any:
        """SymPy's numbering follows its own rectangles, so each of its roots is located."""
        if key not in self._by_index:
            roots, table = ComplexRoots(fmpz_poly(list(key))), {}
            for rank in range(roots.real_count, len(roots)):
                root = indexed_root(Algebraic(key, rank))
                table[roots.index(self._job, partial(_coarse, root))] = root
            self._by_index[key] = roots, table
        roots, table = self._by_index[key]
        return table[roots.index(self._job, ball)]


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
    for precision in precisions(job):
        found = ball(job, precision)
        real, imaginary = (decimal_in(part, tolerance) for part in (found.real, found.imag))
        if real is not None and imaginary is not None:
            break
    assert real is not None and imaginary is not None
    return real, imaginary
