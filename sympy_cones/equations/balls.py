"""What balls prove: that an expression is nonzero, real or of one sign."""

import random
from collections.abc import Iterator
from typing import Any

import sympy
from flint import acb

from sympy_cones.parallel import Job

from ..constants.balls import Values, ball
from ..reading.symbols import is_bare, sort_symbols

# What these leave open is taken to need an exact test.
PRECISIONS = (128, 2048)
SAMPLE_SEED = 15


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
