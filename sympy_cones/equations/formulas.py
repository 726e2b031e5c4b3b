"""The roots of one polynomial without multiple roots, as radicals."""

import math
from collections.abc import Callable
from typing import Any

import sympy

from sympy_cones.parallel import Job

from ..groebner.real import points_of
from ..reading.symbols import symbols_in
from .balls import is_real_number, sign_of_number
from .ring import Unsettled, is_identity, is_nonzero
from .values import Values

MAX_FORMULA_DEGREE = 4
# Multiples of π over these have short cosines.
SURD_SHARES = (1, 2, 3, 4, 6)
# SymPy takes long to deduce anything about a larger expression.
MAX_DEDUCED_NODES = 150


_NO_FORMULA = (
    "some solutions cannot be written as explicit expressions; "
    "groebner_parallel(…).components() describes them by equations"
)


class NoFormula(Unsettled):
    def __init__(self, message: str = _NO_FORMULA) -> None:
        super().__init__(message)


def stride_of(coefficients: list[Any]) -> int:
    """The greatest k for which it is a polynomial in x**k. Coefficients come highest first."""
    return math.gcd(*(e for e, c in enumerate(reversed(coefficients)) if c != 0))


def formula_degree(coefficients: list[Any]) -> int:
    return (len(coefficients) - 1) // stride_of(coefficients)


def _is_zero(job: Job, value: Any) -> bool:
    if value != 0 and is_nonzero(job, value):
        return False
    if value == 0 or is_identity(value):
        return True
    raise NoFormula


def _sign(job: Job, value: Any) -> int | None:
    return None if symbols_in(value) else sign_of_number(job, value)


def is_short(value: Any) -> bool:
    nodes = sympy.preorder_traversal(value)
    return not any(count > MAX_DEDUCED_NODES for count, _ in enumerate(nodes))


def is_unwieldy(job: Job, value: Any) -> bool:
    """SymPy takes seconds to form a power of a long or complex number with nested roots."""
    return not (symbols_in(value) or (is_short(value) and is_real_number(job, value)))


def filled(expression: Any, values: dict[Any, Any]) -> Any:
    """``xreplace``, without evaluation."""
    if expression in values or not expression.has(*values):
        return values.get(expression, expression)
    return expression.func(*(filled(x, values) for x in expression.args), evaluate=False)


def _at(job: Job, formula: Callable[[Any], Any], value: Any) -> Any:
    if not is_unwieldy(job, value):
        return formula(value)
    return filled(formula(stand_in := sympy.Dummy()), {stand_in: value})


def _unity(share: Any) -> Any:
    if share.q not in SURD_SHARES:
        return sympy.S.NegativeOne**share
    return sympy.cos(share * sympy.pi) + sympy.I * sympy.sin(share * sympy.pi)


def _binomial(job: Job, power: Any, degree: int) -> list[Any]:
    """A real root of a number is written without complex ones."""
    if degree == 1:
        return [power]
    # SymPy takes seconds to tell the sign of a number with nested roots.
    is_mirrored = degree % 2 and (
        power.is_negative if symbols_in(power) else _sign(job, power) == -1
    )
    first = -sympy.root(-power, degree) if is_mirrored else sympy.root(power, degree)
    return [_unity(sympy.Rational(2 * k, degree)) * first for k in range(degree)]


def _cubic(job: Job, p: Any, q: Any) -> list[Any]:
    """Of y³ + py + q, by Cardano's formula, or by Viète's if all are real numbers."""
    if _is_zero(job, p):
        return _binomial(job, -q, 3)
    gap = q**2 / 4 + p**3 / 27
    if _sign(job, gap) == -1 and _sign(job, p) == -1 and is_real_number(job, q):
        angle = sympy.acos(3 * q / (2 * p) * sympy.sqrt(-3 / p)) / 3
        return [2 * sympy.sqrt(-p / 3) * sympy.cos(angle - 2 * sympy.pi * k / 3) for k in range(3)]
    cubic_roots = _binomial(job, sympy.sqrt(gap) - q / 2, 3)
    return [_at(job, lambda u: u - p / (3 * u), root) for root in cubic_roots]


def _quartic(job: Job, p: Any, q: Any, r: Any) -> list[Any]:
    """Of y⁴ + py² + qy + r. A root of the resolvent is the square of the sum of two roots."""
    if _is_zero(job, q):
        return [y for square in _monic(job, [p, r]) for y in _binomial(job, square, 2)]
    squares = _monic(job, [2 * p, p**2 - 4 * r, -(q**2)])
    root = sympy.sqrt(next((s for s in squares if _sign(job, s) == 1), squares[0]))
    return [
        (total + sign * sympy.sqrt(-(root**2) - 2 * p - 2 * q / total)) / 2
        for total in (-root, root)
        for sign in (-1, 1)
    ]


def _monic(job: Job, lower: list[Any]) -> list[Any]:
    """From the coefficients after the leading 1."""
    size = len(lower)
    shift, given = -lower[0] / size, [1, *lower]
    centred = [
        sympy.Add(*(math.comb(size - j, k - j) * given[j] * shift ** (k - j) for j in range(k + 1)))
        for k in range(2, size + 1)
    ]
    if size < 3:
        return [shift + y for y in (_binomial(job, -centred[0], 2) if centred else [0])]
    return [shift + y for y in (_cubic(job, *centred) if size == 3 else _quartic(job, *centred))]


def roots_of(job: Job, coefficients: list[Any]) -> list[Any]:
    if formula_degree(coefficients) > 1 and all(c.is_Rational for c in coefficients):
        poly = sympy.Poly(coefficients, sympy.Dummy())
        exact = Values(job, radicals=True).exact
        return [exact(point[poly.gen]) for point in points_of(job, [poly], poly.gens)]
    if formula_degree(coefficients) > MAX_FORMULA_DEGREE:
        raise NoFormula
    lead, *lower = coefficients[:: (stride := stride_of(coefficients))]
    powers = _monic(job, [c / lead for c in lower])
    return [root for power in powers for root in _binomial(job, power, stride)]
