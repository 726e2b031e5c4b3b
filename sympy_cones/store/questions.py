"""Solutions, fixed values, optima and real roots of a consistent state."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import sympy
from flint import fmpq

from sympy_cones.parallel import InputError, Job

from ..display.printing import excerpt
from ..reading.aliases import linked_symbols
from ..reading.numbers import to_sympy
from ..reading.symbols import sort_symbols, symbols_in
from ..reading.terms import read_terms
from . import kinds
from .algebra import only_root
from .deciding import Witness, ask, is_satisfiable, witnesses
from .errors import UndecidedError
from .roots import Point, box, exact, is_rational, isolating_boxes, pinned, real_points
from .state import State

# Linear variables are chosen beside irrational values that are known this closely.
NARROW = fmpq(1, 10**30)


def _real_witness(job: Job, state: State) -> Witness | None:
    real = state.but(reals=state.reals | (state.algebra.symbols & state.symbols))
    found = next(witnesses(job, real), None)
    if found is None or is_rational(found.point):
        return found
    # Irrational values cannot be put into the linear solver, so its symbols join the polynomials'.
    wide = frozenset(found.state.linear.columns) & found.state.symbols
    if wide <= found.point.keys():
        return found
    algebra = found.state.algebra._replace(symbols=found.state.algebra.symbols | wide)
    joined = found.state.but(algebra=algebra, reals=found.state.reals | wide)
    narrow = joined.assume(job, box(job, found.point, NARROW))
    return next(witnesses(job, narrow), None) if narrow else None


def solution(job: Job, state: State) -> dict[Any, Any]:
    """A real one if one is found."""
    found, values = None, {}
    with suppress(UndecidedError):
        found = _real_witness(job, state)
    if found is None:
        found = next(witnesses(job, state))
        if not is_rational(found.point):
            raise UndecidedError("there are solutions, but none was found that can be written down")
        algebra = found.state.algebra.told(job, [x - exact(job, n) for x, n in found.point.items()])
        assert algebra is not None
        values = algebra.complex_point(job)
    state, point = found
    values |= {x: exact(job, number) for x, number in point.items()}
    linear = pinned(job, state.linear, point)
    assert linear is not None
    truths = next(state.logic._solutions(job))
    own = {x: sympy.S(value) for o in state.own for x, value in o.solver.fixed().items()}
    theirs = set().union(*(o.symbols for o in state.own))
    for x in state.symbols.difference(values):
        if x in truths and not state.is_numeric(x):
            values[x] = sympy.S(truths[x])
        elif x in own or x in linear.columns or x not in theirs:
            values[x] = own.get(x, to_sympy(linear.at_point(x)))
    return {x: values[x] for x in sort_symbols(state.symbols) if x in values}


def fixed_values(
    job: Job, state: State, symbols: Iterable[Any], doubts: list[UndecidedError] | None = None
) -> dict[Any, Any]:
    """``doubts`` gets the reasons why there may be more."""
    undecided = [] if doubts is None else doubts

    def entails(item: Any) -> bool:
        try:
            return ask(job, state, [item]) is True
        except UndecidedError as error:
            undecided.append(error)
            return False

    symbols = [x for x in symbols if x in state.symbols]
    values = {x: to_sympy(value) for x, value in state.linear.fixed(job, symbols).items()}
    rest = [] if state.is_linear else [x for x in symbols if x not in values]
    is_plain = state.algebra.symbols.isdisjoint(state.reals) and not (
        state.choices or state.open_propositions() or any(own.symbols for own in state.own)
    )
    candidates: dict[Any, Any] = {}
    if rest and not is_plain:
        try:
            candidates = solution(job, state)
        except UndecidedError as error:
            undecided.append(error)
    for x in rest:
        if x in state.logic.gens and not state.is_numeric(x):
            if is_plain and (truth := state.logic.reduce(x)).is_Integer:
                values[x] = sympy.S(bool(truth))
            elif x in candidates and entails(x if candidates[x] else ~x):
                values[x] = candidates[x]
        elif x in candidates:
            if candidates[x].is_real and entails(kinds.equation(x, candidates[x])):
                values[x] = candidates[x]
        elif x in state.algebra.symbols:
            equation = state.algebra.equation_in(job, x)
            if equation is not None and (root := only_root(equation)) is not None:
                values[x] = root
    return {x: values[x] for x in symbols if x in values}


def optimum(job: Job, state: State, told: Sequence[Any], objective: Any, solvers: Any = ()) -> Any:
    """The infimum. Constraints that the objective does not reach are left out."""
    terms, symbols = read_terms(objective), symbols_in(objective)
    if not state.is_linear:
        near = kinds.connected(told, linked_symbols(objective), linked_symbols)
        state = State(solvers).assume(job, near) or state
    if state.is_linear and kinds.is_linear(terms) and symbols <= state.symbols:
        return state.linear.least(job, terms)
    t = sympy.Dummy("objective", real=True)
    posed = state.assume(job, [kinds.equation(t, objective)])
    best, goal = sympy.oo, read_terms(t)

    def cannot_improve(case: State) -> bool:
        return best is not sympy.oo and bool(case.linear.least(job, goal) >= best)

    for case, point in witnesses(job, posed, cannot_improve) if posed else ():
        if t in point:
            best = min(best, exact(job, point[t]))
        elif is_rational(point) and (linear := pinned(job, case.linear, point)):
            best = min(best, linear.least(job, goal))
        else:
            raise UndecidedError("the optimum depends on irrational values through inequalities")
    if best is sympy.oo:
        raise InputError(f"{excerpt(objective)} is not real at any solution")
    return best


def finite_symbols(job: Job, state: State) -> list[Any]:
    """Those to which the nonlinear equations leave finitely many values."""
    named = (state.algebra.symbols & state.symbols).difference(state.stand_ins.values())
    return [x for x in sort_symbols(named) if state.algebra.equation_in(job, x) is not None]


def roots_of(
    job: Job, state: State, symbols: Sequence[Any] | None
) -> list[tuple[Point, list[Any]]]:
    """The real points of the symbols, with constraints that pick each one out of the state."""
    if symbols is None:
        symbols = finite_symbols(job, state)
        if state.algebra.symbols and not symbols:
            raise InputError(
                "no symbol has finitely many values, so there are no roots to split at"
            )
    lines = fixed_values(job, state, [x for x in symbols if x not in state.algebra.symbols])
    for x in symbols:
        if x not in lines and (
            x not in state.algebra.symbols or state.algebra.equation_in(job, x) is None
        ):
            raise InputError(f"the equations leave {x} infinitely many values")
    inside = [x for x in symbols if x not in lines]
    ideal = [*state.algebra.onto(job, inside).values(), *(x - v for x, v in lines.items())]
    pairs = isolating_boxes(job, real_points(job, ideal, symbols))
    return [pair for pair in pairs if is_satisfiable(job, state.assume(job, pair[1]))]
