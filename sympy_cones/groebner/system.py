"""Polynomials together with their ring, as a file gives them."""

from collections.abc import Iterable, Iterator
from typing import Any

import sympy

from ..display.printing import LATEX_REST, abbreviate, latex, latex_lines, text
from ..inputs import Expression
from ..reading.constraints import Given
from ..reading.iterables import drawn
from ..reading.polynomials import read_modulus
from ..reading.symbols import symbols_in
from ..results.base import Result


class PolynomialSystem(Result):
    """``polys`` in ``gens``, modulo the prime ``modulus`` or over Q if that is None."""

    polys: tuple[Any, ...]
    gens: tuple[Any, ...]
    modulus: int | None

    def __init__(
        self, polys: Iterable[Expression], gens: Iterable[sympy.Basic], modulus: int | None = None
    ) -> None:
        prime = None if modulus is None else read_modulus(modulus)
        polys, gens = drawn(polys, "the polynomials"), drawn(gens, "the generators")
        self._fill(polys=tuple(polys), gens=tuple(gens), modulus=prime)

    def _as_given(self) -> Given:
        parameters = set().union(*map(symbols_in, self.polys)).difference(self.gens)
        return Given(
            list(self.polys), self.gens, tuple(parameters), modulus=self.modulus, are_equations=True
        )

    def __iter__(self) -> Iterator[Any]:
        return iter(self.polys)

    def __len__(self) -> int:
        return len(self.polys)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PolynomialSystem) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash((self.polys, self.gens, self.modulus))

    def __repr__(self) -> str:
        polys, gens = ", ".join(abbreviate(self.polys, text)), ", ".join(map(text, self.gens))
        field = "" if self.modulus is None else f", modulus={text(self.modulus)}"
        return f"PolynomialSystem([{polys}], [{gens}]{field})"

    def _latex(self, printer: Any = None) -> str:
        zero = " = 0" if self.modulus is None else rf" \equiv 0 \pmod{{{text(self.modulus)}}}"
        return latex_lines(abbreviate(self.polys, lambda p: latex(p) + zero, LATEX_REST))
