"""Enclosures of expressions, which prove a number nonzero, real or of one sign."""

import operator
import random
from collections.abc import Iterator, Mapping
from functools import partial, reduce
from typing import Any

import sympy
from flint import acb, fmpz_poly

from sympy_cones.parallel import Job
from sympy_cones.symbolic.roots.discs import ComplexRoots
from sympy_cones.symbolic.roots.precision import at_precision

from ..reading.symbols import SYMBOL_TYPES, is_bare, sort_symbols
from .values import enclosure

# What these leave open is taken to need an exact test.
PRECISIONS = (128, 2048)
# Arb has these under the same names, and with the same branches.
FUNCTIONS = {
    getattr(sympy, name): getattr(acb, name)
    for names in (
        "exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch",
        "asin acos atan asinh acosh atanh gamma erf erfc conjugate",
    )
    for name in names.split()
}
BESSEL_FUNCTIONS = {getattr(sympy, f"bessel{k}"): getattr(acb, f"bessel_{k}") for k in "jyik"}
SAMPLE_SEED = 15

Values = Mapping[Any, Any]


def _indexed(root: Any, job: Job, precision: int) -> acb:
    """SymPy gains each bit by a bisection, so it only tells the roots apart."""
    roots = ComplexRoots(job, fmpz_poly(list(map(int, root.poly.all_coeffs()[::-1]))))
    place = roots.index(job, lambda job, bits: enclosure(root, job, bits // 16))
    return roots.ball(job, place, precision)


def ball(expression: Any, job: Job, precision: int, values: Values | None = None) -> acb:
    """``values`` are those of its symbols. The ball is infinite where a function is unknown."""
    exactly, done = partial(at_precision, precision), dict[Any, acb]()

    def inner(term: Any) -> Any:
        if term not in done:
            job.check()
            done[term] = evaluated(term)
        return done[term]

    def evaluated(term: Any) -> Any:
        if values and term in values:
            return inner(values[term])
        if term.is_Rational or term is sympy.I:
            return enclosure(term, job, precision)
        if isinstance(term, sympy.CRootOf):
            return _indexed(term, job, precision)
        if term is sympy.pi or term is sympy.E:
            return exactly(acb.pi) if term is sympy.pi else exactly(acb(1).exp)
        if isinstance(term, SYMBOL_TYPES) or not isinstance(term, sympy.Expr):
            return acb("nan")
        if isinstance(term, sympy.factorial):
            return inner(sympy.gamma(term.args[0] + 1, evaluate=False))
        parts = list(map(inner, term.args))
        if term.is_Add or term.is_Mul:
            return reduce(partial(exactly, operator.add if term.is_Add else operator.mul), parts)
        if term.is_Pow and term.exp.is_Rational and term.exp.q.bit_length() < 32:
            return exactly(operator.pow, exactly(parts[0].root, term.exp.q), term.exp.p)
        if term.is_Pow:
            return exactly(operator.pow, *parts)
        if isinstance(term, sympy.Abs):
            return acb(exactly(abs, parts[0]))
        if isinstance(term, sympy.atan2) and all(part.imag.is_zero() for part in parts):
            return acb(exactly(acb(parts[1].real, parts[0].real).arg))
        if term.func in BESSEL_FUNCTIONS:
            return exactly(BESSEL_FUNCTIONS[term.func], *parts[::-1])
        if term.func in FUNCTIONS and len(parts) == 1:
            return exactly(FUNCTIONS[term.func], parts[0])
        return acb("nan")

    found: acb = inner(expression)
    return found


def balls(expression: Any, job: Job, values: Values | None = None) -> Iterator[acb]:
    """Ever smaller ones."""
    found = (ball(expression, job, precision, values) for precision in PRECISIONS)
    return filter(acb.is_finite, found)


def is_real_number(job: Job, number: Any) -> bool | None:
    for found in balls(number, job):
        if found.imag.is_zero() or not found.imag.contains(0):
            return bool(found.imag.is_zero())
    return None


def sign_of_number(job: Job, number: Any) -> int | None:
    """None unless it is proved real and of that sign."""
    for found in balls(number, job):
        if found.imag.is_zero() and (found.is_zero() or not found.contains(0)):
            return int(found.real > 0) - int(found.real < 0)
    return None


def _sample(symbol: Any, sign: int, rng: random.Random) -> Any:
    size = sympy.Rational(rng.randrange(10**6, 2 * 10**6), 1_000_003)
    if is_bare(symbol):
        return sign * size
    if symbol.is_integer:
        is_odd = sign < 0 if symbol.is_odd is None else symbol.is_odd
        size = sympy.Integer(2 * rng.randrange(2, 50) + is_odd)
    size *= 1 if symbol.is_nonnegative else -1 if symbol.is_nonpositive else sign
    return sympy.S.Zero if symbol.is_zero else size * sympy.I if symbol.is_imaginary else size


def samples(symbols: set[Any]) -> list[Values]:
    """Values that the symbols may take, with either sign and parity."""
    rng, ordered = random.Random(SAMPLE_SEED), sort_symbols(symbols)
    signs = (1, -1) if symbols else (1,)
    return [{x: _sample(x, sign, rng) for x in ordered} for sign in signs]
