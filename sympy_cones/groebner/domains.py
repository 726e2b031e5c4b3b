"""Input beyond polynomials in symbols with rational coefficients, in SymPy's domain for it."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import sympy
from sympy.polys.polyerrors import BasePolynomialError
from sympy.polys.polyoptions import Options, allowed_flags

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.groebner import Polynomial, groebner_basis, lex
from sympy_cones.symbolic.groebner.parameters import Parametric, parametric_basis
from sympy_cones.symbolic.groebner.polynomials import as_integers, from_flint
from sympy_cones.symbolic.groebner.towers import Unsettled

from ..constants.algebraic import NotAlgebraic
from ..display.printing import excerpt
from ..internals import options_of
from ..reading.numbers import exact_floats, read_rational, to_sympy
from ..reading.polynomials import read_modulus
from ..reading.refusals import no_equation_error
from .extensions import Flat, Flattener, flat_polys
from .ideal import Found, Ideal
from .members import ExtendedMembers, Members
from .orders import engine_order


def _as_expression(item: Any) -> Any:
    if isinstance(item, sympy.Poly):
        return item
    if isinstance(item, sympy.Eq):
        return _as_expression(item.lhs) - _as_expression(item.rhs)
    if isinstance(item, sympy.logic.boolalg.Boolean) and not isinstance(item, sympy.Expr):
        raise no_equation_error(item, "neither a polynomial nor an equation")
    return exact_floats(item) if isinstance(item, sympy.Expr) else to_sympy(read_rational(item))


def _placed(polynomial: Polynomial, positions: Sequence[int]) -> Polynomial:
    """With the generators in the engine's sequence. Later exponents stay where they are."""
    if list(positions) == sorted(positions):
        return polynomial
    moved = [(*(m[i] for i in positions), *m[len(positions) :]) for m in polynomial.monomials]
    return Polynomial(moved, polynomial.coefficients)


def over_extension(job: Job, flat: Flat, options: Any, certify: bool) -> Found:
    order, positions = engine_order(options.order, len(options.gens))
    numbers, parameters = map(len, flat.extension)
    given = [_placed(from_flint(p), positions) for p in (*flat.tower, *flat.polynomials)]
    order = (*order, *lex(numbers))
    found: Sequence[Polynomial | Parametric]
    if parameters:
        found, guarantee = parametric_basis(job, given, order, parameters, certify, numbers)
    else:
        found, guarantee = groebner_basis(job, given, order, certify=certify, numbers=numbers)
    # The tower's own relations are the members whose leads hold a number.
    members = [p for p in found if not any(p.monomials[0][len(positions) :])]
    return Found(
        options, guarantee, polys=ExtendedMembers(members, positions, flat.extension, options)
    )


def _evident_domain(flattener: Flattener, flat: Flat, count: int) -> Any:
    """SymPy's choice, where it shows without SymPy's expansion. Else None."""
    numbers, parameters = flat.extension
    degrees = [max(column) for column in zip(*(p.degrees() for p in flat.polynomials), strict=True)]
    used = [degree > 0 for degree in degrees[count:]]
    are_symbols = all(type(x) is sympy.Symbol for x in parameters)
    if flattener.quotients:
        return sympy.ZZ.frac_field(*parameters) if are_symbols and flattener.has_poles() else None
    if any(is_used and n is not sympy.I for n, is_used in zip(numbers, used, strict=False)):
        return sympy.EX
    if not (used and all(used) and are_symbols):
        return None
    is_whole = all(c.q == 1 for p in flat.polynomials for c in p.coeffs())
    grounds = (sympy.QQ_I, sympy.ZZ_I) if numbers else (sympy.QQ, sympy.ZZ)
    return grounds[is_whole].poly_ring(*parameters) if parameters else grounds[is_whole]


def _read_directly(
    job: Job, items: list[Any], gens: list[Any], arguments: dict[str, Any]
) -> tuple[Flat, Any] | None:
    """The system and SymPy's options for it, in a fraction of the time that SymPy takes."""
    is_plain = gens and all(type(x) is sympy.Symbol and x.is_commutative for x in gens)
    if not is_plain or len(set(gens)) < len(gens) or arguments.keys() - {"order", "polys"}:
        return None
    if any(isinstance(item, sympy.Poly) for item in items):
        return None
    with suppress(NotAlgebraic, Unsettled):
        flat = (flattener := Flattener(job, items, gens)).flat()
        if (domain := _evident_domain(flattener, flat, len(gens))) is not None:
            stated = {"gens": tuple(gens), "order": arguments["order"], "domain": domain}
            return flat, Options((), {}).clone(stated | {"polys": bool(arguments.get("polys"))})
    return None


def flattened(job: Job, polys: list[Any], options: Any) -> Flat | None:
    """None for a domain that only SymPy can compute in."""
    ground = domain.domain if (domain := options.domain).is_Composite else domain
    if ground in (sympy.ZZ, sympy.QQ, sympy.ZZ_I, sympy.QQ_I) or ground.is_AlgebraicField:
        return flat_polys(polys, len(options.gens), domain)
    if domain.is_EX:
        with suppress(NotAlgebraic, Unsettled):
            unknowns = [sympy.Dummy() for _ in options.gens]
            return Flattener(job, [poly.as_expr(*unknowns) for poly in polys], unknowns).flat()
    return None


def _over_numbers(job: Job, polys: list[Any], options: Any, certify: bool) -> Found:
    modulus = read_modulus(options.domain.mod) if options.domain.is_FiniteField else 0
    order, positions = engine_order(options.order, len(options.gens))
    given = [
        _placed(Polynomial(list(terms), as_integers(list(terms.values()), modulus)), positions)
        for terms in (poly.as_dict(native=True) for poly in polys)
    ]
    return Ideal(given, order, positions, modulus, options).solved(job, certify)


def general_basis(
    job: Job, items: list[Any], gens: list[Any], arguments: dict[str, Any], certify: bool
) -> Found:
    """``arguments`` are SymPy's. It is left with coefficients that the engine does not know."""
    try:
        expressions = list(map(_as_expression, items))
        if read := _read_directly(job, expressions, gens, arguments):
            return over_extension(job, *read, certify)
        allowed_flags(arguments, ["polys", "method"])
        polys, options = sympy.parallel_poly_from_expr(expressions, *gens, **arguments)
        if options.method not in (None, "buchberger", "f5b"):
            raise InputError(f"method must be 'buchberger' or 'f5b', not {options.method!r}")
        domain = options.domain
        if domain.is_ZZ or domain.is_QQ or domain.is_FiniteField:
            return _over_numbers(job, polys, options, certify)
        if domain.is_Composite and domain.domain.is_FiniteField:
            read_modulus(domain.domain.mod)
        if flat := flattened(job, polys, options):
            return over_extension(job, flat, options, certify)
        theirs = sympy.groebner(expressions, *gens, **arguments)
    except BasePolynomialError as error:
        hint = "; a modulus does not go with parameters" * bool(
            isinstance(error, sympy.CoercionFailed) and arguments.get("modulus")
        )
        raise InputError(excerpt(error) + hint) from None
    return Found(options_of(theirs), "sympy", polys=Members(theirs.polys, theirs.order))
