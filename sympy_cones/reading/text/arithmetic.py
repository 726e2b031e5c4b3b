"""The reductions that both grammars share: arithmetic, relations and connectives."""

from typing import Any

import lark
import sympy

from sympy_cones.parallel import InputError, LimitError

from ...display.printing import excerpt
from ...results.building import product, total
from ..numbers import to_sympy
from .words import Name, number_of

MAX_EXPONENT = 1_000_000
MAX_POWER_BITS = 4_000_000
# SymPy tries to factor a number under a root, and cannot be stopped meanwhile.
MAX_RADICAND_BITS = 4096

_RELATIONS = {
    spelling: relation
    for relation, spellings in [
        (sympy.Le, "<= =< ≤"),
        (sympy.Ge, ">= => ≥"),
        (sympy.Lt, "<"),
        (sympy.Gt, ">"),
        (sympy.Eq, "= =="),
        (sympy.Ne, "!= <> ≠"),
    ]
    for spelling in spellings.split()
}


def _alone(item: Any) -> Any:
    """Brackets of any shape may group."""
    while type(item) is list and len(item) == 1:
        item = item[0]
    return item


def is_condition(item: Any) -> bool:
    return isinstance(item, sympy.logic.boolalg.Boolean) and not isinstance(item, sympy.Expr)


def value(item: Any) -> Any:
    if isinstance(item, lark.Token):
        return to_sympy(number_of(str(item)))
    if not isinstance(item := _alone(item), sympy.Expr) or item.is_Matrix:
        kind = "a condition" if is_condition(item) else "no number, and stands"
        raise InputError(f"{excerpt(item)} is {kind} where a number is expected")
    return item


def condition(item: Any) -> Any:
    if not is_condition(item := _alone(item)) and not isinstance(item, sympy.Symbol):
        kind = "a number" if isinstance(item, sympy.Expr) else "no condition, and stands"
        raise InputError(f"{excerpt(item)} is {kind} where a condition is expected")
    return item


def divisor(number: Any) -> Any:
    if number == 0:
        raise InputError("division by zero")
    return number


def _bits(expression: Any) -> int:
    """The length of its longest number."""
    numbers = [expression] if expression.is_Rational else expression.atoms(sympy.Rational)
    return max((int(max(abs(n.p), n.q).bit_length()) for n in numbers), default=0)


def power(base: Any, exponent: Any) -> Any:
    if base.is_Symbol and exponent.is_Integer and abs(exponent.p) <= MAX_EXPONENT:
        return base**exponent
    if exponent.is_number:
        size = abs(exponent.p if exponent.is_Rational else exponent.evalf(5))
        inner = [abs(part.exp) for part in base.atoms(sympy.Pow) if part.exp.is_number]
        bits = _bits(base)
        if size * max([1, *inner]) > MAX_EXPONENT or size * bits > MAX_POWER_BITS:
            raise LimitError(f"the power with exponent {excerpt(exponent)} is too large")
        if bits > MAX_RADICAND_BITS and not exponent.is_Integer:
            raise LimitError(f"a number of {bits:,} bits is too large to stand under a root")
        if not exponent.is_nonnegative:
            divisor(base)
    return base**exponent


def _product(factors: list[Any]) -> Any:
    lengths = [_bits(factor.as_coeff_Mul()[0]) for factor in factors if not factor.is_Symbol]
    if sum(lengths) - max(lengths, default=0) > MAX_POWER_BITS:
        raise LimitError(f"a product of {sum(lengths):,} bits is too large")
    return product(factors)


def join(connective: Any, items: list[Any]) -> Any:
    return items[0] if len(items) == 1 else connective(*map(condition, items), evaluate=False)


class ToSymPy(lark.Transformer[lark.Token, list[Any]]):
    """Called by the parser at each reduction, so long input needs no recursion."""

    def any_of(self, items: list[Any]) -> Any:
        return join(sympy.Or, items)

    def all_of(self, items: list[Any]) -> Any:
        return join(sympy.And, items)

    def negate(self, items: list[Any]) -> Any:
        return sympy.Not(condition(items[0]))

    def chain(self, items: list[Any]) -> Any:
        if len(items) == 1:
            return items[0]
        if any(item is sympy.nan or item is sympy.zoo for item in items):
            raise InputError("arithmetic on infinity gives no number here")
        links = zip(items[::2], items[1::2], items[2::2], strict=False)
        return join(
            sympy.And, [_RELATIONS[op](value(a), value(b), evaluate=False) for a, op, b in links]
        )

    def add(self, items: list[Any]) -> Any:
        if len(items) == 1:
            return items[0]
        rest = (self.signed(items[i : i + 2]) for i in range(1, len(items), 2))
        return total([value(items[0]), *rest])

    def multiply(self, items: list[Any]) -> Any:
        if len(items) == 1:
            return items[0]
        factors = [value(items[0])]
        for operator, item in zip(items[1::2], items[2::2], strict=True):
            if operator in ("%", "mod"):
                factors = [sympy.Mod(_product(factors), divisor(value(item)))]
            else:
                factors.append(1 / divisor(value(item)) if operator == "/" else value(item))
        return _product(factors)

    def signed(self, items: list[Any]) -> Any:
        return value(items[1]) if items[0] == "+" else -value(items[1])

    def scaled(self, items: list[Any]) -> Any:
        return product([value(items[0]), value(items[1])])

    def power(self, items: list[Any]) -> Any:
        if len(items) == 1:
            return value(items[0]) if isinstance(items[0], lark.Token) else items[0]
        return power(*map(value, items))

    def symbol(self, items: list[Any]) -> Any:
        return items[0].meaning if isinstance(items[0], Name) else sympy.Symbol(str(items[0]))
