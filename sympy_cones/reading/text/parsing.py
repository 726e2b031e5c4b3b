"""From typed text to SymPy."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import lark
import sympy

from sympy_cones.parallel import InputError

from ...display.printing import excerpt
from .arithmetic import ToSymPy, condition, is_condition, join, value
from .functions import BRACKETED, FUNCTIONS, NEVER_ARRAYS, UNSUPPORTED, called, membership
from .groups import check_missing_commas, with_groups
from .logic import IN_SQUARE_BRACKETS, with_arrows, with_quantifiers, with_round_calls
from .printed import CONSTRUCTORS, Keyword, constructed
from .running import parse_tokens, syntax_error
from .spelling import looks_like_path, plain_spelling
from .tokens import with_bars, with_products, without_soft_breaks
from .words import Name, Names, check_decimal_commas, with_functions, with_meanings

_KEYWORDS = ("vertices", "rays", "lines", "variables", "domain", "order")


class _ToFormulas(ToSymPy):
    def start(self, items: list[Any]) -> list[Any]:
        return items

    def listing(self, items: list[Any]) -> list[Any]:
        return items

    def pair(self, items: list[Any]) -> list[Any]:
        return items

    def mapping(self, items: list[Any]) -> dict[Any, Any]:
        if not all(isinstance(key, sympy.Basic) for key, _ in items):
            raise InputError("a key must be a symbol or a constraint")
        return dict(items)

    def quoted(self, items: list[Any]) -> str:
        return str(items[0][1:-1])

    def equivalence(self, items: list[Any]) -> Any:
        return join(sympy.Equivalent, items)

    def implication(self, items: list[Any]) -> Any:
        """a → b → c is a → (b → c)."""
        if len(items) == 1:
            return items[0]
        return sympy.Implies(condition(join(sympy.And, items[:-1])), condition(items[-1]))

    def chain(self, items: list[Any]) -> Any:
        if len(items) == 3 and items[1] == "∈":
            return membership(items[0], items[2])
        if len(items) == 3 and type(items[2]) in (list, str) and str(items[0]) in _KEYWORDS:
            return Keyword(str(items[0]), items[2])
        if "∈" in items[1::2]:
            raise InputError("∈ cannot stand in a chain")
        return super().chain(items)

    def power(self, items: list[Any]) -> Any:
        """SymPy prints Xor as ^."""
        if len(items) == 2 and any(map(is_condition, items)):
            return called("Xor", items)
        return super().power(items)

    def call(self, items: list[Any]) -> Any:
        name, *arguments = items
        if isinstance(name, Name):
            return name.meaning(*map(value, arguments))
        return (constructed if name in CONSTRUCTORS else called)(str(name), arguments)

    def indexed(self, items: list[Any]) -> Any:
        name, subscripts = items[0], tuple(map(value, items[1:]))
        if isinstance(name, Name):
            try:
                return name.meaning[subscripts]
            except (IndexError, sympy.tensor.indexed.IndexException) as error:
                raise InputError(f"{name}{list(subscripts)}: {error}") from None
        # min[i] and max[i] are likelier to be arrays of bounds.
        if name.lower() in ("min", "max") and len(subscripts) == 1:
            pass
        elif name in ("min", "max", "mod"):
            raise InputError(f"{name}[…] could be an array: write {name}(…), or rename the array")
        elif name.lower() in NEVER_ARRAYS or BRACKETED.fullmatch(name):
            return called(name, items[1:])
        return sympy.IndexedBase(str(name))[subscripts]


@cache
def _parser() -> lark.Lark:
    grammar = Path(__file__).with_name("formulas.lark").read_text(encoding="utf-8")
    return lark.Lark(grammar, parser="lalr", lexer="basic", transformer=_ToFormulas())


def _parse(source: str, symbols: Iterable[Any], is_problem: bool) -> list[Any]:
    names, text = Names.of(symbols), plain_spelling(source)
    try:
        tokens = list(_parser().lex(text))
    except lark.UnexpectedInput as error:
        raise syntax_error(text, error) from None
    tokens = list(with_bars(tokens)) if "|" in text else tokens
    tokens = with_round_calls(tokens) if IN_SQUARE_BRACKETS.search(text) else tokens
    tokens = with_arrows(list(without_soft_breaks(tokens))) if "=>" in text else tokens
    if "∀" in text or "∃" in text:
        tokens = with_quantifiers(list(without_soft_breaks(tokens)))
    tokens = list(with_products(text, without_soft_breaks(tokens)))
    if is_problem:
        check_decimal_commas(text, tokens)
        check_missing_commas(tokens)
        tokens = with_groups(tokens)
    if "(" in text:
        tokens = with_functions(tokens, names, _is_reserved)
    return parse_tokens(_parser(), with_meanings(tokens, names.symbols), text, names)


def _is_reserved(name: str) -> bool:
    is_known = name.lower() in FUNCTIONS or name in CONSTRUCTORS or name in UNSUPPORTED
    return is_known or bool(BRACKETED.fullmatch(name))


def parse_list(source: str, symbols: Iterable[Any] = ()) -> list[Any]:
    """The expressions and formulas of a text. Names of ``symbols`` stand for those symbols.

    >>> parse_list("0 <= i < N, 2x² ≥ 0.5")
    [(0 <= i) & (i < N), 2*x**2 >= 1/2]
    >>> parse_list("[i + j, j]")
    [i + j, j]
    """
    items = _parse(source, symbols, False)
    return items[0] if len(items) == 1 and type(items[0]) is list else items


def parse_problem(source: str, symbols: Iterable[Any] = ()) -> list[Any]:
    """For constraints, among which a path or a lone number is a mistake. Lists stay nested."""
    if looks_like_path(source):
        raise InputError(f"{excerpt(source)} looks like a file's path: pass read(path)")
    return _parse(source, symbols, True)


def parse_one(source: str, symbols: Iterable[Any] = ()) -> Any:
    items = _parse(source, symbols, False)
    if len(items) != 1:
        raise InputError(f"expected one expression, found {len(items)} in {excerpt(source)}")
    return items[0]
