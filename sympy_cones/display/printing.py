"""Text and LaTeX for values of any size. Python itself refuses integers past 4,300 digits."""

import re
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import sympy
from flint import fmpq, fmpz
from sympy.printing.latex import LatexPrinter, greek_letters_set
from sympy.printing.pretty.stringpict import prettyForm
from sympy.printing.str import StrPrinter

T = TypeVar("T")

SHOWN_ITEMS = 12
SHOWN_TERMS = 40
SHOWN_CHARACTERS = 200
LATEX_REST = r"\ldots\ \text{{{} more}}"

# Names that are safe as SymPy typesets them, such as x_1, x_{i,j} and \alpha'.
_LETTER = rf"(?:[^\W_]|\\(?i:{'|'.join(sorted(greek_letters_set))})(?![A-Za-z]))"
_MATHEMATICAL = re.compile(
    rf"{_LETTER}+(?:(?:__?|\^)(?:{_LETTER}+|\{{(?:{_LETTER}|[-+, ])+\}}))*'*"
)
# For mathematics mode, since MathJax reads no commands inside \text.
_ESCAPES = str.maketrans(
    {mark: "\\" + mark for mark in "#$%&_{} "}
    | {mark: f"{{{mark}}}" for mark in "<>+-=*'"}
    | {"\\": r"{\backslash}", "^": r"{\hat{\ }}", "~": r"{\sim}", "\n": r"\ "}
)


class _TextPrinter(StrPrinter):  # type: ignore[misc]
    def _print_Rational(self, number: Any) -> str:
        return str(fmpq(number.p, number.q))

    _print_Integer = _print_Rational

    def _print_int(self, number: int) -> str:
        return str(fmpz(number))


class _LatexPrinter(LatexPrinter):  # type: ignore[misc]
    def _print_Rational(self, number: Any) -> str:
        if number.q == 1:
            return ("-" if number.p < 0 else "") + _digits(number.p)
        return rf"{'- ' * (number.p < 0)}\frac{{{_digits(number.p)}}}{{{_digits(number.q)}}}"

    def _print_Add(self, total: Any, order: Any = None) -> str:
        if (others := len(total.args) - SHOWN_TERMS) <= 1:
            return str(super()._print_Add(total, order))
        first = super()._print_Add(sympy.Add(*total.args[:SHOWN_TERMS], evaluate=False), order)
        return f"{first} + {LATEX_REST.format(others)}"

    def _print_Symbol(self, symbol: Any, style: str = "plain") -> str:
        if _MATHEMATICAL.fullmatch(symbol.name):
            return str(super()._print_Symbol(symbol, style))
        return self._print_str(symbol.name)

    _print_MatrixSymbol = _print_Symbol

    def _print_str(self, name: str) -> str:
        return rf"\mathtt{{{name.translate(_ESCAPES)}}}"


def _digits(number: int) -> str:
    whole = digits(abs(number))
    if len(whole) <= SHOWN_CHARACTERS:
        return whole
    return rf"{whole[:20]} \ldots {whole[-20:]}\ \text{{({len(whole)} digits)}}"


def digits(number: int) -> str:
    """``str`` stops at 4,300 of them."""
    return str(number if number.bit_length() < 2000 else fmpz(number))


def text(value: object, order: str | None = None) -> str:
    return str(_TextPrinter({"order": order}).doprint(value))


def latex(value: object, order: str | None = None) -> str:
    """For display: long sums and numbers are abbreviated, and odd names are set as text."""
    return str(_LatexPrinter({"order": order}).doprint(value))


def pretty_block(lines: str) -> Any:
    """For ``pprint``, which would centre lines of unequal length."""
    width = max(map(len, lines.split("\n")))
    return prettyForm("\n".join(line.ljust(width) for line in lines.split("\n")))


def excerpt(value: object) -> str:
    """A value as an error message quotes it."""
    whole = repr(value) if isinstance(value, str) else text(value)
    return whole if len(whole) <= SHOWN_CHARACTERS else whole[:SHOWN_CHARACTERS] + "…"


def abbreviate(items: Sequence[T], show: Callable[[T], str], rest: str = "… {} more") -> list[str]:
    """The first few items shown, and a count of the others."""
    if len(items) <= SHOWN_ITEMS + 1:
        return [show(item) for item in items]
    return [*(show(items[i]) for i in range(SHOWN_ITEMS)), rest.format(len(items) - SHOWN_ITEMS)]


def latex_lines(lines: Sequence[str]) -> str:
    return r"\begin{array}{l}" + r" \\ ".join(lines) + r"\end{array}"
