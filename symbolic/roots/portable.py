"""FLINT's polynomials and balls do not pickle. Inside a Portable they do."""

import io
import pickle
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from flint import acb, arb, fmpq_poly, fmpz_poly

T = TypeVar("T")

_PARTS: dict[type, Callable[[Any], tuple[Any, ...]]] = {
    fmpz_poly: lambda f: (f.coeffs(),),
    fmpq_poly: lambda f: (f.numer(), f.denom()),
    arb: lambda b: (b.mid().man_exp(), b.rad().man_exp()) if b.is_finite() else ("nan",),
    acb: lambda b: (b.real, b.imag),
}


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        parts = _PARTS.get(type(value))
        return NotImplemented if parts is None else (type(value), parts(value))


class Portable(Generic[T]):
    def __init__(self, value: T) -> None:
        self.value = value

    def __reduce__(self) -> tuple[Any, ...]:
        _Pickler(buffer := io.BytesIO()).dump(self.value)
        return _unpacked, (buffer.getvalue(),)


def _unpacked(data: bytes) -> Portable[Any]:
    return Portable(pickle.loads(data))
