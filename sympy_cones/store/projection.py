"""What a store's constraints say about some of their symbols, and its equations as rules."""

import itertools
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import sympy

from sympy_cones.parallel import InputError, Job

from ..boolean.basis import BooleanBasis
from ..display.printing import text
from ..inequalities.solve import solve
from ..reading.aliases import linked_symbols
from ..reading.assumptions import ranges
from ..reading.constraints import difference
from ..reading.numbers import to_sympy
from ..reading.quantifiers import Quantifier, free_symbols
from ..reading.shapes import integrality
from ..reading.symbols import sort_symbols, symbols_in
from ..reading.terms import to_expression
from ..real.optima import RealSet
from ..real.points import Undecidable
from ..real.values import as_value, exact
from ..results.options import Options
from ..results.relations import all_of, any_of
from . import kinds
from .algebra import as_polynomials, basis
from .deciding import cases, is_satisfiable
from .errors import UndecidedError
from .mixes import Mix, parts, undecided
from .questions import roots_of
from .stand_ins import foreign_parts
from .state import State

# With so many symbols to eliminate, the linear solver's definitions go first.
LONG_CHAIN = 20


def _logic(job: Job, items: list[Any], gone: list[Any], kept: list[Any]) -> Any:
    full = BooleanBasis([*gone, *kept], "lex", [], True, Options(1))._with(job, items)
    free = [sympy.Eq(f, 0, evaluate=False) for f in full if symbols_in(f).isdisjoint(gone)]
    return BooleanBasis(kept, "lex", [], True, Options(1))._with(job, free).as_logic()


def _eliminated(job: Job, items: list[Any], integers: frozenset[Any], kept: list[Any]) -> Any:
    used = set().union(*map(free_symbols, items))
    whole = [integrality(x) for x in sort_symbols(integers & used) if not x.is_integer]
    own, gone = [x for x in kept if x in used], sort_symbols(used.difference(kept))
    try:
        return solve(job, [*items, *whole], own, gone)
    except Undecidable:
        # Real solutions may reach to infinity though the integers do not, as with m·n = 12.
        if (choices := RealSet(job, items, integers).integer_choices()) is None:
            raise
    listed = any_of(
        all_of(kinds.equation(x, to_sympy(value)) for x, value in choice.items())
        for choice in choices
    )
    return solve(job, [*items, *whole, listed], own, gone)


def _mixed_shadow(job: Job, mix: Mix, kept: list[Any]) -> Any:
    if mix.is_finite_in(job, kept):
        found = (point for part in mix.sets(job) if (point := part.point()) is not None)
        pairs = ([(x, exact(job, point[x])) for x in kept] for point in found)
        return any_of(all_of(itertools.starmap(kinds.equation, own)) for own in pairs)
    return any_of(_eliminated(job, items, mix.integers, kept) for items in mix.descriptions(job))


def _case_shadow(job: Job, case: State, kept: list[Any], propositions: list[Any]) -> Any:
    truths = [p if case.linear.at_point(p) else ~p for p in propositions]
    kept = [x for x in kept if x not in propositions]
    if case.algebra.symbols and not case.reals:
        algebra = case.algebra.told(job, as_polynomials(case.loose_equations()))
        ideal = algebra.onto(job, [x for x in kept if x in algebra.symbols]) if algebra else {(): 1}
        return all_of(kinds.equation(f, 0) for f in ideal.values())
    case = case.but(reals=case.reals.union(kept))
    if not is_satisfiable(job, case):
        return sympy.false
    groups = ((mix, [x for x in kept if x in mix.symbols]) for mix in parts(case, kept))
    with undecided():
        return all_of([*truths, *(_mixed_shadow(job, mix, own) for mix, own in groups if own)])


def _shadow(job: Job, empty: State, items: list[Any], chosen: Sequence[Any]) -> Any:
    """Of constraints that are connected through their symbols."""
    items = [*items, *ranges(set().union(*map(free_symbols, items)))]
    state = empty.assume(job, items)
    assert state is not None
    symbols = state.symbols.difference(state.stand_ins.values())
    kept, gone = [x for x in chosen if x in symbols], sort_symbols(symbols.difference(chosen))
    if state.is_linear and len(gone) < LONG_CHAIN and all(map(kinds.is_plainly_linear, items)):
        return solve(job, items, kept, gone)
    if not (gone or any(item.has(Quantifier) for item in items)):
        return all_of(items)
    if state.is_owned:
        with suppress(InputError):
            if state.reals.issuperset(kept):
                points = (point.items() for point, _ in roots_of(job, state, kept))
                pairs = ([(x, exact(job, as_value(job, n))) for x, n in p] for p in points)
                return any_of(all_of(itertools.starmap(kinds.equation, own)) for own in pairs)
        raise UndecidedError(
            f"cannot eliminate {', '.join(map(text, gone))} from constraints of your own solver"
        )
    if not (state.choices or state.links or any(map(state.is_numeric, symbols))):
        return _logic(job, items, gone, kept)
    # As numbers, the Boolean symbols get a value in each case.
    truths = kinds.plain_propositions(items)
    propositions = [p for p in kept if p in truths]
    numbers = [sympy.Ge(p, 0, evaluate=False) for p in propositions]
    state = state.unchained(job, kept).assume(job, numbers)
    assert state is not None
    return any_of(_case_shadow(job, case, kept, propositions) for case in cases(job, state))


def projection(job: Job, empty: State, items: Sequence[Any], chosen: Sequence[Any]) -> Any:
    found, done = [], set[Any]()
    for x in chosen:
        if x not in done and (near := kinds.connected(items, linked_symbols(x), linked_symbols)):
            done.update(*map(linked_symbols, near))
            found.append(_shadow(job, empty, near, chosen))
    return all_of(found)


def polynomial_of(item: Any) -> Any:
    """For a polynomial equation, the difference of its sides; else None."""
    if not isinstance(item, sympy.Eq) or kinds.is_partial(item):
        return None
    polynomial = to_expression(difference(*item.args))
    return None if any(True for _ in foreign_parts(polynomial)) else polynomial


def rules(job: Job, items: Sequence[Any], precedence: Mapping[Any, int]) -> list[Any]:
    """The reduced Gröbner basis of the equations, each solved for its leading term."""
    polynomials = [f for f in map(polynomial_of, items) if f]
    if not (symbols := set().union(*map(symbols_in, polynomials))):
        return []
    ordered = [x for x in precedence if x in symbols] + sort_symbols(symbols.difference(precedence))
    levels = sorted({precedence.get(x, 0) for x in ordered}, reverse=True)
    found = basis(
        job, polynomials, [[x for x in ordered if precedence.get(x, 0) == n] for n in levels]
    )
    solved = []
    for polynomial, exponents in zip(found.exprs, found.leads(), strict=True):
        lead = sympy.Mul(*map(sympy.Pow, found.gens, exponents))
        solved.append(
            kinds.equation(lead, lead - polynomial / polynomial.as_coefficients_dict()[lead])
        )
    return solved
