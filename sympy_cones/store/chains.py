"""Equations that give a new symbol as a polynomial in older ones, such as a balance after interest.

They cannot fail, so no solver sees one until something else speaks of its symbol. By then a rate
may be known, which makes the chain linear; or else one polynomial stands for all its links.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import sympy
from flint import fmpq, fmpq_mpoly_ctx

from sympy_cones.parallel import Job

from ..reading.symbols import sort_symbols, symbols_in
from ..reading.terms import Terms

# A polynomial in more symbols grows too fast along a chain.
MOST_SOURCES = 4


class Link(NamedTuple):
    """What a symbol equals, and the symbols outside the chain on which that depends."""

    terms: Terms
    sources: frozenset[Any]


def _powers(term: Any) -> list[tuple[Any, int]]:
    pairs = (factor.as_base_exp() for factor in sympy.Mul.make_args(term) if factor != 1)
    return [(x, int(k)) for x, k in pairs]


def symbols_of(terms: Terms) -> set[Any]:
    return set().union(*map(symbols_in, terms))


def link_for(x: Any, equation: Terms, links: Mapping[Any, Link]) -> Link | None:
    """If the equation gives x, and is linear in the symbols that the ``links`` give."""
    if x not in equation:
        return None
    terms = {term: -a / equation[x] for term, a in equation.items() if term != x}
    factors = list(map(_powers, terms))
    if any(y.is_Add for own in factors for y, _ in own) or x in (named := symbols_of(terms)):
        return None
    if any(sum(k for y, k in own if y in links) > 1 for own in factors):
        return None
    sources = frozenset().union(*(links[y].sources if y in links else [y] for y in named))
    return Link(terms, sources) if len(sources) <= MOST_SOURCES else None


def behind(links: Mapping[Any, Link], symbols: Iterable[Any]) -> list[Any]:
    """Those of the symbols that have links, and all that they need, oldest first."""
    needed = set(symbols)
    for x in reversed(list(links)):
        if x in needed:
            needed |= symbols_of(links[x].terms)
    return [x for x in links if x in needed]


def expanded(job: Job, links: Mapping[Any, Link], symbols: Iterable[Any]) -> list[Terms]:
    """The equations that give these symbols without the other links."""
    order = behind(links, symbols := list(symbols))
    sources = sort_symbols(set().union(*(symbols_of(links[x].terms) for x in order)) - links.keys())
    ring = fmpq_mpoly_ctx.get(("x", len(sources) or 1), "lex")
    values = dict(zip(sources, ring.gens(), strict=False))
    for x in order:
        job.check()
        values[x] = ring.constant(0)
        for term, a in links[x].terms.items():
            product = ring.constant(a)
            for y, k in _powers(term):
                product *= values[y] ** k
            values[x] += product
    found = []
    for x in symbols:
        found.append(terms := {x: fmpq(-1)})
        for monomial, a in values[x].terms():
            job.check()
            terms[sympy.Mul(*(y ** int(k) for y, k in zip(sources, monomial, strict=False)))] = a
    return found
