"""Running a grammar over tokens, with the caller's own symbols for their names."""

import itertools
from collections.abc import Callable, Iterable
from typing import Any

import lark

from sympy_cones.parallel import InputError, LimitError

from .tokens import quoted_line
from .words import Name, Names


def _feed(step: Callable[[Any], Any], token: Any) -> Any:
    """One step of the parser. What the reductions raise is given the token's line."""
    try:
        return step(token)
    except (InputError, LimitError) as error:
        raise type(error)(f"line {token.line}: {error}") from None


def syntax_error(source: str, error: lark.UnexpectedInput) -> InputError:
    token = getattr(error, "token", None)
    line = quoted_line(source, error.line)
    if token is not None and token.type == "$END":
        return InputError(f"line {error.line}: the text ends too early: {line}")
    found = str(token) if token is not None else getattr(error, "char", "")
    return InputError(f"line {error.line}, column {error.column}: unexpected {found!r} in {line}")


def parse_tokens(
    grammar: lark.Lark, tokens: Iterable[lark.Token], source: str, names: Names
) -> list[Any]:
    """For a grammar whose transformer is a ToSymPy."""
    tables = {"[": names.arrays, "(": names.functions}
    parser = grammar.parse_interactive("")
    token: Any = None
    try:
        for token, following in itertools.pairwise(itertools.chain(tokens, [""])):
            if token.type == "NAME" and token in (table := tables.get(following, names.symbols)):
                token = Name.of(token, table[token])
            _feed(parser.feed_token, token)
        items: list[Any] = _feed(parser.feed_eof, token)
    except lark.UnexpectedInput as error:
        raise syntax_error(source, error) from None
    return items
