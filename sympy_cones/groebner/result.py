"""A GroebnerBasis that becomes SymPy objects only when they are asked for."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import sympy
from sympy.polys.polyoptions import Options

from ..printing import text
from ..symbolic.groebner import ReducedBasis
from .conversion import Converter


class GroebnerBasis(sympy.GroebnerBasis):  # type: ignore[misc]
    """SymPy's GroebnerBasis, equal to it, and of the same name so that it prints alike.

    ``guarantee`` is "proved" for an exact computation in the coefficient field, and "checked"
    for a reconstruction from primes that an independent random prime confirmed.
    """

    _reduced: ReducedBasis
    _positions: Sequence[int]

    def __new__(cls, *args: Any, **options: Any) -> Any:
        """SymPy rebuilds objects from their class, and what it computes is its own."""
        return sympy.GroebnerBasis(*args, **options)

    @classmethod
    def _new(cls, basis: Any, options: Any) -> Any:
        return sympy.GroebnerBasis._new(basis, options)

    @classmethod
    def from_engine(
        cls, reduced: ReducedBasis, positions: Sequence[int], options: Any
    ) -> GroebnerBasis:
        self: GroebnerBasis = sympy.Basic.__new__(cls)
        self._reduced, self._positions, self._options = reduced, positions, options
        return self

    @property
    def guarantee(self) -> str:
        return self._reduced.guarantee

    @cached_property
    def _converter(self) -> Converter:
        return Converter(self.gens, self.domain, self._positions)

    @cached_property
    def _basis(self) -> tuple[Any, ...]:
        return tuple(map(self._converter.poly, self._reduced.polynomials))

    @cached_property
    def _expressions(self) -> tuple[Any, ...]:
        return tuple(map(self._converter.expression, self._reduced.polynomials))

    @property
    def exprs(self) -> list[Any]:
        return list(self._expressions)

    @property
    def args(self) -> tuple[Any, ...]:
        return sympy.Tuple(*self._expressions), sympy.Tuple(*self.gens)

    @property
    def is_zero_dimensional(self) -> bool:
        leads = [polynomial.monomials[0] for polynomial in self._reduced.polynomials]
        return all(any(0 < m[i] == sum(m) for m in leads) for i in range(len(self.gens)))

    def terms(self) -> list[list[tuple[tuple[int, ...], tuple[int, int]]]]:
        """For each polynomial its (exponents, (numerator, denominator)), greatest first."""
        convert = self._converter
        return [
            list(zip(convert.monomials(polynomial), convert.fractions(polynomial), strict=True))
            for polynomial in self._reduced.polynomials
        ]

    def __len__(self) -> int:
        return len(self._reduced.polynomials)

    def __getitem__(self, item: Any) -> Any:
        convert = self._converter.poly if self._options.polys else self._converter.expression
        chosen = self._reduced.polynomials[item]
        return list(map(convert, chosen)) if isinstance(item, slice) else convert(chosen)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, sympy.GroebnerBasis):
            # SymPy compares how the options were spelt: order="lex" differs from leaving it out.
            ours, theirs = ((g.gens, g.domain, g.order) for g in (self, other))
            return bool(ours == theirs and self._basis == other._basis)
        return bool(super().__eq__(other))

    def __hash__(self) -> int:
        return hash(self._basis)

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        # SymPy's finite fields do not pickle, so one travels as its characteristic.
        options = dict(self._options)
        if self.domain.is_FiniteField:
            options["domain"] = int(self.domain.mod), self.domain.sym
        return _restore, (self._reduced, self._positions, options)

    def __repr__(self) -> str:
        return text(self)

    __str__ = __repr__


def _restore(reduced: ReducedBasis, positions: Sequence[int], options: dict[str, Any]) -> Any:
    if isinstance(options["domain"], tuple):
        options = options | {"domain": sympy.GF(*options["domain"])}
    return GroebnerBasis.from_engine(reduced, positions, Options((), {}).clone(options))
