"""Terms as text."""

import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import sympy

from ..display.printing import text
from .syntax import ARGUMENT, CLAUSE, INFIX, PREFIX
from .terms import CONS, NIL, TUPLE, Struct, Var, deref, is_struct

# Of a goal in a message or a trace.
BRIEF_PIECES = 120


def _atom(name: str) -> str:
    plain = name == NIL or (re.fullmatch(r"[^\W\d_]\w*", name) and not name[0].isupper())
    return name if plain else "'" + name.replace("'", "''") + "'"


class _Literal(str):
    """Text that is written as it is."""


def _separated(items: Any) -> list[Any]:
    return [piece for item in items for piece in (_Literal(", "), (item, ARGUMENT))][1:]


def _pieces(term: Struct, limit: int) -> list[Any]:
    name, args = term.name, term.args
    if is_struct(term, CONS, 2):
        return [_Literal("["), (args[0], ARGUMENT), (args[1], None)]
    if name == TUPLE:
        return [_Literal("{"), *_separated(args), _Literal("}")]
    if len(args) == 2 and name in INFIX:
        priority, side = INFIX[name]
        sign = (
            ", "
            if name == ","
            else f" {name} "
            if name.isalpha() or (priority > 400 and name != "#")
            else name
        )
        inside = [
            (args[0], priority - (side != "left")),
            _Literal(sign),
            (args[1], priority - (side != "right")),
        ]
    elif len(args) == 1 and name in "-+~":
        priority, inside = PREFIX[name], [_Literal(name), (args[0], PREFIX[name])]
    else:
        return [_Literal(_atom(name) + "("), *_separated(args), _Literal(")")]
    return inside if priority <= limit else [_Literal("("), *inside, _Literal(")")]


def show(term: Any, most: float = BRIEF_PIECES, check: Callable[[], None] = lambda: None) -> str:
    out: list[str] = []
    pending: list[Any] = [(term, CLAUSE)]  # no limit marks the rest of a list
    while pending:
        if len(out) > most:
            return "".join(out) + "…"
        check()
        if type(piece := pending.pop()) is _Literal:
            out.append(piece)
            continue
        term, limit = deref(piece[0]), piece[1]
        if limit is None:
            if is_struct(term, CONS, 2):
                pending += [(term.args[1], None), (term.args[0], ARGUMENT), _Literal(", ")]
            else:
                pending += [
                    _Literal("]"),
                    *([] if term == NIL else [(term, ARGUMENT), _Literal("|")]),
                ]
        elif type(term) is Struct:
            pending += reversed(_pieces(term, limit))
        elif type(term) is Var:
            out.append(term.name if term.symbol is None else term.symbol.name)
        elif isinstance(term, str):
            out.append(_atom(term))
        elif isinstance(term, Fraction) and limit < INFIX["/"][0]:
            out.append(f"({text(sympy.Rational(term))})")
        else:
            out.append(
                text(sympy.Rational(term)) if isinstance(term, int | Fraction) else str(term)
            )
    return "".join(out)
