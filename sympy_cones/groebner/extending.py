"""A basis with more polynomials."""

from typing import Any

from sympy.polys.orderings import ProductOrder

from ..parallel import InputError, Job
from ..reading.constraints import flatten
from ..reading.symbols import sort_symbols, symbols_in
from ..symbolic.groebner import Polynomial, ReducedBasis, groebner_basis
from .functions import basis_of
from .ideal import read_ideal
from .orders import appended_block
from .result import GroebnerBasis


def extended(job: Job, basis: GroebnerBasis, polynomials: Any, certify: bool) -> GroebnerBasis:
    """New symbols become the least generators, which leaves the old basis a basis."""
    parameters = basis.domain.symbols if basis.domain.is_Composite else ()
    own = set().union(*map(symbols_in, (*basis.gens, *parameters)))
    items = flatten(polynomials, own)
    new = sort_symbols(set().union(*map(symbols_in, items)) - own)
    gens, order = [*basis.gens, *new], basis.order
    if new and isinstance(order, ProductOrder):
        order = appended_block(order, len(basis.gens), len(new))
    domain = None if basis.domain.is_ZZ else basis.domain
    polys = bool(basis._options.polys)
    if basis._reduced is not None:
        try:
            ideal = read_ideal(job, items, gens, order, None, None, domain, polys)
        except InputError:
            pass  # other generators or coefficients; if it is bad input, that is said below
        else:
            zeros = (0,) * len(new)
            old = basis._reduced.polynomials
            known = [Polynomial([m + zeros for m in ms], values) for ms, values in old]
            found = groebner_basis(
                job, ideal.generators, ideal.order, ideal.modulus, certify=certify, known=known
            )
            guarantee = found.guarantee if basis.guarantee == "proved" else "checked"
            reduced = ReducedBasis(found.polynomials, guarantee)
            return GroebnerBasis.from_engine(reduced, ideal.positions, ideal.options)
    domain = basis.domain if basis.domain.is_FiniteField or basis.domain.is_Algebraic else None
    arguments = {"order": order, "domain": domain, "polys": polys}
    result = basis_of(job, [*basis.exprs, *items], gens, None, certify, arguments)
    return result if basis.guarantee == "proved" else result.with_guarantee(basis.guarantee)
