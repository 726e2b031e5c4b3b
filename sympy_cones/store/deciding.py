"""Whether the solvers' constraints can hold together, by cases.

Every split is exhaustive, so a refutation is a proof. Splits on a guessed value need not end, and
are given up after a while.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import sympy
from flint import fmpq

from sympy_cones.parallel import Job

from ..display.printing import abbreviate, text
from ..reading.numbers import to_sympy
from ..reading.symbols import sort_symbols, symbols_in
from . import kinds
from .errors import UndecidedError
from .linear import compared
from .roots import Point, admitted
from .state import State

# A guess takes 5 to 20 ms. Those of integers can exhaust their range, and those of reals cannot.
GUESSES = 400
REAL_GUESS = 16


class Witness(NamedTuple):
    """A case that has solutions, with these values of the real symbols in nonlinear equations."""

    state: State
    point: Point


def _cases(state: State) -> tuple[State, list[list[Any]]] | None:
    for choice in state.choices:
        formula, is_linear = choice
        if not is_linear or not state.algebra.symbols.isdisjoint(symbols_in(formula)):
            rest = state.but(choices=tuple(c for c in state.choices if c is not choice))
            return rest, [[part] for part in formula.args]
    if propositions := state.open_propositions():
        likely = [p if state.linear.at_point(p) else ~p for p in propositions]
        return state, [likely] * (len(likely) > 1) + [[likely[0]], [~likely[0]]]
    return None


def _shared_with_own(state: State) -> Any:
    for own in state.own:
        others = set().union(*(other.symbols for other in state.own if other is not own))
        for x in sort_symbols(own.symbols - own.agreed):
            if state.is_numeric(x) or x in others:
                return x
    return None


def _guesses(job: Job, state: State, x: Any) -> list[Any]:
    value = state.linear.at_point(x)
    # Doubling reaches far along a side that has no bound.
    if abs(value) > 1 and state.linear.told(job, [compared(x, "==", 2 * value)]):
        value *= fmpq(2)
    others = (sympy.Lt, sympy.Gt) if x in state.reals else (sympy.Ne,)
    return [relation(x, to_sympy(value), evaluate=False) for relation in (sympy.Eq, *others)]


def witnesses(
    job: Job, start: State, skip: Callable[[State], bool] | None = None
) -> Iterator[Witness]:
    """Together they cover every solution, unless UndecidedError is raised after the last."""
    pending: deque[tuple[State, list[Any]]] = deque([(start, [])])
    spent, doubt = 0, None
    while pending:
        parent, items = pending.popleft()
        state = parent.assume(job, items) if items else parent
        if state is None or (skip and skip(state)):
            continue
        if split := _cases(state):
            pending.extendleft((split[0], case) for case in reversed(split[1]))
            continue
        reals = sort_symbols(state.algebra.symbols & state.reals)
        ideal = state.algebra.onto(job, reals)
        free = [x for k, x in enumerate(reals) if not any(0 < m[k] == sum(m) for m in ideal)]
        if free:  # an integer that follows from free symbols is a better guess than they are
            bounded = {its.pop() for f in ideal.values() if len(its := symbols_in(f)) == 1}
            free += [x for x in reals if x in state.linear.integers and x not in bounded]
        free.sort(key=lambda x: (x not in state.linear.integers, isinstance(x, sympy.Dummy)))
        if (x := free[0] if free else _shared_with_own(state)) is not None:
            spent += REAL_GUESS if free and x not in state.linear.integers else 1
            if spent > GUESSES:
                raise _undecided(start)
            first, *others = _guesses(job, state, x)
            pending.appendleft((state, [first]))
            pending.extend((state, [other]) for other in others)
            continue
        try:
            for point in (
                admitted(job, state.linear, list(ideal.values()), reals) if reals else [{}]
            ):
                yield Witness(state, point)
        except UndecidedError as error:
            doubt = error
    if doubt:
        raise doubt


def _undecided(state: State) -> UndecidedError:
    shared = (state.algebra.symbols & state.reals).union(*(o.symbols - o.agreed for o in state.own))
    names = abbreviate([x for x in sort_symbols(shared) if not isinstance(x, sympy.Dummy)], text)
    return UndecidedError(
        f"cannot decide the mix of constraints on {', '.join(names) or 'these symbols'}: they are "
        "not all linear, and neither a solution nor a contradiction was found"
    )


def is_satisfiable(job: Job, state: State | None) -> bool:
    return state is not None and (state.is_linear or any(True for _ in witnesses(job, state)))


def _stays_real(job: Job, state: State, item: Any) -> bool:
    """Whether a question about reals overlooks no complex solution of the nonlinear equations."""
    atoms = filter(kinds.is_about_reals, kinds.atoms(item)) if state.algebra.symbols else ()
    doubtful = set().union(*map(symbols_in, atoms)) & (state.algebra.symbols - state.reals)
    reals = sort_symbols(state.algebra.symbols & state.reals)
    return all(state.algebra.is_real_with(job, x, reals) for x in doubtful)


def ask(job: Job, state: State, items: Sequence[Any]) -> bool | None:
    """Whether a consistent state entails or rejects all the items together."""
    doubts = []

    def is_refuted(claims: Sequence[Any]) -> bool:
        try:
            return not is_satisfiable(job, state.assume(job, claims))
        except UndecidedError as error:
            doubts.append(error)
            return False

    def is_entailed(item: Any) -> bool:
        for own in state.own:
            if own.solver.accepts(item):
                return own.solver.ask(item) is True
        return is_refuted([kinds.negation(item)]) and _stays_real(job, state, item)

    if is_refuted(items):
        return False
    if all(map(is_entailed, items)):
        return True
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
