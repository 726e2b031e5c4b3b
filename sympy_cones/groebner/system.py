"""Polynomials together with their ring, as a file gives them."""

from collections.abc import Iterable, Iterator
from typing import Any

from ..display.printing import LATEX_REST, abbreviate, latex, latex_lines, text
from ..reading.iterables import drawn
from ..reading.polynomials import read_modulus
from ..results.base import Result


class PolynomialSystem(Result):
    """``polys`` in ``gens``, modulo the prime ``modulus`` or over Q if that is None."""

    polys: tuple[Any, ...]
    gens: tuple[Any, ...]
    modulus: int | None

    def __init__(
        self, polys: Iterable[Any], gens: Iterable[Any], modulus: int | None = None
    ) -> None:
        prime = None if modulus is None else read_modulus(modulus)
        polys, gens = drawn(polys, "the polynomials"), drawn(gens, "the generators")
        self._fill(polys=tuple(polys), gens=tuple(gens), modulus=prime)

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
