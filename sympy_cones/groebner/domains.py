"""Input beyond polynomials in symbols with rational coefficients. SymPy chooses its domain."""

import math
from collections.abc import Sequence
from typing import Any

import sympy
from sympy.polys.polyerrors import BasePolynomialError
from sympy.polys.polyoptions import allowed_flags

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.groebner import Polynomial
from sympy_cones.symbolic.groebner.parameters import parametric_basis

from ..display.printing import excerpt
from ..internals import options_of, poly_of
from ..reading.numbers import exact_floats, read_rational, to_sympy
from ..reading.polynomials import read_modulus
from ..reading.refusals import no_equation_error
from .ideal import Found, Ideal
from .orders import engine_order


def _as_expression(item: Any) -> Any:
    if isinstance(item, sympy.Poly):
        return item
    if isinstance(item, sympy.Eq):
        return _as_expression(item.lhs) - _as_expression(item.rhs)
    if isinstance(item, sympy.logic.boolalg.Boolean) and not isinstance(item, sympy.Expr):
        raise no_equation_error(item, "neither a polynomial nor an equation")
    return exact_floats(item) if isinstance(item, sympy.Expr) else to_sympy(read_rational(item))


def _integral(terms: dict[Any, Any], positions: Sequence[int], modulus: int) -> Polynomial:
    """From rational coefficients. Exponents past ``positions`` stay where they are."""
    scale = 1 if modulus else math.lcm(*(int(c.denominator) for c in terms.values()))
    monomials = [(*(m[i] for i in positions), *m[len(positions) :]) for m in terms]
    return Polynomial(monomials, [int(c * scale) for c in terms.values()])


def _with_parameters(job: Job, polys: list[Any], options: Any, certify: bool) -> Found:
    domain, field = options.domain, options.domain.get_field()
    order, positions = engine_order(options.order, len(options.gens))
    given = []
    for poly in polys:
        ring_poly = poly.clear_denoms(convert=True)[1] if domain.is_Field else poly
        terms = ring_poly.as_dict(native=True).items()
        flat = {(*m, *n): c for m, coefficient in terms for n, c in coefficient.items()}
        given.append(_integral(flat, positions, 0))
    found, guarantee = parametric_basis(job, given, order, len(domain.symbols), certify)
    places = sorted(range(len(positions)), key=positions.__getitem__)
    ring, basis = sympy.ring(options.gens, field, options.order)[0], []
    for member in found:
        job.check()
        coefficients = {
            tuple(m[i] for i in places): field.field.ring(
                {tuple(map(int, n)): int(c) for n, c in value.terms()}
            )
            for m, value in member.items()
        }
        lead = next(iter(coefficients.values()))
        monic = ring({m: field.field.new(value, lead) for m, value in coefficients.items()})
        if not domain.is_Field:
            monic = monic.clear_denoms()[1].set_ring(ring.clone(domain=domain))
        basis.append(poly_of(dict(monic), options.gens, domain))
    return Found(options, guarantee, polys=basis)


def general_basis(
    job: Job, items: list[Any], gens: list[Any], arguments: dict[str, Any], certify: bool
) -> Found:
    """``arguments`` are SymPy's. The engine takes numbers and parameters, and SymPy the rest."""
    try:
        allowed_flags(arguments, ["polys", "method"])
        expressions = list(map(_as_expression, items))
        polys, options = sympy.parallel_poly_from_expr(expressions, *gens, **arguments)
        if options.method not in (None, "buchberger", "f5b"):
            raise InputError(f"method must be 'buchberger' or 'f5b', not {options.method!r}")
        domain = options.domain
        ground = domain.domain if domain.is_Composite else domain
        modulus = read_modulus(ground.mod) if ground.is_FiniteField else 0
        if domain.is_Composite and (ground.is_ZZ or ground.is_QQ):
            return _with_parameters(job, polys, options, certify)
        if domain.is_ZZ or domain.is_QQ or domain.is_FiniteField:
            order, positions = engine_order(options.order, len(options.gens))
            given = [_integral(poly.as_dict(native=True), positions, modulus) for poly in polys]
            return Ideal(given, order, positions, modulus, options).solved(job, certify)
        theirs = sympy.groebner(expressions, *gens, **arguments)
    except BasePolynomialError as error:
        hint = "; a modulus does not go with parameters" * bool(
            isinstance(error, sympy.CoercionFailed) and arguments.get("modulus")
        )
        raise InputError(excerpt(error) + hint) from None
    return Found(options_of(theirs), "sympy", polys=tuple(theirs.polys))
