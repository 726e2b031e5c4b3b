"""The arguments of a ``subs``."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy

from sympy_cones.parallel import InputError

from ..display.printing import excerpt
from .assumptions import broken_assumption
from .numbers import as_rational, exact_floats, to_sympy
from .symbols import sort_symbols, symbols_in


def read_substitution(arguments: Sequence[Any], symbols: Iterable[Any]) -> dict[Any, Any]:
    """A symbol and a value, a mapping, or pairs. The names of ``symbols`` stand for them."""
    values: Any = arguments[0] if len(arguments) == 1 else [arguments]
    try:
        pairs = dict(values).items()
    except (TypeError, ValueError):
        raise InputError(f"{excerpt(values)} does not map symbols to values") from None
    by_name = {str(s): s for s in symbols}
    found = {}
    for key, value in pairs:
        symbol = by_name.get(key, key) if isinstance(key, str) else key
        number = as_rational(value)
        if number is None and not isinstance(value, sympy.Expr):
            raise InputError(f"{excerpt(value)} is no value for {symbol}")
        found[symbol] = exact_floats(value) if number is None else to_sympy(number)
        if isinstance(symbol, sympy.Basic) and (
            broken := broken_assumption(symbol, found[symbol], found)
        ):
            what = "an integer" if broken == "integer" else f"declared {broken}"
            raise InputError(f"{symbol} is {what}, so it cannot be {excerpt(value)}")
    return found


def remaining(variables: Iterable[Any], values: Mapping[Any, Any]) -> list[Any]:
    """In place of each variable that has a value, the symbols of that value."""
    after = (sort_symbols(symbols_in(values[x])) if x in values else [x] for x in variables)
    return list(dict.fromkeys(x for symbols in after for x in symbols))
