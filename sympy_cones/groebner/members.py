"""The members of a basis whose coefficients are no plain numbers, converted when asked for."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from typing import Any

import sympy
from flint import fmpz_mpoly
from gmpy2 import mpq

from sympy_cones.symbolic.groebner import Monomial, Polynomial, gaussian
from sympy_cones.symbolic.groebner.parameters import Parametric

from ..internals import poly_of
from ..reading.symbols import SYMBOL_TYPES
from .conversion import collector_paused
from .extensions import Extension
from .terms import Factors, Node, Term, inverse, node_of, total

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

    def expressions(self) -> tuple[Any, ...]:
        with collector_paused():
            return tuple(map(self.expression, range(len(self))))


def _by_parameters(parts: Parts) -> dict[Monomial, Parts]:
    terms: dict[Monomial, Parts] = {}
    for exponents, value in parts.items():
        for monomial, c in zip(value.monoms(), value.coeffs(), strict=True):
            terms.setdefault(tuple(map(int, monomial)), {})[exponents] = int(c)
    return terms


def _number(ground: Any, parts: Parts, scale: int) -> Any:
    """An element of Z, Q or one of SymPy's number fields."""
    count = 1 if () in parts else max(2, max(parts)[0] + 1)
    values = [parts[()]] if () in parts else [parts.get((k,), 0) for k in range(count)]
    values = [sympy.QQ(int(c), scale) if ground.is_Field else sympy.ZZ(int(c)) for c in values]
    if count == 1:
        return values[0]
    return ground(values[::-1]) if ground.is_AlgebraicField else ground(*values)


def _in_ring(ring: Any, parts: Parts, scale: int = 1) -> Any:
    terms = _by_parameters(parts).items()
    return ring.dtype({m: _number(ring.domain, own, scale) for m, own in terms})


def _over_z_i(change: Callable[[list[Any]], list[Any]], rows: list[Parts]) -> list[Parts]:
    zero = 0 * rows[0][0,]
    pairs = change([(parts.get((0,), zero), parts.get((1,), zero)) for parts in rows])
    return [{(0,): real, (1,): imaginary} for real, imaginary in pairs]


def _are_symbols(items: Sequence[Any]) -> bool:
    """Products of other terms, such as exp(t), would evaluate."""
    return all(isinstance(item, SYMBOL_TYPES) or item is sympy.pi for item in items)


class ExtendedMembers(Members):
    """The engine's polynomials, whose monomials end with the numbers. No lead holds a number."""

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
        self._converted: dict[int, Any] = {}
        self._expansions: dict[Monomial, list[tuple[int, Any]]] = {}
        self._radicals: dict[Any, int] = {}  # the terms of those expansions, numbered
        self._radical_factors: list[list[Node]] = []
        self._products: dict[tuple[bool, Monomial], list[Node]] = {}

    def __len__(self) -> int:
        return len(self.polynomials)

    def leads(self) -> list[Monomial]:
        return [tuple(monomials[0][k] for k in self._places) for monomials, _ in self.polynomials]

    def _coefficients(self, index: int) -> tuple[list[Monomial], list[Parts], Any]:
        """The monomials, their coefficients, and the divisor that gives SymPy's multiple."""
        monomials, values = self.polynomials[index]
        domain, count = self._domain, len(self._gens)
        lead: Any = values[0]
        grouped: dict[Monomial, Parts] = {}
        for m, value in zip(monomials, values, strict=True):
            grouped.setdefault(m[:count], {})[m[count:]] = value
        placed, rows = (
            [tuple([m[k] for k in self._places]) for m in grouped],
            list(grouped.values()),
        )
        if domain.is_Field or (domain.is_Composite and domain.domain.is_AlgebraicField):
            return placed, rows, lead if self.extension.parameters else int(lead)
        if not domain.is_Composite:
            return placed, rows, 1
        if self.extension.numbers:
            is_field = domain.domain.is_Field
            rows = _over_z_i(
                gaussian.coprime_over_field if is_field else gaussian.without_denominators, rows
            )
        first = next(iter(rows[0].values()))
        return placed, rows, int(first.leading_coefficient()) if domain.domain.is_Field else 1

    def _lowest_terms(self, parts: Parts, lead: fmpz_mpoly) -> tuple[Parts, Parts]:
        common = lead
        for value in parts.values():
            common = common if value is lead or common.is_one() else common.gcd(value)
        above = {k: value / common for k, value in parts.items()}
        below = {(0,) * len(self.extension.numbers): lead / common}
        if self.extension.numbers and not self._domain.is_EX:
            below, above = _over_z_i(gaussian.coprime, [below, above])
        return above, below

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[k] for k in range(len(self))[index]]
        if index not in self._converted:
            monomials, rows, divisor = self._coefficients(index)
            terms = dict(zip(monomials, self._elements(rows, divisor), strict=True))
            self._converted[index] = poly_of(terms, self._gens, self._domain)
        return self._converted[index]

    def _elements(self, rows: list[Parts], divisor: Any) -> list[Any]:
        domain = self._domain
        if domain.is_EX:
            return [domain.dtype(node_of(self._value(parts, divisor))[1]) for parts in rows]
        if not domain.is_Composite:
            return [_number(domain, parts, divisor) for parts in rows]
        if domain.domain.is_AlgebraicField:
            return self._by_sympy(rows, divisor)
        if not domain.is_Field:
            return [_in_ring(domain.ring, parts, divisor) for parts in rows]
        pairs, ring = (self._lowest_terms(parts, divisor) for parts in rows), domain.field.ring
        return [domain.field.raw_new(_in_ring(ring, p), _in_ring(ring, q)) for p, q in pairs]

    def _by_sympy(self, rows: list[Parts], lead: fmpz_mpoly) -> list[Any]:
        """FLINT has no gcd over number fields."""
        field = self._domain.get_field().field
        below = _in_ring(field.ring, {(0,): lead})
        monic = [field.new(_in_ring(field.ring, parts), below) for parts in rows]
        if self._domain.is_Field:
            return monic
        common = reduce(lambda multiple, value: multiple.lcm(value.denom), monic, field.ring.one)
        return [value.numer * common.quo(value.denom) for value in monic]

    @cached_property
    def _factors(self) -> Factors:
        return Factors([*self._gens, *self.extension.parameters])

    def _product(self, monomial: Monomial, of_parameters: bool) -> list[Node]:
        if (found := self._products.get((of_parameters, monomial))) is None:
            symbols = self.extension.parameters if of_parameters else self._gens
            found = self._factors.of_monomial(symbols, monomial)
            self._products[of_parameters, monomial] = found
        return found

    def _expansion(self, exponents: Monomial) -> list[tuple[int, Any]]:
        """A product of the numbers, as SymPy's terms and their rational factors."""
        if (found := self._expansions.get(exponents)) is None:
            product = sympy.Mul(*map(sympy.Pow, self.extension.numbers, exponents))
            found = self._expansions[exponents] = []
            is_expanded = not any(f.as_base_exp()[0].is_Add for f in sympy.Mul.make_args(product))
            for term, c in (
                (product if is_expanded else product.expand()).as_coefficients_dict().items()
            ):
                if term not in self._radicals:
                    self._radicals[term] = len(self._radicals)
                    self._radical_factors.append(self._factors.of(term))
                found.append((self._radicals[term], mpq(c.p, c.q)))
        return found

    def _constant(self, parts: Parts, scale: int) -> list[Term]:
        sums: dict[int, Any] = {}
        for exponents, value in parts.items():
            for k, c in self._expansion(exponents):
                share = mpq(value, scale) * c
                sums[k] = sums[k] + share if k in sums else share
        factors = self._radical_factors
        return [
            Term(int(c.numerator), int(c.denominator), factors[k]) for k, c in sums.items() if c
        ]

    def _polynomial(self, parts: Parts, scale: int) -> Term:
        """Over EX, SymPy expands it."""
        terms = []
        if () in parts:
            for monomial, c in zip(parts[()].monoms(), map(int, parts[()].coeffs()), strict=True):
                common, factors = math.gcd(c, scale), self._product(tuple(map(int, monomial)), True)
                terms.append(Term(c // common, scale // common, factors))
            return total(terms)
        for monomial, own in _by_parameters(parts).items():
            constant, factors = self._constant(own, scale), self._product(monomial, True)
            terms += [
                t.times(factors) for t in (constant if self._domain.is_EX else [total(constant)])
            ]
        return total(terms)

    def _value(self, parts: Parts, divisor: Any) -> Term:
        if not self.extension.parameters:
            return total(self._constant(parts, divisor))
        if isinstance(divisor, int):
            return self._polynomial(parts, divisor)
        above, below = self._lowest_terms(parts, divisor)
        (denominator,) = below.values()
        if denominator.is_constant():
            return self._polynomial(above, int(denominator.leading_coefficient()))
        value = self._polynomial(above, 1)
        if len(denominator) > 1:
            return value.times([inverse(node_of(self._polynomial(below, 1)))])
        share = mpq(value.p, value.q * int(denominator.leading_coefficient()))
        powers = self._product(tuple(-int(e) for e in denominator.monomial(0)), True)
        return Term(int(share.numerator), int(share.denominator), value.factors).times(powers)

    def expression(self, index: int) -> Any:
        domain, (numbers, parameters) = self._domain, self.extension
        is_unusual = (
            domain.is_Composite and numbers and (domain.is_Field or domain.domain.is_AlgebraicField)
        )
        if is_unusual or not _are_symbols([*self._gens, *parameters]):
            return self[index].as_expr()
        monomials, rows, divisor = self._coefficients(index)
        terms = [
            self._value(parts, divisor).times(self._product(monomial, False))
            for monomial, parts in zip(monomials, rows, strict=True)
        ]
        return node_of(total(terms))[1]
