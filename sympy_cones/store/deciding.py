"""Whether the solvers' constraints can hold together, by cases.

Every split is exhaustive, so a refutation is a proof. Splits on the values of a symbol that a
user's solver shares need not end, and are given up after a while.
"""

import math
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any, NamedTuple

import sympy
from flint import fmpq

from sympy_cones.parallel import Job

from ..reading.numbers import to_sympy
from ..reading.quantifiers import free_symbols
from ..reading.symbols import sort_symbols, symbols_in
from . import kinds
from .errors import TranscendentalError, UndecidedError
from .mixes import Point, parts, real_point
from .rows import compared
from .state import State

# A guess takes 5 to 20 ms.
GUESSES = 400


class Witness(NamedTuple):
    """A case that has solutions, with values for the real symbols that were wanted and others."""

    state: State
    point: Point


def _split(state: State) -> tuple[State, list[list[Any]]] | None:
    for choice in state.choices:
        formula, is_linear = choice
        own = symbols_in(formula)
        if not (is_linear and (state.algebra.symbols.isdisjoint(own) or own <= state.reals)):
            rest = state.but(choices=tuple(c for c in state.choices if c is not choice))
            return rest, [[part] for part in formula.args]
    if propositions := state.open_propositions():
        likely = [p if state.linear.at_point(p) else ~p for p in propositions]
        return state, [likely] * (len(likely) > 1) + [[likely[0]], [~likely[0]]]
    return None


def cases(job: Job, start: State, skip: Callable[[State], bool] | None = None) -> Iterator[State]:
    """States that make up this one, and have no disjunction that spans several solvers."""
    pending: list[tuple[State, list[Any]]] = [(start, [])]
    while pending:
        parent, items = pending.pop()
        state = parent.assume(job, items) if items else parent
        if state is None or (skip and skip(state)):
            continue
        if split := _split(state):
            pending += [(split[0], case) for case in reversed(split[1])]
        else:
            yield state


def _shared_with_own(state: State) -> Any:
    for own in state.own:
        others = set().union(*(other.symbols for other in state.own if other is not own))
        for x in sort_symbols(own.symbols - own.agreed):
            if state.is_numeric(x) or x in others:
                return x
    return None


def _guesses(job: Job, state: State, x: Any, value: Any) -> list[Any]:
    if not isinstance(value, fmpq):
        value = state.linear.at_point(x)
    # Doubling reaches far along a side that has no bound.
    if abs(value) > 1 and state.linear.told(job, [compared(x, "==", 2 * value)]):
        value *= fmpq(2)
    others = (sympy.Lt, sympy.Gt) if x in state.reals else (sympy.Ne,)
    return [relation(x, to_sympy(value), evaluate=False) for relation in (sympy.Eq, *others)]


def witnesses(
    job: Job,
    start: State,
    skip: Callable[[State], bool] | None = None,
    wanted: Collection[Any] = (),
    work: float = math.inf,
) -> Iterator[Witness]:
    """Their states cover every solution, unless UndecidedError is raised after the last."""
    pending: deque[tuple[State, list[Any]]] = deque([(start, [])])
    guessed, doubt = 0, None
    while pending:
        parent, items = pending.popleft()
        assumed = parent.assume(job, items) if items else parent
        for state in cases(job, assumed, skip) if assumed else ():
            x = _shared_with_own(state)
            try:
                point = real_point(job, state, wanted, work)
            except UndecidedError as error:
                point, doubt = (None, error) if x is None else ({}, doubt)
            if point is None:
                continue
            if x is None:
                yield Witness(state, point)
                continue
            if (guessed := guessed + 1) > GUESSES:
                raise UndecidedError(
                    f"cannot decide the constraints on {x}: no value was found that your solver "
                    "and the others accept, and no proof that there is none"
                )
            first, *others = _guesses(job, state, x, point.get(x))
            pending.appendleft((state, [first]))
            pending.extend((state, [other]) for other in others)
    if doubt:
        raise doubt


def is_satisfiable(job: Job, state: State | None) -> bool:
    return state is not None and (state.is_linear or any(True for _ in witnesses(job, state)))


def _can_be_unreal(job: Job, case: State, x: Any) -> bool:
    if x in case.reals or x not in case.algebra.symbols:
        return False
    mix = next((mix for mix in parts(case) if x in mix.symbols), None)
    if mix and x not in mix.complex:
        return False
    for polynomial, holds, symbols in mix.equations if mix and mix.is_real else ():
        if holds and mix and symbols & mix.complex == {x}:
            *slope, _ = sympy.Poly(polynomial, x).all_coeffs()
            is_flat = [kinds.equation(a, 0) for a in slope]
            if len(slope) == 1 and not is_satisfiable(job, case.assume(job, is_flat)):
                return False  # it is a quotient of real numbers
    if (equation := case.algebra.equation_in(job, x)) is not None:
        free = sympy.Poly(equation, x).sqf_part()
        if free.count_roots() == free.degree():
            return False
    if not (mix and mix.is_real):
        return is_satisfiable(job, case)
    a, b = sympy.Dummy("a", real=True), sympy.Dummy("b", positive=True)
    return is_satisfiable(job, case.assume(job, [kinds.equation((x - a) ** 2 + b, 0)]))


def stays_real(job: Job, state: State, symbols: Collection[Any]) -> bool:
    """Whether no nonlinear equation gives one of them a value that is not real."""
    doubtful = [
        x for x in symbols if x not in state.reals and state.linear.solved.constant(x) is None
    ]
    if state.is_linear or not doubtful:
        return True
    state = state.unchained(job, doubtful)
    if not state.algebra.symbols.issuperset(doubtful):
        state = state.unchained(job, state.links)
    return not any(_can_be_unreal(job, case, x) for case in cases(job, state) for x in doubtful)


def ask(job: Job, state: State, items: Sequence[Any]) -> bool | None:
    """Whether a consistent state entails or rejects all the items together."""
    doubts = []

    def is_proved(claim: Callable[[], bool]) -> bool:
        try:
            return claim()
        except TranscendentalError:
            raise
        except UndecidedError as error:
            doubts.append(error)
            return False

    def is_entailed(item: Any) -> bool:
        for own in state.own:
            if own.solver.accepts(item):
                return own.solver.ask(item) is True
        if is_satisfiable(job, state.assume(job, [kinds.negation(item)])):
            return False
        atoms = () if state.is_linear else filter(kinds.is_about_reals, kinds.atoms(item))
        return stays_real(job, state, set().union(*map(free_symbols, atoms)))

    # This comes first, so that an error names the item as it was asked.
    if (assumed := state.assume(job, items)) is None:
        return False
    if all(is_proved(lambda: is_entailed(item)) for item in items):  # noqa: B023
        return True
    if is_proved(lambda: not is_satisfiable(job, assumed)):
        return False
    if doubts:
        raise doubts[0]
    return None


def minimal_conflict(
    job: Job, state: State | None, items: Sequence[Any], grown: bool = False
) -> list[Any]:
    """Of items that contradict the state, a part from which none can go (Junker's QuickXplain)."""
    try:
        if grown and not is_satisfiable(job, state):
            return []
    except UndecidedError:
        pass
    assert state is not None
    if len(items) == 1:
        return list(items)
    first, second = items[: len(items) // 2], items[len(items) // 2 :]
    late = minimal_conflict(job, state.assume(job, first), second, True)
    return minimal_conflict(job, state.assume(job, late), first, bool(late)) + late
