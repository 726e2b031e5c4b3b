"""The stored form of Gröbner bases and polynomial systems."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy
from sympy.polys import polyoptions
from sympy.polys.orderings import ProductOrder

from sympy_cones.symbolic.groebner import Polynomial, ReducedBasis
from sympy_cones.symbolic.groebner.parameters import Parametric
from sympy_cones.symbolic.groebner.rows import parameter_ring
from sympy_cones.symbolic.integers.packed import PackedIntegers

from ..groebner.extensions import Extension
from ..groebner.members import ExtendedMembers, Members
from ..groebner.result import GroebnerBasis
from ..groebner.system import PolynomialSystem
from ..internals import Exponents
from . import Fields
from .plain import Codec


def _dump_domain(domain: Any) -> tuple[Any, ...]:
    """Most of SymPy's domains do not pickle, so one is stored as the way to make it."""
    if domain.is_FiniteField:
        return "GF", int(domain.mod), domain.sym
    if domain.is_Composite:
        method = "frac_field" if domain.is_Field else "poly_ring"
        return method, _dump_domain(domain.domain), *domain.symbols
    if domain.is_AlgebraicField:
        return "algebraic_field", _dump_domain(domain.domain), *domain.orig_ext
    return (str(domain),)


def _load_domain(name: str, *parts: Any) -> Any:
    if name == "GF":
        return sympy.GF(*parts)
    return getattr(_load_domain(*parts[0]), name)(*parts[1:]) if parts else getattr(sympy, name)


def _dump_ring(basis: GroebnerBasis) -> Fields:
    """SymPy's options. A product order is a list, in which a block of ours is its positions."""
    ring = dict(basis._options) | {"domain": _dump_domain(basis.domain)}
    if isinstance(order := ring.get("order"), ProductOrder):
        ring["order"] = [
            (inside, block.seq if isinstance(block, Exponents) else block)
            for inside, block in order.args
        ]
    return ring


def _load_ring(ring: Fields) -> Any:
    ring = ring | {"domain": _load_domain(*ring["domain"])}
    if isinstance(order := ring.get("order"), list):
        ring["order"] = ProductOrder(
            *((inside, block if callable(block) else Exponents(block)) for inside, block in order)
        )
    return polyoptions.Options((), {}).clone(ring)


def _dump_coefficients(values: Any) -> Any:
    """Integers, a vector of residues, or a matrix with the bytes of an integer in each row."""
    if isinstance(values, PackedIntegers):
        return values._rows
    return values if isinstance(values, np.ndarray) else list(map(int, values))


def _load_coefficients(values: Any) -> Any:
    return PackedIntegers(values) if isinstance(values, np.ndarray) and values.ndim == 2 else values


def _dump_extended(members: ExtendedMembers) -> Fields:
    """A polynomial in the parameters is a dict of integers."""

    def plain(value: Any) -> Any:
        if not members.extension.parameters:
            return int(value)
        return {tuple(map(int, monomial)): int(c) for monomial, c in value.terms()}

    return {
        "members": [(ms, list(map(plain, values))) for ms, values in members.polynomials],
        "positions": list(members.positions),
        "extension": tuple(map(list, members.extension)),
    }


def _load_extended(members: Sequence[Any], parameters: int) -> Sequence[Polynomial | Parametric]:
    if not parameters:
        return [Polynomial(*member) for member in members]
    ring = parameter_ring(parameters)
    return [Parametric(ms, list(map(ring.from_dict, values))) for ms, values in members]


def _dump_basis(basis: GroebnerBasis) -> Fields:
    fields = {"ring": _dump_ring(basis), "guarantee": basis.guarantee}
    if basis._reduced is None:
        if isinstance(basis._members, ExtendedMembers):
            return fields | _dump_extended(basis._members)
        return fields | {"members": basis._expressions, "positions": None}
    members = [(p.monomials, _dump_coefficients(p.coefficients)) for p in basis._polynomials]
    return fields | {"members": members, "positions": list(basis._positions)}


def _load_basis(
    ring: Fields,
    guarantee: str,
    members: Sequence[Any],
    positions: Sequence[int] | None,
    extension: tuple[list[Any], list[Any]] | None = None,
) -> GroebnerBasis:
    """Members are expressions, or else exponents, of the generators at ``positions``, and
    coefficients. An extension lists algebraic numbers, whose exponents follow, and parameters.
    """
    options = _load_ring(ring)
    if positions is None:
        polys = [sympy.Poly(member, *options.gens, domain=options.domain) for member in members]
        return GroebnerBasis.from_members(Members(polys, options.order), options, guarantee)
    if extension is not None:
        polynomials = _load_extended(members, len(extension[1]))
        extended = ExtendedMembers(polynomials, positions, Extension(*extension), options)
        return GroebnerBasis.from_members(extended, options, guarantee)
    found = [Polynomial(monomials, _load_coefficients(values)) for monomials, values in members]
    return GroebnerBasis.from_engine(ReducedBasis(found, guarantee), positions, options)


def _dump_system(system: PolynomialSystem) -> Fields:
    return {"polys": system.polys, "gens": system.gens, "modulus": system.modulus}


CODECS = {
    "GroebnerBasis": Codec(GroebnerBasis, _dump_basis, _load_basis),
    "PolynomialSystem": Codec(PolynomialSystem, _dump_system, PolynomialSystem),
}
