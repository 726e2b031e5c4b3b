"""The arguments of a call, read the way ``sympy.groebner`` reads them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy
from sympy.polys.polyerrors import BasePolynomialError
from sympy.polys.polyoptions import Domain, Options

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.groebner import Order, Polynomial, ReducedBasis, groebner_basis

from ..display.printing import excerpt, text
from ..internals import sorted_generators
from ..reading.iterables import is_sequence
from ..reading.numbers import clear_denominators
from ..reading.polynomials import NotRational, PolynomialReader, Sparse, read_modulus
from ..reading.symbols import sort_symbols, symbols_in
from ..reading.variables import read_symbols
from .conversion import Converter
from .members import Members
from .orders import engine_order, read_order


class Found(NamedTuple):
    """A basis with plain numbers as the engine holds it, or else its members as Polys."""

    options: Any  # SymPy's: gens, domain, order
    guarantee: str
    reduced: ReducedBasis | None = None
    positions: Sequence[int] = ()
    polys: Members = Members((), None)

    def expressions(self) -> tuple[Any, ...]:
        if self.reduced is None:
            return self.polys.expressions()
        converter = Converter(self.options.gens, self.options.domain, self.positions)
        return converter.expressions(self.reduced.polynomials)

    def resting_on(self, other: "Found") -> "Found":
        return self if other.guarantee == "proved" else self._replace(guarantee=other.guarantee)


class Ideal(NamedTuple):
    generators: list[Polynomial]  # over the variables in the engine's sequence
    order: Order
    positions: list[int]  # of those variables among SymPy's generators
    modulus: int  # 0 for Q
    options: Any

    def solved(self, job: Job, certify: bool, known: Sequence[Polynomial] = ()) -> Found:
        reduced = groebner_basis(
            job, self.generators, self.order, self.modulus, certify=certify, known=known
        )
        return Found(self.options, reduced.guarantee, reduced, self.positions)


def _read_domain(domain: Any) -> Any:
    try:
        domain = Domain.preprocess(domain)
    except (BasePolynomialError, ValueError):
        raise InputError(f"{excerpt(domain)} is not a domain") from None
    if domain.is_FiniteField:
        read_modulus(domain.mod)
    elif not (domain.is_ZZ or domain.is_QQ):
        raise NotRational(f"the domain must be ZZ, QQ or a prime field, not {domain}")
    return domain


def _stated_domain(items: list[Any], modulus: Any, domain: Any) -> Any:
    """What the arguments, or else Polys over a finite field, call for. None leaves it open."""
    stated = [] if domain is None else [_read_domain(domain)]
    if modulus is not None:
        stated.append(sympy.GF(read_modulus(modulus)))
    polys = [item for item in items if isinstance(item, sympy.Poly)]
    if _is_poly_pair(items) and not all(poly.domain.is_Numerical for poly in polys):
        raise NotRational("the coefficients hold parameters")
    stated += [_read_domain(poly.domain) for poly in polys if poly.domain.is_FiniteField]
    for other in stated[1:]:
        if other != stated[0]:
            raise InputError(f"the coefficients cannot lie in both {stated[0]} and {other}")
    if not stated and _is_poly_pair(items) and any(poly.domain.is_QQ for poly in polys):
        return sympy.QQ
    return stated[0] if stated else None


def _is_poly_pair(items: list[Any]) -> bool:
    """SymPy keeps the ring of exactly two Polys. Of any other input it keeps the expressions."""
    return len(items) == 2 and all(isinstance(item, sympy.Poly) for item in items)


def _default_generators(job: Job, items: list[Any], symbols: set[Any]) -> list[Any]:
    if _is_poly_pair(items) and items[0].gens == items[1].gens and symbols <= set(items[0].gens):
        return read_symbols(items[0].gens, what="generators")
    gens = sort_symbols(symbols)
    reader = PolynomialReader(gens, job.check)
    degrees = zip(*(monomial for item in items for monomial in reader.read(item)), strict=True)
    used = [symbol for symbol, exponents in zip(gens, degrees, strict=False) if any(exponents)]
    if not used:
        raise InputError("the polynomials have no variables: name the generators")
    return list(sorted_generators(used))


def _over_domain(terms: Sparse, domain: Any, positions: Sequence[int]) -> Polynomial:
    """A multiple with integer coefficients, none of them zero in the domain."""
    integers, denominator = clear_denominators(terms.values())
    modulus = domain.characteristic()
    if (domain.is_ZZ and denominator != 1) or (modulus and denominator % modulus == 0):
        culprit = next(c for c in terms.values() if (c.q % modulus == 0 if modulus else c.q != 1))
        raise InputError(f"the coefficient {text(culprit)} is not in {domain}")
    kept = {
        tuple([monomial[i] for i in positions]): c
        for monomial, c in zip(terms, integers, strict=True)
        if not modulus or c % modulus
    }
    return Polynomial(list(kept), list(kept.values()))


def read_ideal(
    job: Job,
    items: list[Any],
    gens: Any,
    order: Any,
    blocks: Any,
    modulus: Any,
    domain: Any,
    polys: Any,
) -> Ideal:
    if blocks is not None and not is_sequence(blocks):
        raise InputError(f"blocks must be a list of lists of symbols, not {excerpt(blocks)}")
    symbols = set().union(*map(symbols_in, items))
    if blocks is not None:
        blocks = [read_symbols(block, symbols, "generators") for block in blocks]
        gens = gens or list(dict.fromkeys(symbol for block in blocks for symbol in block))
    if gens:
        gens, absent = read_symbols(gens, symbols, "generators"), []
    else:
        gens = _default_generators(job, items, symbols)
        absent = list(symbols - set(gens))  # they cancel
    if not all(symbol.is_commutative for symbol in gens):
        raise InputError("the generators must commute")
    order = read_order(order, blocks, gens)
    layout, positions = engine_order(order, len(gens))
    reader = PolynomialReader(gens + absent, job.check)
    sparse = [reader.read(item) for item in items]
    if (field := _stated_domain(items, modulus, domain)) is None:
        field = sympy.ZZ if all(c.q == 1 for terms in sparse for c in terms.values()) else sympy.QQ
    options = Options((), {}).clone({"gens": tuple(gens), "order": order, "domain": field})
    has_polys = any(isinstance(item, sympy.Poly) for item in items)
    options["polys"] = has_polys if polys is None else bool(polys)
    if modulus is not None:
        options["modulus"] = field.characteristic()
    generators = [_over_domain(terms, field, positions) for terms in sparse]
    return Ideal(generators, layout, positions, int(field.characteristic()), options)
