"""The members of a basis whose coefficients are no plain numbers, converted when asked for."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import sympy
from flint import fmpq, fmpz_mpoly

from sympy_cones.symbolic.groebner import Monomial, Polynomial
from sympy_cones.symbolic.groebner.gaussian import gaussian_primitive
from sympy_cones.symbolic.groebner.parameters import Parametric

from ..internals import CANONICAL, coprime, poly_of, product_of, sum_of
from .conversion import Converter
from .extensions import Extension

# A coefficient's integers, or polynomials in the parameters, by the exponents of the numbers.
Parts = dict[Monomial, Any]


class Members(Sequence[Any]):
    """SymPy's Polys."""

    def __init__(self, polys: Sequence[Any], order: Any) -> None:
        self._polys, self._order = polys, order

    def __len__(self) -> int:
        return len(self._polys)

    def __getitem__(self, index: Any) -> Any:
        return self._polys[index]

    def leads(self) -> list[Monomial]:
        return [poly.monoms(self._order)[0] for poly in self._polys]

    def expression(self, index: int) -> Any:
        return self[index].as_expr()


def _rational(number: fmpq) -> Any:
    return sympy.Integer(int(number.p)) if number.q == 1 else coprime(int(number.p), int(number.q))


def _times(first: Any, second: Any) -> Any:
    """For factors with no base in common, of which only the first has a rational part."""
    number, rest = first.as_coeff_Mul()
    factors = [f for part in (rest, second) for f in sympy.Mul.make_args(part) if f is not _ONE]
    factors.sort(key=CANONICAL)
    return product_of(factors if number is _ONE else [number, *factors])


def _total(summands: list[Any]) -> Any:
    """For summands with no like terms."""
    terms = [term for summand in summands for term in sympy.Add.make_args(summand)]
    others = sorted((term for term in terms if not term.is_Rational), key=CANONICAL)
    return sum_of([*(term for term in terms if term.is_Rational), *others])


_ONE = sympy.S.One


class ExtendedMembers(Members):
    """The engine's polynomials, whose monomials end with the numbers. They have rational leads."""

    def __init__(
        self,
        polynomials: Sequence[Polynomial | Parametric],
        positions: Sequence[int],
        extension: Extension,
        options: Any,
    ) -> None:
        self.polynomials, self.positions, self.extension = polynomials, positions, extension
        self._gens, self._domain = options.gens, options.domain
        self._places = sorted(range(len(positions)), key=positions.__getitem__)
        self._expansions: dict[Monomial, dict[Any, fmpq]] = {}
        self._products: dict[Monomial, Any] = {}
        self._converted: dict[int, Any] = {}

    def __len__(self) -> int:
        return len(self.polynomials)

    def leads(self) -> list[Monomial]:
        return [tuple(monomials[0][k] for k in self._places) for monomials, _ in self.polynomials]

    def _coefficients(self, index: int) -> tuple[dict[Monomial, Parts], Any]:
        """By monomial, and what they are to be divided by to make the member monic."""
        monomials, values = self.polynomials[index]
        grouped: dict[Monomial, Parts] = {}
        for m, value in zip(monomials, values, strict=True):
            grouped.setdefault(tuple([m[k] for k in self._places]), {})[m[len(self._gens) :]] = value
        return grouped, values[0]

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[k] for k in range(len(self))[index]]
        if index not in self._converted:
            self._converted[index] = poly_of(self._elements(index), self._gens, self._domain)
        return self._converted[index]

    def _elements(self, index: int) -> dict[Monomial, Any]:
        domain, (grouped, lead) = self._domain, self._coefficients(index)
        if domain.is_EX:
            return {m: domain.dtype(self._value(parts, lead)) for m, parts in grouped.items()}
        if not domain.is_Composite:
            scale = int(lead) if domain.is_Field else 1
            return {m: _number(domain, parts, scale) for m, parts in grouped.items()}
        if self.extension.numbers and domain.domain.is_AlgebraicField:
            return self._by_sympy(grouped, lead)
        ring = domain.field.ring if domain.is_Field else domain.ring
        if domain.is_Field:
            pairs = {m: self._lowest_terms(parts, lead) for m, parts in grouped.items()}
            make = domain.field.raw_new
            return {m: make(*(_in_ring(ring, part) for part in pair)) for m, pair in pairs.items()}
        rows = list(grouped.values())
        rows = gaussian_primitive(rows) if self.extension.numbers else rows
        found = [_in_ring(ring, parts) for parts in rows]
        if ring.domain.is_Field:
            found = [element.quo_ground(found[0].LC) for element in found]
        return dict(zip(grouped, found, strict=True))

    def _by_sympy(self, grouped: dict[Monomial, Parts], lead: fmpz_mpoly) -> dict[Monomial, Any]:
        """FLINT has no gcd over number fields."""
        field = self._domain.get_field()
        ring = field.field.ring
        below = _in_ring(ring, {(0,): lead})
        monic = {m: field.field.new(_in_ring(ring, p), below) for m, p in grouped.items()}
        if self._domain.is_Field:
            return monic
        outer = sympy.ring(self._gens, field)[0]
        return dict(outer(monic).clear_denoms()[1].set_ring(outer.clone(domain=self._domain)))

    def _lowest_terms(self, parts: Parts, lead: fmpz_mpoly) -> tuple[Parts, Parts]:
        common = lead
        for value in parts.values():
            common = common if value is lead or common.is_one() else common.gcd(value)
        above = {k: value / common for k, value in parts.items()}
        below = {(0,) * len(self.extension.numbers): lead / common}
        if self.extension.numbers and not self._domain.is_EX:
            below, above = gaussian_primitive([below, above])
        return above, below

    def _expansion(self, exponents: Monomial) -> dict[Any, fmpq]:
        """A product of the numbers, as SymPy's terms and their rational factors."""
        if exponents not in self._expansions:
            product = sympy.Mul(*map(sympy.Pow, self.extension.numbers, exponents)).expand()
            terms = product.as_coefficients_dict().items()
            self._expansions[exponents] = {term: fmpq(c.p, c.q) for term, c in terms}
        return self._expansions[exponents]

    @cached_property
    def _converter(self) -> Converter:
        parameters = self.extension.parameters
        return Converter(parameters, sympy.ZZ, range(len(parameters)))

    def _written(self, value: fmpz_mpoly) -> Any:
        monomials = [tuple(map(int, monomial)) for monomial in value.monoms()]
        return self._converter.expression(Polynomial(monomials, list(map(int, value.coeffs()))))

    def _value(self, parts: Parts, lead: Any) -> Any:
        """A coefficient of the monic member."""
        if self.extension.parameters:
            above, below = self._lowest_terms(parts, lead)
            terms = [
                (self._written(value), _rational(c) * term)
                for exponents, value in above.items()
                for term, c in self._expansion(exponents).items()
            ]
            if self.extension.numbers:
                terms = [(t, factor) for value, factor in terms for t in sympy.Add.make_args(value)]
            whole = sympy.Add(*(value if factor is _ONE else value * factor for value, factor in terms))
            return whole / self._written(*below.values())
        sums: dict[Any, fmpq] = {}
        for exponents, value in parts.items():
            for term, c in self._expansion(exponents).items():
                sums[term] = sums.get(term, 0) + c * int(value)
        return _total([_times(_rational(c / int(lead)), term) for term, c in sums.items() if c])

    def expression(self, index: int) -> Any:
        domain, (grouped, lead) = self._domain, self._coefficients(index)
        if not all(type(x) is sympy.Symbol for x in self._gens) or (
            domain.is_Composite and self.extension.numbers
        ):
            return self[index].as_expr()
        if domain.is_Field:
            values = [self._value(parts, lead) for parts in grouped.values()]
        elif not domain.is_Composite:
            values = [self._value(parts, 1) for parts in grouped.values()]
        else:
            values = [self._written(parts[()]) for parts in grouped.values()]
            if domain.domain.is_QQ:
                values = [value / int(lead.leading_coefficient()) for value in values]
        for m in grouped.keys() - self._products.keys():
            self._products[m] = sympy.Mul(*map(sympy.Pow, self._gens, m))
        pairs = zip(grouped, values, strict=True)
        return _total([_times(c, self._products[m]) if any(m) else c for m, c in pairs])


def _number(ground: Any, parts: Parts, scale: int) -> Any:
    """An element of Z, Q or one of SymPy's number fields."""
    if () in parts:
        return ground(int(parts[()]))
    values = [int(parts.get((k,), 0)) for k in range(max(max(parts)[0], 1) + 1)]
    values = [sympy.QQ(value, scale) for value in values] if ground.is_Field else values
    return ground(values[::-1]) if ground.is_AlgebraicField else ground(*values)


def _in_ring(ring: Any, parts: Parts) -> Any:
    terms: dict[Monomial, Parts] = {}
    for exponents, value in parts.items():
        for monomial, c in value.terms():
            terms.setdefault(tuple(map(int, monomial)), {})[exponents] = c
    return ring.dtype({m: _number(ring.domain, own, 1) for m, own in terms.items()})
