"""What a store's constraints say about some of their symbols, and its equations as rules."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy

from sympy_cones.parallel import InputError, Job

from ..boolean.basis import BooleanBasis
from ..display.printing import text
from ..inequalities.solve import solve
from ..reading.aliases import linked_symbols
from ..reading.assumptions import ranges
from ..reading.constraints import difference
from ..reading.symbols import sort_symbols, symbols_in
from ..reading.terms import to_expression
from ..results.options import Options
from ..results.relations import all_of, any_of
from . import kinds
from .algebra import basis
from .errors import UndecidedError
from .questions import roots_of
from .roots import exact
from .stand_ins import foreign_parts
from .state import State


def _logic(job: Job, items: list[Any], gone: list[Any], kept: list[Any]) -> Any:
    full = BooleanBasis([*gone, *kept], "lex", [], True, Options(1))._with(job, items)
    free = [sympy.Eq(f, 0, evaluate=False) for f in full if symbols_in(f).isdisjoint(gone)]
    return BooleanBasis(kept, "lex", [], True, Options(1))._with(job, free).as_logic()


def _shadow(job: Job, empty: State, items: list[Any], chosen: Sequence[Any]) -> Any:
    """Of constraints that are connected through their symbols."""
    items = [*items, *ranges(set().union(*map(symbols_in, items)))]
    state = empty.assume(job, items)
    assert state is not None
    symbols = state.symbols.difference(state.stand_ins.values())
    kept, gone = [x for x in chosen if x in symbols], sort_symbols(symbols.difference(chosen))
    if state.is_linear and not state.stand_ins:
        return solve(job, items, kept, gone)
    if not gone:
        return all_of(items)
    if not any(own.symbols for own in state.own):
        if not any(map(state.is_numeric, symbols)):
            return _logic(job, items, gone, kept)
        if not (state.reals or state.logic.gens or state.choices or state.stand_ins):
            return all_of(kinds.equation(f, 0) for f in state.algebra.onto(job, kept).values())
    try:
        if state.reals.issuperset(kept):
            points = (point.items() for point, _ in roots_of(job, state, kept))
            return any_of(all_of(kinds.equation(x, exact(job, n)) for x, n in p) for p in points)
    except InputError:
        pass
    raise UndecidedError(
        f"cannot eliminate {', '.join(map(text, gone))} from this mix of constraints"
    )


def projection(job: Job, empty: State, items: Sequence[Any], chosen: Sequence[Any]) -> Any:
    parts, done = [], set[Any]()
    for x in chosen:
        if x not in done and (near := kinds.connected(items, linked_symbols(x), linked_symbols)):
            done.update(*map(linked_symbols, near))
            parts.append(_shadow(job, empty, near, chosen))
    return all_of(parts)


def polynomial_of(item: Any) -> Any:
    """For a polynomial equation, the difference of its sides; else None."""
    if not isinstance(item, sympy.Eq):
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
