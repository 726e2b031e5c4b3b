"""The plain data of parts that several kinds of result have."""

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

import sympy
from flint import fmpq

from ..results.options import Options
from . import Fields

K = TypeVar("K")
T = TypeVar("T")

Number = int | tuple[int, int]  # a fraction is its numerator and denominator

# SymPy's own pickles evaluate these again, which is slow, and turns x ≥ 0 into True if x is
# declared nonnegative.
_HEADS = "Eq Ne Ge Gt Le Lt Contains And Or Not Xor Implies Equivalent ITE Min Max"
_UNEVALUATED = {getattr(sympy, head): head for head in _HEADS.split()}


class Codec(NamedTuple):
    type: type
    dump: Callable[[Any], Fields]
    load: Callable[..., Any]  # takes the fields as keywords


def optional(convert: Callable[[Any], T], value: Any) -> T | None:
    return None if value is None else convert(value)


def computed(result: object, **dumps: Callable[[Any], Any]) -> Fields:
    """Those of these cached properties that have a value, under names without an underscore."""
    found = vars(result)
    return {
        name.lstrip("_"): optional(dump, found[name])
        for name, dump in dumps.items()
        if name in found
    }


def dump_number(number: fmpq) -> Number:
    denominator = int(number.denominator)
    return int(number.numerator) if denominator == 1 else (int(number.numerator), denominator)


# Most entries of a large model are the same few numbers.
@lru_cache(maxsize=1024)
def load_number(number: Number) -> fmpq:
    return fmpq(*number) if isinstance(number, tuple) else fmpq(number)


def dump_numbers(numbers: Iterable[fmpq | None]) -> list[Number | None]:
    return [None if number is None else dump_number(number) for number in numbers]


def load_numbers(numbers: Iterable[Number | None]) -> list[Any]:
    return [None if number is None else load_number(number) for number in numbers]


def dump_sparse(entries: Mapping[K, fmpq]) -> dict[K, Number]:
    return {key: dump_number(entry) for key, entry in entries.items()}


def load_sparse(entries: Mapping[K, Number]) -> dict[K, fmpq]:
    return {key: load_number(entry) for key, entry in entries.items()}


def dump_expression(value: Any) -> Any:
    """A relation, connective, Min or Max as {head: arguments}, and anything else as it is."""
    head = _UNEVALUATED.get(type(value))
    return value if head is None else {head: dump_expressions(value.args)}


def load_expression(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    ((head, arguments),) = value.items()
    return getattr(sympy, head)(*load_expressions(arguments), evaluate=False)


def dump_expressions(values: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(map(dump_expression, values))


def load_expressions(values: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(map(load_expression, values))


def dump_options(options: Options) -> Fields:
    return {name: v for name, v in options.portable()._asdict().items() if v is not None}


def load_options(options: Fields) -> Options:
    return Options(**options)
