"""A basis as text and LaTeX.

SymPy's printers show every term, and fail on a block order when a member lacks a generator.
"""

from typing import Any

import sympy
from sympy.polys.orderings import ProductOrder

from ..display.printing import (
    LATEX_REST,
    SHOWN_ITEMS,
    SHOWN_TERMS,
    abbreviate,
    latex,
    latex_lines,
    pretty_block,
    text,
)


def _in_order(basis: Any, index: int, show: Any, most: int | None, rest: str) -> str:
    """A member, leading term first."""
    poly = basis.poly(index)
    terms = poly.terms(basis.order)
    shown = terms if most is None or len(terms) <= most + 1 else terms[:most]
    parts = [sympy.Mul(c, *map(sympy.Pow, poly.gens, exponents)) for exponents, c in shown]
    others = f" + {rest.format(len(terms) - len(shown))}" * (shown is not terms)
    return str(show(sympy.Add(*parts, evaluate=False), order="none")) + others


def _as_text(basis: Any, members: list[str]) -> str:
    gens = ", ".join(map(text, basis.gens))
    options = f"domain='{text(basis.domain)}', order='{basis.order}'"
    return f"GroebnerBasis([{', '.join(members)}], {gens}, {options})"


def is_small(basis: Any) -> bool:
    count = len(basis)
    return count <= SHOWN_ITEMS + 1 and all(
        basis.poly(k).length() <= SHOWN_TERMS + 1 for k in range(count)
    )


def whole(basis: Any, printer: Any) -> str:
    if not isinstance(basis.order, ProductOrder):
        return str(printer._print_GroebnerBasis(basis))
    return _as_text(basis, [_in_order(basis, k, text, None, "") for k in range(len(basis))])


def short(basis: Any) -> str:
    if is_small(basis):
        return text(basis)
    members = abbreviate(
        range(len(basis)), lambda k: _in_order(basis, k, text, SHOWN_TERMS, "… {} more")
    )
    return _as_text(basis, members)


def pretty(basis: Any, printer: Any) -> Any:
    if is_small(basis) and not isinstance(basis.order, ProductOrder):
        return printer._print_GroebnerBasis(basis)
    return pretty_block(short(basis))


def typeset(basis: Any) -> str:
    def line(index: int) -> str:
        return _in_order(basis, index, latex, SHOWN_TERMS, LATEX_REST)

    lines = abbreviate(range(len(basis)), line, LATEX_REST) or ["0"]
    return rf"\left\langle {latex_lines(lines)} \right\rangle"
