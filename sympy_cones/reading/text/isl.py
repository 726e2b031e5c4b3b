"""Integer sets and maps in isl's notation."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import lark
import sympy

from sympy_cones.parallel import InputError, LimitError

from ...display.printing import excerpt
from ..constraints import Given
from ..symbols import sort_symbols, symbols_in
from .arithmetic import ToSymPy, condition, divisor, join, value
from .functions import called
from .running import parse_tokens
from .tokens import MAX_NESTING
from .words import Names

_TRUTHS = {"true": sympy.true, "false": sympy.false}


class Exists(sympy.logic.boolalg.BooleanFunction):  # type: ignore[misc]
    """Exists(formula, *integers), until they are eliminated."""


class _Tuple(NamedTuple):
    name: str
    entries: list[Any]  # an expression, or a (symbol, expression) pair


class _Member(NamedTuple):
    source: _Tuple | None
    target: _Tuple | None
    formula: Any


class _ToSet(ToSymPy):
    def start(self, items: list[Any]) -> list[Any]:
        return items

    def listing(self, items: list[Any]) -> _Tuple:
        return _Tuple(str(items[0] or ""), items[1:])

    def member(self, items: list[Any]) -> _Member:
        return _Member(items[0], items[1], sympy.true if items[2] is None else condition(items[2]))

    def whole_member(self, items: list[Any]) -> _Member:
        return self.member([*items, None])

    def defined(self, items: list[Any]) -> Any:
        if items[1] != "=" or not value(items[0]).is_Symbol:
            raise InputError("a definition has the form name = expression")
        return items[0], value(items[2])

    def bound_to(self, items: list[Any]) -> Any:
        return self.defined([self.symbol(items), *items[1:]])

    def binding(self, items: list[Any]) -> list[Any]:
        return items

    def exists(self, items: list[Any]) -> Any:
        *bound, formula = items[0]
        formula, free = condition(formula), []
        for entry in reversed(bound):
            if not isinstance(entry, tuple):
                free.append(entry)
            else:
                formula = formula.xreplace({entry[0]: entry[1]})
        stand_ins = {symbol: sympy.Dummy(str(symbol), integer=True) for symbol in free}
        return Exists(formula.xreplace(stand_ins), *stand_ins.values()) if free else formula

    def implies(self, items: list[Any]) -> Any:
        return sympy.Implies(*map(condition, items))

    def group(self, items: list[Any]) -> list[Any]:
        return items

    def chains(self, items: list[Any]) -> Any:
        """``0 <= i, j < N`` relates every member of a group to every member of the next."""
        if len(items) == 1:
            if len(items[0]) > 1:
                raise InputError("constraints are joined by `and`, not by commas")
            return items[0][0]
        links = zip(items[::2], items[1::2], items[2::2], strict=False)
        pairs = ([a, op, b] for left, op, right in links for a in left for b in right)
        return join(sympy.And, list(map(self.chain, pairs)))

    def multiply(self, items: list[Any]) -> Any:
        while "//" in items[1::2]:
            at = 1 + 2 * items[1::2].index("//")
            quotient = super().multiply(items[:at]) / divisor(value(items[at + 1]))
            items = [sympy.floor(quotient), *items[at + 2 :]]
        return super().multiply(items)

    def rounded(self, items: list[Any]) -> Any:
        return sympy.floor(value(items[0]))

    def symbol(self, items: list[Any]) -> Any:
        return _TRUTHS[items[0]] if items[0] in _TRUTHS else super().symbol(items)

    def call(self, items: list[Any]) -> Any:
        if items[0] not in ("floord", "ceild") or len(items) != 3:
            return called(str(items[0]), items[1:])
        rounding = sympy.floor if items[0] == "floord" else sympy.ceiling
        return rounding(value(items[1]) / divisor(value(items[2])))


@cache
def _parser() -> lark.Lark:
    grammar = Path(__file__).with_suffix(".lark").read_text(encoding="utf-8")
    return lark.Lark(grammar, parser="lalr", lexer="basic", transformer=_ToSet())


def _limited(tokens: Iterable[lark.Token]) -> Iterator[lark.Token]:
    depth = 0
    for token in tokens:
        depth += (token in ("(", "[", "exists", "implies")) - (token in (")", "]"))
        depth *= token != ";"
        if depth > MAX_NESTING:
            raise LimitError(f"line {token.line}: nested more than {MAX_NESTING} deep")
        yield token


def _parse(source: str, symbols: Iterable[Any]) -> tuple[list[Any], list[_Member]]:
    """The parameters and the members."""
    items = parse_tokens(_parser(), _limited(_parser().lex(source)), source, Names.of(symbols))
    parameters = items.pop(0).entries if items and isinstance(items[0], _Tuple) else []
    for parameter in parameters:
        if not isinstance(parameter, sympy.Symbol):
            raise InputError(f"the parameter {excerpt(parameter)} is not a name")
    return parameters, items


def _coordinates(entries: list[Any], parameters: list[Any]) -> tuple[list[Any], list[Any]]:
    """A symbol for each entry, and equations for the entries that are not new names."""
    names: list[Any] = []
    equations = []
    for entry in entries:
        name, expression = entry if isinstance(entry, tuple) else (value(entry), None)
        if not name.is_Symbol or name in names + parameters:
            name, expression = sympy.Dummy(), name
        names.append(name)
        if expression is not None:
            equations.append(sympy.Eq(name, expression, evaluate=False))
    return names, equations


def read_set(
    source: str, symbols: Iterable[Any], eliminate: Callable[[Any, list[Any]], Any]
) -> Given:
    """``eliminate(formula, integers)`` removes a quantifier. The first member gives the names."""
    parameters, members = _parse(source, symbols)
    if any(member.target for member in members):
        raise InputError("expected a set, but this is a map: it has `->` inside the braces")
    tuples = [member.source or _Tuple("", []) for member in members]
    if len({(its.name, len(its.entries)) for its in tuples}) > 1:
        raise InputError("the members of a set must have one name and one number of coordinates")
    variables: list[Any] = []
    formulas = []
    for its, member in zip(tuples, members, strict=True):
        names, equations = _coordinates(its.entries, parameters)
        formula = join(sympy.And, [*equations, member.formula])
        formula = formula.replace(Exists, lambda body, *bound: eliminate(body, list(bound)))
        for stray in sort_symbols(symbols_in(formula).difference(names, parameters)):
            raise InputError(
                f"{stray} is neither a coordinate nor a parameter, as in [{stray}] -> …"
            )
        variables = variables or _named(names, parameters)
        if names != variables:
            formula = formula.xreplace(dict(zip(names, variables, strict=True)))
        formulas.append(formula)
    whole = join(sympy.Or, formulas or [sympy.false])
    return Given([whole], tuple(variables), tuple(parameters), (*variables, *parameters))


def _named(names: list[Any], parameters: list[Any]) -> list[Any]:
    taken = set(map(str, names + parameters))
    fresh = (name for k in itertools.count() if (name := f"i{k}") not in taken)
    return [sympy.Symbol(next(fresh)) if isinstance(x, sympy.Dummy) else x for x in names]


def read_map(source: str, variables: list[Any], symbols: Iterable[Any]) -> list[Any]:
    """The expressions of ``{ [i, j] -> [i + j, j] }``, in the given variables."""
    parameters, members = _parse(source, symbols)
    if len(members) != 1 or not (members[0].source and members[0].target):
        raise InputError("expected one map, such as { [i, j] -> [i + j, j] }")
    names, equations = _coordinates(members[0].source.entries, parameters)
    if equations or members[0].formula is not sympy.true:
        raise InputError("a schedule has plain names on its left and no constraints")
    if len(names) != len(variables):
        raise InputError(f"the schedule maps {len(names)} coordinates, not {len(variables)}")
    entries = (e[1] if isinstance(e, tuple) else value(e) for e in members[0].target.entries)
    return [entry.xreplace(dict(zip(names, variables, strict=True))) for entry in entries]
