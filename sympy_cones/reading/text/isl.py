"""Integer sets and maps in isl's notation, as SymPy's formulas."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import sympy

from sympy_cones.parallel import InputError

from ...results.building import product
from ..constraints import Given
from ..quantifiers import Eliminator, Exists
from .arithmetic import divisor, is_condition
from .functions import called
from .isl_syntax import Member, Parser
from .words import Names


class _SymPyMeaning:
    def __init__(
        self, symbols: Iterable[Any], eliminate: Eliminator | None, is_lenient: bool
    ) -> None:
        self._is_lenient = is_lenient
        self._own, self._eliminate = Names.of(symbols).symbols, eliminate

    def start(self, count: int) -> None:
        pass

    def symbol(self, name: str | None, is_bound: bool = False) -> Any:
        if name is None or is_bound:
            return sympy.Dummy(name, integer=True)
        return self._own[name] if name in self._own else sympy.Symbol(name)

    def is_condition(self, item: Any) -> bool:
        return is_condition(item)

    def operation(self, sign: str, left: Any, right: Any) -> Any:
        if sign in ("+", "-"):
            return left + right if sign == "+" else left - right
        left, right = sympy.S(left), sympy.S(right)
        if sign == "mod":
            return sympy.Mod(left, divisor(right))
        found = product([left, right if sign == "*" else 1 / divisor(right)])
        return sympy.floor(found) if sign == "//" else found

    def call(self, name: str, arguments: list[Any]) -> Any:
        if name in ("floord", "ceild") and len(arguments) == 2:
            name, arguments = name[:-1], [self.operation("/", *arguments)]
        return called(name, list(map(sympy.S, arguments)))

    def related(self, left: Any, relation: str, right: Any) -> Any:
        return sympy.Rel(left, right, "==" if relation == "=" else relation, evaluate=False)

    def joined(self, is_and: bool, parts: list[Any]) -> Any:
        if len(parts) < 2:
            return parts[0] if parts else sympy.S(is_and)
        return (sympy.And if is_and else sympy.Or)(*parts, evaluate=False)

    def negated(self, condition: Any) -> Any:
        return sympy.Not(condition)

    def exists(self, bound: list[Any], condition: Any) -> Any:
        return self._eliminate(condition, bound) if self._eliminate else Exists(bound, condition)

    def unknown(self, name: str) -> Any:
        if self._is_lenient:
            return self.symbol(name)
        raise InputError(f"{name} is neither a coordinate nor a parameter, as in [{name}] -> …")


def coordinate_names(names: Sequence[str | None], parameters: Iterable[str]) -> list[str]:
    """An entry without a name is called after its place."""
    if None not in names:
        return list(map(str, names))
    taken = {*names, *parameters}
    fresh = (name for k in itertools.count() if (name := f"i{k}") not in taken)
    return [name or next(fresh) for name in names]


def read_members(
    source: str, symbols: Iterable[Any], eliminate: Eliminator | None, is_lenient: bool = False
) -> list[tuple[Member, Given]]:
    """Each member's formula is in its own coordinates. Names refer to the symbols."""
    meaning = _SymPyMeaning(symbols, eliminate, is_lenient)
    names, members = Parser(source, meaning).whole()
    parameters, found = tuple(map(meaning.symbol, names)), []
    for member in members or [Member("", [], [], 0, "", "", sympy.false)]:
        variables = tuple(map(meaning.symbol, coordinate_names(member.names, names)))
        formula = _renamed(member.condition, member.entries, variables)
        found.append((member, Given([formula], variables, parameters, variables + parameters)))
    return found


def _renamed(formula: Any, old: Sequence[Any], new: Sequence[Any]) -> Any:
    names = {a: b for a, b in zip(old, new, strict=True) if a != b}
    return formula.xreplace(names) if names else formula


def require_one_space(members: Sequence[Member]) -> None:
    if len({member.shape for member in members}) > 1:
        raise InputError(
            "the members of a set must have one name and one number of coordinates; "
            "loop_nest takes several as the statements of a program"
        )


def read_set(source: str, symbols: Iterable[Any], eliminate: Eliminator | None) -> Given:
    """The first member gives the names. A map is the set of its pairs.

    Quantifiers stay unless there is a way to ``eliminate`` them.
    """
    members, parts = zip(*read_members(source, symbols, eliminate), strict=True)
    require_one_space(members)
    cases = [_renamed(part.items[0], part.variables, parts[0].variables) for part in parts]
    whole = cases[0] if len(cases) == 1 else sympy.Or(*cases, evaluate=False)
    found: Given = parts[0]._replace(items=[whole])
    return found
