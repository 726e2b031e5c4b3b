"""isl's notation straight to the engine's formulas, which is many times quicker than by SymPy."""

from typing import Any, NamedTuple

from sympy_cones.symbolic.presburger.affine import Affine, nonnegative, variable, zero
from sympy_cones.symbolic.presburger.algebra import negation, rules_in
from sympy_cones.symbolic.presburger.deciding import mask_of

from .isl_syntax import Member, Parser


class _NotPlain(Exception):
    """It has a minimum, a product of parameters or the like; or an error that SymPy words."""


class _Fraction(NamedTuple):
    """It may stand only inside a floor or a ceiling."""

    above: Any
    below: int


_VALUES = (int, Affine)


class _AffineMeaning:
    """The variables are numbered: parameters, entries and bound ones, in this order."""

    def __init__(self) -> None:
        self._count = self._bound = 0

    def start(self, count: int) -> None:
        self._count, self._bound = count, 0

    def symbol(self, name: str | None, is_bound: bool = False) -> Any:
        if self._bound and not is_bound:
            raise _NotPlain
        self._bound |= is_bound << self._count
        self._count += 1
        return variable(self._count - 1)

    def is_condition(self, item: Any) -> bool:
        return type(item) not in (Affine, int, _Fraction)

    def operation(self, sign: str, left: Any, right: Any) -> Any:
        if type(left) in _VALUES and type(right) in _VALUES:
            if sign == "+":
                return left + right
            if sign == "-":
                return left - right
            if sign == "*" and (type(left) is int or type(right) is int):
                return left * right
            if sign != "*" and type(right) is int and right > 0:
                if sign == "/":
                    return _Fraction(left, right)
                return left % right if sign == "mod" else left // right
        raise _NotPlain

    def call(self, name: str, arguments: list[Any]) -> Any:
        if name in ("floord", "ceild") and len(arguments) == 2:
            name, arguments = name[:-1], [self.operation("/", *arguments)]
        if name not in ("floor", "ceil") or list(map(type, arguments)) != [_Fraction]:
            raise _NotPlain
        above, below = arguments[0]
        return (above if name == "floor" else above + (below - 1)) // below

    def related(self, left: Any, relation: str, right: Any) -> Any:
        if type(left) is _Fraction or type(right) is _Fraction:
            raise _NotPlain
        gap = right - left if relation[0] == "<" else left - right
        gap = Affine(gap) if type(gap) is int else gap
        if relation == "=" or relation == "!=":
            return zero(gap) if relation == "=" else [*zero(gap).opposites()]
        return nonnegative(gap if len(relation) == 2 else gap - 1)

    def joined(self, is_and: bool, parts: list[Any]) -> Any:
        return tuple(parts) if is_and else parts

    def negated(self, condition: Any) -> Any:
        if self._bound and mask_of(rules_in(condition)) & self._bound:
            raise _NotPlain
        return negation(condition)

    def exists(self, bound: list[Any], condition: Any) -> Any:
        return condition

    def unknown(self, name: str) -> Any:
        raise _NotPlain


def affine_members(source: str) -> tuple[list[str], list[Member]] | None:
    """The parameters and the members. None if it needs the general reader."""
    try:
        return Parser(source, _AffineMeaning()).whole()
    except _NotPlain:
        return None
