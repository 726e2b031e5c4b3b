"""FLINT's polynomials and balls do not pickle. Inside a Portable they do."""

import io
import pickle
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from flint import acb, arb, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz_poly

from sympy_cones.parallel import isolated

T = TypeVar("T")

# With 22 variables, FLINT writes and reads a term in 1.6 µs, and its exponents pickle in 10 µs.
MANY_VARIABLES = 6


def _terms(f: fmpq_mpoly) -> str | dict[tuple[int, ...], Any]:
    """In Python's integers, which pickle several times sooner than FLINT's, or else as text."""
    if f.context().nvars() >= MANY_VARIABLES:
        return str(f)
    return {tuple(map(int, m)): int(c) if c.q == 1 else c for m, c in f.terms()}


def _context(names: tuple[str, ...], order: str) -> fmpq_mpoly_ctx:
    return fmpq_mpoly_ctx.get(names, order)


_PARTS: dict[type, Callable[[Any], tuple[Any, ...]]] = {
    fmpz_poly: lambda f: (f.coeffs(),),
    fmpq_poly: lambda f: (f.numer(), f.denom()),
    fmpq_mpoly: lambda f: (_terms(f), f.context()),
    arb: lambda b: (b.mid().man_exp(), b.rad().man_exp()) if b.is_finite() else ("nan",),
    acb: lambda b: (b.real, b.imag),
}


class Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if type(value) is fmpq_mpoly_ctx:
            return _context, (value.names(), value.ordering().value)
        parts = _PARTS.get(type(value))
        return NotImplemented if parts is None else (type(value), parts(value))


class Portable(Generic[T]):
    def __init__(self, value: T) -> None:
        self.value = value

    def __reduce__(self) -> tuple[Any, ...]:
        Pickler(buffer := io.BytesIO()).dump(self.value)
        return _unpacked, (buffer.getvalue(),)


def _unpacked(data: bytes) -> Portable[Any]:
    return Portable(pickle.loads(data))


def _call(function: Callable[..., T], arguments: Portable[Any]) -> Portable[T]:
    return Portable(function(*arguments.value))


def stoppable(seconds: float, function: Callable[..., T], *arguments: Any) -> T:
    """``isolated``, for a call whose arguments or result hold such objects."""
    found: Portable[T] = isolated(seconds, _call, function, Portable(arguments))
    return found.value
