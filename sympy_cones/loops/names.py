"""Identifiers for symbols, valid in both C and Python."""

import itertools
import keyword
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from ..reading.symbols import name_of

_C_WORDS = """alignas alignof asm auto bool break case char const constexpr continue default defined
do double else enum extern false float for goto if inline int long nullptr register restrict return
short signed sizeof static static_assert struct switch thread_local true typedef typeof union
unsigned void volatile while main linux unix i386 errno assert stdin stdout stderr NULL EOF"""
_OWN_WORDS = "range min max visit loop_floor loop_ceil loop_mod loop_min loop_max"
RESERVED = frozenset([*keyword.kwlist, *_C_WORDS.split(), *_OWN_WORDS.split()])


def is_free_name(name: str) -> bool:
    return bool(re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name)) and name not in RESERVED


def _in_ascii(character: str) -> str:
    greek = re.fullmatch(r"GREEK (\w+) LETTER (\w+)", unicodedata.name(character, ""))
    if greek:
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    return "" if unicodedata.combining(character) else character


def _stem(name: str) -> str:
    spelled = "".join(map(_in_ascii, unicodedata.normalize("NFKD", name)))
    stem = re.sub(r"[^A-Za-z0-9]+", "_", spelled).strip("_")[:40]
    return stem if stem[:1].isalpha() else f"v{stem}"


def identifiers(symbols: Sequence[Any], taken: Iterable[str] = ()) -> dict[Any, str]:
    """A symbol keeps its name if it can."""
    used, names = set(taken), {}
    for symbol in symbols:
        if is_free_name(name := name_of(symbol)) and name not in used:
            names[symbol] = name
            used.add(name)
    for symbol in symbols:
        if symbol not in names:
            stem = _stem(str(symbol))
            spellings = itertools.chain(
                [stem, f"{stem}_"], (f"{stem}_{k}" for k in itertools.count(2))
            )
            names[symbol] = next(n for n in spellings if is_free_name(n) and n not in used)
            used.add(names[symbol])
    return names
