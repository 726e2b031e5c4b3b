"""Names and numbers in typed text that do not mean what they spell, or may not."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import lark
import sympy
from flint import fmpq
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from sympy_cones.parallel import InputError, warn

from ...display.printing import excerpt
from ..numbers import parse_number
from ..symbols import symbols_in
from .tokens import CLOSING, OPENING, pieces_of_list

_CONSTANTS = {
    **dict.fromkeys(("oo", "∞", "inf", "Inf", "INF", "infinity", "Infinity", "infty"), sympy.oo),
    **dict.fromkeys(("true", "True"), sympy.true),
    **dict.fromkeys(("false", "False"), sympy.false),
}
_NOT_NUMBERS = ("nan", "NaN", "zoo", "ComplexInfinity", "Indeterminate")
_PI = ("pi", "Pi", "PI", "π")
MISLEADING_NAMES = frozenset([*_CONSTANTS, *_NOT_NUMBERS, *_PI])

_SUBSCRIPT_DIGITS = "₀₁₂₃₄₅₆₇₈₉"
_SIGNED_EXPONENT = re.compile(r"[0-9.]+([eE])[-+][0-9]+")


class Name(lark.Token):
    """A name with what it stands for."""

    meaning: Any

    @classmethod
    def of(cls, token: lark.Token, meaning: Any) -> "Name":
        name = cls.new_borrow_pos(token.type, str(token), token)
        name.meaning = meaning
        return name


class Names(NamedTuple):
    """The caller's own symbols, and those in their subscripts and arguments, by name."""

    symbols: dict[str, Any]
    arrays: dict[str, Any]
    functions: dict[str, Any]

    @classmethod
    def of(cls, symbols: Iterable[Any]) -> "Names":
        names, pending = cls({}, {}, {}), list(symbols)[::-1]
        for symbol in pending:
            if symbol.is_Symbol or isinstance(symbol, sympy.Idx):
                names.symbols.setdefault(symbol.name, symbol)
                continue
            inner = symbol.args
            if isinstance(symbol, sympy.Indexed | MatrixElement):
                names.arrays.setdefault(str(inner[0]), inner[0])
                inner = inner[1:]
            elif isinstance(symbol, AppliedUndef):
                names.functions.setdefault(symbol.name, symbol.func)
            pending += set().union(*map(symbols_in, inner))
        return names


def number_of(word: str) -> fmpq:
    """A NUMBER token, such as 1_000, 2.5e3, ¾ or 1½."""
    word = word.replace("_", "")
    if word.isascii():
        return parse_number(word)
    part = Fraction(unicodedata.numeric(word[-1])).limit_denominator(10)
    return parse_number(word[:-1] or "0") + fmpq(part.numerator, part.denominator)


def _require_plain(token: lark.Token) -> None:
    """Python takes ①, Ⅳ and ⁿ for parts of a word."""
    for index, mark in enumerate(token):
        is_number = unicodedata.category(mark) in ("No", "Nl")
        is_raised = unicodedata.decomposition(mark).startswith("<super>")
        if (is_number or is_raised) and not (index and mark in _SUBSCRIPT_DIGITS):
            raise InputError(
                f"line {token.line}, column {token.column}: {mark!r} cannot be part of a name"
            )


def _warn_of_exponents(tokens: Sequence[lark.Token], known: Iterable[str]) -> None:
    """Among the variables a, b, …, f, the text 3e+4f is no number times f."""
    for index, token in enumerate(tokens):
        if token.type == "NUMBER" and (match := _SIGNED_EXPONENT.fullmatch(token)):
            letter = match[1]
            after = tokens[index + 1 : index + 2]
            if after == [chr(ord(letter) + 1)] or letter in known:
                warn(
                    f"{token} is read as a number with an exponent; "
                    f"if {letter} is a variable there, write *{letter}"
                )
                return


def with_meanings(tokens: Sequence[lark.Token], known: Iterable[str]) -> Iterator[lark.Token]:
    """Constants stand for themselves, unless the caller has a symbol of that name."""
    known = set(known)
    names = {str(token) for token in tokens if token.type == "NAME"}
    _warn_of_exponents(tokens, known | names)
    for name in sorted(names - known - MISLEADING_NAMES):
        if len(name) == 2 and name.islower() and known.issuperset(name):
            warn(f"{name} is read as one symbol; for a product, write {name[0]}*{name[1]}")
    odd = {name for name in names - known if name in MISLEADING_NAMES or not name.isascii()}
    for index, token in enumerate(tokens):
        if token.type == "NAME" and token in odd:
            _require_plain(token)
            if tokens[index + 1 : index + 2] in (["["], ["("]):
                pass
            elif token in _CONSTANTS:
                token = Name.of(token, _CONSTANTS[token])
            elif token in _NOT_NUMBERS:
                raise InputError(f"line {token.line}: {token} is not a number")
            elif token in _PI:
                odd.remove(token)
                warn(
                    f"{token} is read as a symbol; for the number, pass a SymPy expression with pi"
                )
        yield token


def _is_surely_call(tokens: Sequence[lark.Token], index: int) -> bool:
    """f(t), f(0) and f(a, b) are, while a(x + 1) may be a product."""
    depth = 0
    for later in range(index + 1, len(tokens)):
        depth += (tokens[later].type in OPENING) - (tokens[later].type in CLOSING)
        if depth == 0:
            return later == index + 3
        if depth == 1 and tokens[later].type in ("_COMMA", "_BREAK"):
            return True
    return False


def _undefined(name: str, names: Names) -> Any:
    """f'(t) is a derivative, unless the caller has a function of that very name."""
    stem = name.rstrip("'")
    if stem == name or name in names.functions:
        return sympy.Function(name)

    def derivative(*arguments: Any) -> Any:
        if len(arguments) != 1 or not arguments[0].is_Symbol:
            return sympy.Function(name)(*arguments)
        function = names.functions.get(stem) or sympy.Function(stem)
        return function(*arguments).diff(arguments[0], len(name) - len(stem))

    return derivative


def with_functions(
    tokens: Sequence[lark.Token], names: Names, is_reserved: Callable[[str], bool]
) -> list[lark.Token]:
    """A name is an undefined function if some use shows that, and none that it is a variable."""
    variables, functions = set(names.symbols), set()
    is_called = [following == "(" for following in (*tokens[1:], "")][: len(tokens)]
    for index, token in enumerate(tokens):
        if token.type == "NAME" and not is_called[index]:
            variables.add(str(token))
        elif token.type == "NAME" and not is_reserved(token) and _is_surely_call(tokens, index):
            functions.add(str(token))
    meanings = {name: _undefined(name, names) for name in functions - variables}
    pairs = zip(tokens, is_called, strict=True)
    return [Name.of(t, meanings[t]) if called and t in meanings else t for t, called in pairs]


def check_decimal_commas(source: str, tokens: Sequence[lark.Token]) -> None:
    """In a list of constraints, ``x = 1,5`` is not two of them; ``x=1,5y=2`` is."""
    pieces, cuts = pieces_of_list(tokens)
    is_spaced = any(c == ";" or source[c.start_pos : (c.end_pos or 0) + 1] == ", " for c in cuts)
    for before, comma, after in zip(pieces, cuts, pieces[1:], strict=False):
        if not (before and after and comma == "," and before[-1].type == after[0].type == "NUMBER"):
            continue
        if (before[-1].end_pos, after[0].start_pos) != (comma.start_pos, comma.end_pos):
            continue
        kinds = [{token.type for token in piece} for piece in (before, after)]
        related = ["RELATION" in its for its in kinds]
        doubt = (
            f"line {comma.line}, column {comma.column}: the comma in "
            f"{excerpt(f'{before[-1]},{after[0]}')} separates two formulas; write a decimal "
            "with a point and no thousands separator, or put a space after the comma"
        )
        if related[0] != related[1] or any("NAME" not in its for its in kinds):
            raise InputError(doubt)
        if is_spaced and not related[0]:
            warn(doubt)
