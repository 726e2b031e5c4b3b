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
from ..real.values import Value, exact, is_less, pinning
from ..results.relations import any_of
from . import kinds
from .algebra import only_root
from .complex_points import complex_point
from .deciding import Witness, ask, is_satisfiable, stays_real, witnesses
from .errors import UndecidedError
from .mixes import Mix, parts, pinned, undecided
from .roots import Root, isolating_boxes, real_points
from .state import State

# Work for a real solution, where a complex one would do.
REAL_WORK = 2.0
# The values of a symbol that no equation confines are looked for one by one, up to so many.
MOST_ROOTS = 12


def _with_linear_symbols(job: Job, found: Witness) -> Witness:
    """The linear solver takes no irrational value, so the engine gives its symbols theirs."""
    state, point = found
    if all(isinstance(value, fmpq) for value in point.values()):
        return found
    wanted = set(state.algebra.symbols)
    for mix in parts(state):
        for x in sort_symbols(mix.symbols - mix.complex - point.keys()) if mix.is_real else ():
            state, point = next(witnesses(job, state, wanted=wanted | {x}))
            if isinstance(value := point[x], fmpq):
                state = state.assume(job, pinning(job, x, value)) or state
            wanted.add(x)
    return next(witnesses(job, state, wanted=wanted.union(state.linear.columns)))


def solution(job: Job, state: State) -> dict[Any, Any]:
    """A real one if one is found."""
    found, state = None, state.unchained(job, state.links)
    wanted = state.symbols if state.choices else state.algebra.symbols
    if unreal := (state.algebra.symbols & state.symbols) - state.reals:
        with suppress(UndecidedError):
            real = state.but(reals=state.reals | unreal)
            found = next(witnesses(job, real, wanted=wanted, work=REAL_WORK), None)
    state, point = _with_linear_symbols(job, found or next(witnesses(job, state, wanted=wanted)))
    values = {x: exact(job, value) for x, value in point.items()}
    if not values.keys() >= state.algebra.symbols & state.symbols:
        values = complex_point(job, state.algebra, point) | values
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


def _only_value(job: Job, state: State, x: Any) -> Any:
    """None if it has several. A value that is not real would come with its conjugate."""
    real = state.but(reals=state.reals | {x})
    if (found := next(witnesses(job, real, wanted=[x]), None)) is None:
        return None
    value = found.point.get(x, found.state.linear.at_point(x))
    elsewhere = any_of(map(kinds.negation, pinning(job, x, value)))
    if is_satisfiable(job, real.assume(job, [elsewhere])) or not stays_real(job, state, [x]):
        return None
    return exact(job, value)


def _fixed_integers(job: Job, state: State, symbols: list[Any]) -> dict[Any, Any]:
    """Each other solution rules out several, and one search shows that the rest are fixed."""
    values = next(witnesses(job, state, wanted=symbols)).point
    while symbols:
        stated = (pinning(job, x, values[x])[0] for x in symbols)
        elsewhere = state.assume(job, [any_of(map(kinds.negation, stated))])
        if not (other := elsewhere and next(witnesses(job, elsewhere, wanted=symbols), None)):
            break
        symbols = [x for x in symbols if other.point[x] == values[x]]
    return {x: exact(job, values[x]) for x in symbols}


def _only_of_few(job: Job, mix: Mix, x: Any) -> Any:
    """Of a real symbol that the equations leave finitely many values."""
    found = set()
    with undecided():
        for part in mix.sets(job, x):
            found |= set() if (point := part.point()) is None else {point[x]}
            if len(found) > 1:
                return None
    return exact(job, *found)


def _only_truth(job: Job, state: State, p: Any) -> Any:
    if not (state.choices or state.open_propositions() or state.is_owned):
        truth = state.logic.reduce(p)
        return sympy.S(bool(truth)) if truth.is_Integer else None
    answer = ask(job, state, [p])
    return None if answer is None else sympy.S(answer)


def fixed_values(
    job: Job, state: State, symbols: Iterable[Any], doubts: list[UndecidedError] | None = None
) -> dict[Any, Any]:
    """``doubts`` gets the reasons why there may be more."""
    symbols = [x for x in symbols if x in state.symbols]
    state = state.unchained(job, symbols, only_linear=True)
    values = {x: to_sympy(value) for x, value in state.linear.fixed(job, symbols).items()}
    if state.is_linear or not (rest := [x for x in symbols if x not in values]):
        return values
    has_cases = bool(state.choices or state.open_propositions() or state.is_owned)
    mixed = {x: mix for mix in parts(state) if mix.is_real for x in mix.symbols}
    near = {x for mix in parts(state, rest) if mix.is_real for x in mix.symbols}
    for mix in () if has_cases else dict.fromkeys(mixed.values()):
        with suppress(UndecidedError):
            if len(own := [x for x in rest if x in mix.integers]) > 1:
                values |= _fixed_integers(job, state, own)
                rest = [x for x in rest if x not in mix.integers]
    for x in rest:
        try:
            if x in state.links:
                values |= fixed_values(job, state.unchained(job, [x]), [x], doubts)
            elif x in state.logic.gens and not state.is_numeric(x):
                values[x] = _only_truth(job, state, x)
            elif not has_cases and x in mixed and mixed[x].is_finite_in(job, [x]):
                values[x] = _only_of_few(job, mixed[x], x)
            elif has_cases or x in near:
                values[x] = _only_value(job, state, x)
            elif x in state.algebra.symbols:
                equation = state.algebra.equation_in(job, x)
                values[x] = None if equation is None else only_root(equation)
        except UndecidedError as error:
            (doubts if doubts is not None else []).append(error)
    return {x: values[x] for x in symbols if values.get(x) is not None}


def _least(job: Job, case: State, t: Any) -> Value | None:
    """None for −∞."""
    mix = next((mix for mix in parts(case, [t]) if t in mix.symbols), None)
    if mix is None or not mix.is_real:
        least = case.linear.least(job, read_terms(t))
        return None if least is -sympy.oo else fmpq(least.p, least.q)
    best = None
    with undecided():
        for part in mix.sets(job, t):
            if part.point() is None:
                continue
            if (value := part.least()) is None:
                return None
            best = value if best is None or is_less(job, value, best) else best
    assert best is not None
    return best


def optimum(job: Job, state: State, told: Sequence[Any], objective: Any, solvers: Any = ()) -> Any:
    """The infimum. Constraints that the objective does not reach are left out."""
    symbols = symbols_in(objective)
    if not state.is_linear:
        near = kinds.connected(told, linked_symbols(objective), linked_symbols)
        state = state if len(near) == len(told) else State(solvers).assume(job, near) or state
    state = state.unchained(job, symbols)
    is_plain = not kinds.is_partial(objective) and symbols <= state.symbols
    if is_plain and state.is_linear and kinds.is_linear(terms := read_terms(objective)):
        return state.linear.least(job, terms)
    t = sympy.Dummy("objective", real=True)
    endless = (x for x in symbols - state.reals if not state.algebra.is_finite(job, x))
    posed = state.but(reals=state.reals.union(endless)).assume(job, [kinds.equation(t, objective)])
    posed = posed and posed.unchained(job, [t])
    best: Value | None = None

    def cannot_improve(case: State) -> bool:
        bound = -sympy.oo if best is None else case.linear.least(job, read_terms(t))
        return (
            bound.is_Rational
            and best is not None
            and not is_less(job, fmpq(bound.p, bound.q), best)
        )

    for case, _ in witnesses(job, posed, cannot_improve) if posed else ():
        if (value := _least(job, case, t)) is None:
            return -sympy.oo
        best = value if best is None or is_less(job, value, best) else best
    if best is None:
        raise InputError(f"{excerpt(objective)} is not real at any solution")
    return exact(job, best)


def finite_symbols(job: Job, state: State) -> list[Any]:
    """Those to which the nonlinear equations leave finitely many values."""
    state = state.unchained(job, state.links)
    named = (state.algebra.symbols & state.symbols).difference(state.stand_ins.values())
    return [x for x in sort_symbols(named) if state.algebra.equation_in(job, x) is not None]


def _equations_of_values(job: Job, state: State, x: Any) -> list[Any]:
    """For a symbol that the equations alone do not confine: one for each of its real values."""
    found: list[Any] = []
    left: State | None = state.but(reals=state.reals | {x})
    while left and (witness := next(witnesses(job, left, wanted=[x]), None)):
        if len(found) == (MOST_ROOTS if state.is_mixed else 1):
            raise InputError(f"the equations leave {x} infinitely many values")
        pin = pinning(job, x, witness.point.get(x, witness.state.linear.at_point(x)))
        found.append(pin[0].lhs - pin[0].rhs)
        left = left.assume(job, [any_of(map(kinds.negation, pin))])
    return found


def roots_of(job: Job, state: State, symbols: Sequence[Any] | None) -> list[tuple[Root, list[Any]]]:
    """The real points of the symbols, with constraints that pick each one out of the state."""
    state = state.unchained(job, state.links if symbols is None else symbols)
    if symbols is None:
        symbols = finite_symbols(job, state)
        if (state.algebra.symbols or state.curved) and not symbols:
            raise InputError(
                "no symbol has finitely many values, so there are no roots to split at"
            )
    inside = [x for x in symbols if state.algebra.is_finite(job, x)]
    ideal = list(state.algebra.onto(job, inside).values())
    ideal += [sympy.Mul(*_equations_of_values(job, state, x)) for x in symbols if x not in inside]
    pairs = isolating_boxes(job, real_points(job, ideal, symbols))
    return [pair for pair in pairs if is_satisfiable(job, state.assume(job, pair[1]))]
