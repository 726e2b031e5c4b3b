"""Polynomials together with their ring, as a file gives them."""

from collections.abc import Iterable, Iterator
from typing import Any

import sympy

from ..display.printing import LATEX_REST, abbreviate, latex, latex_lines, text
from ..inputs import Expression, Substitution
from ..reading.constraints import Given
from ..reading.gathering import gather
from ..reading.iterables import drawn
from ..reading.polynomials import read_modulus
from ..reading.substitutions import read_substitution, remaining
from ..reading.symbols import replaced, symbols_in
from ..results.base import Result
from ..results.constraining import Constraining


class PolynomialSystem(Result, Constraining):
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

    def _expressions(self) -> list[Any]:
        items = (sympy.sympify(p, strict=True) for p in gather(self, equations=True).items)
        return [p.as_expr() if isinstance(p, sympy.Poly) else p for p in items]

    def _sympy_(self) -> Any:
        return sympy.Tuple(*self._expressions())

    def subs(self, *substitution: Substitution) -> "PolynomialSystem":
        """With values for some symbols, all at once. A generator with a value is one no longer."""
        values = read_substitution(substitution, self.free_symbols.union(self.gens))
        polys = (replaced(p, values) for p in self._expressions())
        return PolynomialSystem(polys, remaining(self.gens, values), self.modulus)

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
