"""Bases over the field of rational functions of parameters.

A basis over Q in an order that ranks the parameters last is one over that field already. What
remains is to reduce it there, which is done without fractions.
"""

from collections.abc import Sequence
from functools import partial, reduce
from operator import add, ge, sub

from flint import fmpz_mpoly, fmpz_mpoly_ctx

from sympy_cones.parallel import Job

from .engine import groebner_basis
from .orders import Block, Monomial, Order, sort_key
from .polynomials import Polynomial

# The coefficient of each monomial in the variables; the first is the lead.
Parametric = dict[Monomial, fmpz_mpoly]


def _grouped(polynomial: Polynomial, variables: int, ring: fmpz_mpoly_ctx) -> Parametric:
    groups: dict[Monomial, dict[Monomial, int]] = {}
    for monomial, value in zip(*polynomial, strict=True):
        groups.setdefault(monomial[:variables], {})[monomial[variables:]] = int(value)
    return {monomial: ring.from_dict(terms) for monomial, terms in groups.items()}


def _primitive(polynomial: Parametric) -> Parametric:
    content = reduce(fmpz_mpoly.gcd, sorted(polynomial.values(), key=len))
    return {monomial: value / content for monomial, value in polynomial.items()}


def _reduced(job: Job, polynomial: Parametric, basis: list[Parametric], order: Order) -> Parametric:
    leads = [(next(iter(member)), member) for member in basis]
    while steps := [(m, *d) for m in polynomial for d in leads if all(map(ge, m, d[0]))]:
        job.check()
        monomial, lead, divisor = max(steps, key=lambda step: sort_key(order, step[0]))
        common = polynomial[monomial].gcd(divisor[lead])
        scale, factor = divisor[lead] / common, polynomial[monomial] / common
        shift = tuple(map(sub, monomial, lead))
        terms = {m: scale * value for m, value in polynomial.items()}
        for m, value in divisor.items():
            target = tuple(map(add, m, shift))
            terms[target] = terms.get(target, 0) - factor * value
        polynomial = _primitive({m: value for m, value in terms.items() if value})
    return polynomial


def parametric_basis(
    job: Job, polynomials: Sequence[Polynomial], order: Order, parameters: int, certify: bool
) -> tuple[list[Parametric], str]:
    """The reduced basis, greatest first, and its guarantee. Monomials end with the parameters."""
    variables = sum(block.size for block in order)
    found = groebner_basis(job, polynomials, (*order, Block(parameters)), certify=certify)
    group = partial(
        _grouped, variables=variables, ring=fmpz_mpoly_ctx.get(("a", parameters), "lex")
    )
    basis: list[Parametric] = []
    for member in map(group, reversed(found.polynomials)):
        if not any(all(map(ge, next(iter(member)), next(iter(other)))) for other in basis):
            basis.append(_reduced(job, _primitive(member), basis, order))
    return basis[::-1], found.guarantee
