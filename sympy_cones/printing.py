"""Text and LaTeX for values of any size. Python itself refuses integers past 4,300 digits."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from flint import fmpq, fmpz
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

T = TypeVar("T")

SHOWN_ITEMS = 12
SHOWN_CHARACTERS = 200


class _TextPrinter(StrPrinter):  # type: ignore[misc]
    def _print_Rational(self, number: Any) -> str:
        return str(fmpq(number.p, number.q))

    _print_Integer = _print_Rational

    def _print_int(self, number: int) -> str:
        return str(fmpz(number))


class _LatexPrinter(LatexPrinter):  # type: ignore[misc]
    def _print_Rational(self, number: Any) -> str:
        if number.q == 1:
            return str(fmpz(number.p))
        return rf"{'- ' if number.p < 0 else ''}\frac{{{fmpz(abs(number.p))}}}{{{fmpz(number.q)}}}"


def text(value: object) -> str:
    return str(_TextPrinter().doprint(value))


def latex(value: object) -> str:
    return str(_LatexPrinter().doprint(value))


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


LATEX_REST = r"\ldots\ \text{{{} more}}"
