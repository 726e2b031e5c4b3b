"""An equation of quotients in one unknown as a polynomial, which needs no Gröbner basis."""

from typing import Any

import sympy
from flint import fmpq_poly

from sympy_cones.parallel import Job

from ..reading.numbers import read_rational, to_sympy

# Past these the general route, which has its own limits, takes over.
MAX_DEGREE = 4096
MAX_BITS = 100_000

Quotient = tuple[fmpq_poly, fmpq_poly]


def _quotient(job: Job, term: Any, x: Any, poles: list[fmpq_poly]) -> Quotient | None:
    """None unless it is a rational function over Q. Each divisor is added to ``poles``."""
    job.check()
    if term == x or term.is_Rational:
        return fmpq_poly([0, 1] if term == x else [read_rational(term)]), fmpq_poly([1])
    if term.is_Pow and term.exp.is_Integer:
        if (base := _quotient(job, term.base, x, poles)) is None:
            return None
        k = abs(int(term.exp))
        bits = max(p.numer().height_bits() + p.denom().bit_length() for p in base)
        if k * max(p.degree() for p in base) > MAX_DEGREE or k * bits > MAX_BITS:
            return None
        if term.exp.is_negative:
            poles.append(base[0])
            base = base[1], base[0]
        return (base[0] ** k, base[1] ** k) if base[1] else None
    if not (term.is_Add or term.is_Mul):
        return None
    above, below = fmpq_poly([int(term.is_Mul)]), fmpq_poly([1])
    for part in term.args:
        if (own := _quotient(job, part, x, poles)) is None:
            return None
        above = above * own[0] if term.is_Mul else above * own[1] + below * own[0]
        common = above.gcd(below := below * own[1])
        above, below = above // common, below // common
        if max(above.degree(), below.degree()) > MAX_DEGREE:
            return None
    return above, below


def without_quotients(job: Job, item: Any, x: Any) -> Any:
    """The same relation, unless it is such an equation with finitely many solutions."""
    if not (isinstance(item, sympy.Eq) and any(p.exp.is_negative for p in item.atoms(sympy.Pow))):
        return item
    poles: list[fmpq_poly] = []
    left, right = (_quotient(job, side, x, poles) for side in item.args)
    if left is None or right is None or not (above := left[0] * right[1] - left[1] * right[0]):
        return item
    above //= above.gcd(above.derivative())
    for pole in poles:
        above //= above.gcd(pole)
    terms = (to_sympy(c) * x**k for k, c in enumerate(above.coeffs()) if c)
    return sympy.Eq(sympy.Add(*terms), 0, evaluate=False)
