"""Identifiers for symbols, in a language that takes fewer names than SymPy."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import sympy


def _in_ascii(character: str) -> str:
    greek = re.fullmatch(r"GREEK (\w+) LETTER (\w+)", unicodedata.name(character, ""))
    if greek:
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    return "" if unicodedata.combining(character) else character


def _stem(name: str) -> str:
    spelled = "".join(map(_in_ascii, unicodedata.normalize("NFKD", name)))
    stem = re.sub(r"[^A-Za-z0-9]+", "_", spelled).strip("_")[:40]
    return stem if stem[:1].isalpha() else f"v{stem}"


def spellings_of(
    names: Sequence[str], is_free: Callable[[str], bool], taken: Iterable[str] = ()
) -> list[str]:
    """Distinct ones. A name stays as it is if it can."""
    used, found = set(taken), list[str]()
    for name in names:
        found.append(name if name not in used and is_free(name) else "")
        used.add(found[-1])
    for k, name in enumerate(names):
        if not found[k]:
            stem = _stem(name)
            options = itertools.chain(
                [stem, f"{stem}_"], (f"{stem}_{n}" for n in itertools.count(2))
            )
            found[k] = next(option for option in options if is_free(option) and option not in used)
            used.add(found[k])
    return found


def spelled_product(term: Any, names: Mapping[Any, str], sign: str) -> str:
    powers = (factor.as_base_exp() for factor in sympy.Mul.make_args(term))
    return sign.join(names[base] for base, n in powers for _ in range(n))
