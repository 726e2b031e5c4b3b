"""The built-in goals. Each returns whether it is done; if not, it has arranged to run again."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import sympy
from flint import fmpq

from sympy_cones.parallel import InputError

from ..reading.numbers import to_sympy
from ..store import deciding, kinds, questions
from ..store.state import State
from .answers import written
from .blocks import Constraints, Context
from .errors import Failed
from .expressions import Unbound, constraint, evaluate, expression, known_operands
from .guards import Trial
from .program import DOMAINS, Call, Slot, build
from .runtime import Goal, Runtime
from .terms import (
    NIL,
    TUPLE,
    Struct,
    Var,
    as_number,
    deref,
    is_struct,
    make_list,
    split_list,
    variables_in,
)
from .writing import show

BuiltIn = Callable[[Runtime, Goal], bool]


def _waiting(action: Callable[..., None]) -> BuiltIn:
    """For ``action(runtime, goal, *arguments)``, which raises Unbound before it does anything."""

    def run(runtime: Runtime, goal: Goal) -> bool:
        try:
            action(runtime, goal, *goal.args)
        except Unbound as unbound:
            runtime.suspend(goal, unbound.args)
            return False
        return True

    return run


def _number(runtime: Runtime, goal: Goal, term: Any) -> Any:
    return evaluate(term, lambda leaf: runtime.resolve(goal.context, leaf))


def _bound(term: Any) -> Any:
    if type(term := deref(term)) is Var:
        raise Unbound(term)
    return term


def _items(term: Any) -> list[Any]:
    items, tail = split_list(term)
    if _bound(tail) != NIL:
        raise InputError(f"expected a list, not {show(term)}")
    return items


def _constraints(term: Any) -> Constraints:
    if not isinstance(term := _bound(term), Constraints):
        raise Failed(f"{show(term)} is not what a block gives")
    return term


def _unify(runtime: Runtime, goal: Goal) -> bool:
    runtime.unify(*goal.args)
    return True


def _assign(runtime: Runtime, goal: Goal, target: Any, term: Any) -> None:
    runtime.unify(target, _number(runtime, goal, term))


def _floor(runtime: Runtime, goal: Goal, term: Any, above: Any, below: Any) -> None:
    value = _number(runtime, goal, term)
    runtime.unify(above, as_number(math.ceil(value)))
    runtime.unify(below, as_number(math.floor(value)))


def _fail(runtime: Runtime, goal: Goal) -> bool:
    raise Failed("the program says so")


def run_test(runtime: Runtime, goal: Goal) -> bool:
    """A guard's test among the goals."""
    trial = Trial(runtime, goal.context)
    if not trial.test(goal.call._replace(args=goal.args), []):
        raise Failed("it does not hold")
    if trial.waits:
        runtime.suspend(goal, trial.waits)
    return not trial.waits


def _alloc(runtime: Runtime, goal: Goal, precedence: Any, *terms: Any) -> None:
    if type(level := _number(runtime, goal, precedence)) is not int:
        raise InputError(f"a precedence is an integer, not {show(level)}")
    for variable in variables_in(Struct(TUPLE, terms)):
        runtime.precedence[runtime.symbol(variable)] = level


def _tell(runtime: Runtime, context: Context, domain: str, term: Any) -> None:
    item = constraint(domain, term, lambda variable: runtime.enrol(context, variable))
    if domain in ("int", "integer"):
        for variable in variables_in(term):
            runtime.tell(context, sympy.Contains(variable.symbol, sympy.S.Integers))
    runtime.tell(context, item)


def _optimum(runtime: Runtime, context: Context, term: Any, sign: int) -> Any:
    """{Value, [X = Number, …]}, with the objective's variables first."""
    job, state = runtime.job, context.state
    objective = expression(term, runtime.symbol)
    least = questions.optimum(job, state, context.told, sign * objective)
    if least is -sympy.oo:
        return Struct(TUPLE, ("minusinfinite" if sign > 0 else "plusinfinite", NIL))
    best = state.assume(job, [kinds.equation(sign * objective, least)])
    point = questions.solution(job, best) if best and deciding.is_satisfiable(job, best) else {}
    others = sorted(context.variables, key=lambda variable: variable.symbol.name)
    variables = (v for v in dict.fromkeys([*variables_in(term), *others]) if v.symbol in point)
    pairs = [Struct("=", (v, as_number(point[v.symbol]))) for v in variables]
    return Struct(TUPLE, (as_number(sign * least), make_list(pairs)))


def _solver_goal(runtime: Runtime, goal: Goal) -> bool:
    domain, term = goal.args[0], deref(goal.args[1])
    if type(term) is Var and domain != "bool":
        runtime.suspend(goal, [term])
        return False
    try:
        term = known_operands(term, lambda variable: runtime.resolve(goal.context, variable))
    except Unbound as unbound:
        runtime.suspend(goal, unbound.args)
        return False
    if not (is_struct(term, "min", 2) or is_struct(term, "max", 2)):
        _tell(runtime, goal.context, domain, term)
        return True
    if goal.note is None:
        for variable in variables_in(term.args[0]) if domain in ("int", "integer") else ():
            symbol = runtime.enrol(goal.context, variable)
            runtime.tell(goal.context, sympy.Contains(symbol, sympy.S.Integers))
        goal.note = "rested"
        runtime.rest(goal)
        return False
    sign = 1 if term.name == "min" else -1
    runtime.unify(term.args[1], _optimum(runtime, goal.context, term.args[0], sign))
    return True


def _output(runtime: Runtime, goal: Goal) -> bool:
    """It waits for the whole term. Variables of the solvers get until all other goals rest."""
    goal.note = goal.note or (list(goal.args), set(), [])
    pending, seen, must_rest = goal.note
    while pending:
        if type(term := deref(pending[-1])) is Var and term.symbol is None:
            runtime.suspend(goal, [term])
            return False
        pending.pop()
        if type(term) is Var:
            must_rest.append(term)
        elif type(term) is Struct and term not in seen:
            seen.add(term)
            pending += term.args
    if must_rest:
        must_rest.clear()
        runtime.rest(goal)
        return False
    runtime.write(written(runtime, goal.context, goal.args[0]))
    return True


def _start_of(runtime: Runtime, context: Context, initial: Any) -> tuple[Constraints, list[Any]]:
    """A constraint set, and the (domain, constraint) pairs to tell it first."""
    if initial is None:
        return context.constraints(), []
    if isinstance(initial := _bound(initial), Constraints):
        return initial, []
    items = [] if initial == "nil" else list(map(_bound, _items(initial)))
    for item in items:
        if not (is_struct(item, "#", 2) and deref(item.args[0]) in DOMAINS):
            raise InputError(f"expected a constraint such as alg#X = 1, not {show(item)}")
    return Constraints(State(), (), frozenset()), [(deref(i.args[0]), i.args[1]) for i in items]


def begin_block(runtime: Runtime, goal: Goal) -> bool:
    block, env, parent = goal.call, list(goal.args), goal.context
    initial, giving = (build(part, env) for part in (block.initial, block.giving))
    answer = Call("=", (Slot(0, "_"), Slot(1, "_")), "", block.where)
    if deref(initial) == "failed":
        runtime.spawn([answer] * (giving is not None), [giving, "failed"], parent)
        return True
    try:
        start, items = _start_of(runtime, parent, initial)
    except Unbound as unbound:
        runtime.suspend(goal, unbound.args)
        return False
    context = Context(
        parent, start._replace(variables=frozenset()), None if giving is None else (answer, giving)
    )
    parent.children.add(context)
    parent.goals += 1
    for item in parent.pending if initial is None else ():
        runtime.tell(context, item)
    for variable in start.variables:
        if variable.value is None:
            runtime.enrol(context, variable)
        else:
            runtime.tell_binding(context, variable)
    for domain, term in items:
        _tell(runtime, context, domain, term)
    runtime.spawn([*block.body, Call("true", (), "", block.where)], env, context)
    return True


def _find(
    runtime: Runtime,
    goal: Goal,
    given: Any,
    error: Any,
    _: Any,
    rest: Any,
    equations: Any,
    roots: Any,
) -> None:
    """The roots of the symbols that have finitely many values, each within ``error``."""
    job, constraints, tolerance = runtime.job, _constraints(given), _tolerance(runtime, goal, error)
    variables = {variable.symbol: variable for variable in constraints.variables}
    state = constraints.state.unchained(job, constraints.state.links)
    points = [point for point, _ in questions.roots_of(job, state, None)]
    symbols = questions.finite_symbols(job, state)
    told = tuple(kinds.equation(state.algebra.equation_in(job, x), 0) for x in symbols)
    univariate = State().assume(job, told)
    assert univariate is not None

    def pairs(point: Any) -> Any:
        near = (
            (x, to_sympy(n.approximation(job, tolerance)))
            for x, n in point.items()
            if x in variables
        )
        return make_list([Struct("=", (variables[x], as_number(value))) for x, value in near])

    runtime.unify(rest, constraints)
    runtime.unify(
        equations,
        Constraints(univariate, told, frozenset(variables[x] for x in symbols if x in variables)),
    )
    runtime.unify(roots, make_list(list(map(pairs, points))))


def _tolerance(runtime: Runtime, goal: Goal, term: Any) -> fmpq:
    value = _number(runtime, goal, term)
    if not (isinstance(value, int | Fraction) and value > 0):
        raise InputError(f"the error must be a positive rational number, not {show(value)}")
    return fmpq(value.numerator, value.denominator)


def _sol(
    runtime: Runtime, goal: Goal, given: Any, roots: Any, error: Any, _: Any, sets: Any
) -> None:
    """A constraint set for each exact root that lies within ``error`` of one of those given."""
    job, (state, told, variables) = runtime.job, _constraints(given)
    tolerance = to_sympy(_tolerance(runtime, goal, error))

    def near(root: Any) -> list[Any]:
        pairs = [_bound(pair) for pair in _items(root)]
        if not all(is_struct(pair, "=", 2) for pair in pairs):
            raise InputError(f"expected a list of Variable = Number, not {show(root)}")
        gaps = (expression(Struct("-", pair.args), runtime.symbol) for pair in pairs)
        return [sympy.Le(side * gap, tolerance, evaluate=False) for gap in gaps for side in (1, -1)]

    wanted, found = list(map(near, _items(roots))), []
    for _, box in questions.roots_of(job, state, None):
        there = state.assume(job, box)
        if there and any(deciding.is_satisfiable(job, there.assume(job, w)) for w in wanted):
            found.append(Constraints(there, (*told, *box), variables))
    runtime.unify(sets, make_list(found))


BUILT_IN: dict[tuple[str, int], BuiltIn] = {
    ("true", 0): lambda runtime, goal: True,
    ("=", 2): _unify,
    ("#", 2): _solver_goal,
    ("floor", 3): _waiting(_floor),
    ("find", 6): _waiting(_find),
    ("sol", 5): _waiting(_sol),
    **dict.fromkeys([(":=", 2), ("is", 2)], _waiting(_assign)),
    **dict.fromkeys([("fail", 0), ("false", 0), ("error", 0), ("error", 1)], _fail),
    **dict.fromkeys([("output", 1), ("output1", 1)], _output),
    **dict.fromkeys([("alloc", arity) for arity in range(1, 256)], _waiting(_alloc)),
}
