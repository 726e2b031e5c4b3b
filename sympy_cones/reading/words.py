"""Names and numbers in typed text that do not mean what they spell, or may not."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import lark
import sympy
from flint import fmpq

from ..display.printing import excerpt
from ..parallel import InputError, warn
from .numbers import parse_number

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
# A folder and a name, or an extension. x/2 is a polynomial, and 2.e3 a number.
_PATH = re.compile(r"[\w~.:/\\-]*(?:[/\\][^\W\d][\w.-]*|[^\W\d][\w-]*\.[^\W\d]\w*|/)")


class Name(lark.Token):
    """A name with what it stands for."""

    meaning: Any

    @classmethod
    def of(cls, token: lark.Token, meaning: Any) -> "Name":
        name = cls.new_borrow_pos(token.type, str(token), token)
        name.meaning = meaning
        return name


def looks_like_path(text: str) -> bool:
    return len(text) < 4096 and bool(_PATH.fullmatch(text))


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
    odd = {name for name in names - known if name in MISLEADING_NAMES or not name.isascii()}
    for index, token in enumerate(tokens):
        if token.type == "NAME" and token in odd:
            _require_plain(token)
            if tokens[index + 1 : index + 2] == ["["]:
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


def check_decimal_commas(source: str, tokens: Sequence[lark.Token]) -> None:
    """In a list of constraints, ``x = 1,5`` is not two of them; ``x=1,5y=2`` is."""
    pieces: list[list[lark.Token]] = [[]]
    cuts, depth = [], 0
    for token in tokens:
        depth += (token in ("(", "[")) - (token in (")", "]"))
        if depth == 0 and token.type in ("_COMMA", "_BREAK"):
            pieces.append([])
            cuts.append(token)
        else:
            pieces[-1].append(token)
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
