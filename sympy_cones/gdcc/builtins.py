"""The built-in goals. Each returns whether it is done; if not, it has arranged to run again."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import sympy
from flint import fmpq

from ..parallel import InputError
from ..reading.numbers import to_sympy
from ..store import deciding, kinds, questions
from ..store.state import State
from .answers import written
from .blocks import Constraints, Context
from .errors import Failed
from .expressions import Unbound, constraint, evaluate, expression, known_operands
from .guards import Trial, build
from .program import DOMAINS, Call, Slot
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

if TYPE_CHECKING:
    from .machine import Goal, Machine

BuiltIn = Callable[["Machine", "Goal"], bool]


def _waiting(action: Callable[..., None]) -> BuiltIn:
    """For ``action(machine, goal, *arguments)``, which raises Unbound before it does anything."""

    def run(machine: Machine, goal: Goal) -> bool:
        try:
            action(machine, goal, *goal.args)
        except Unbound as unbound:
            machine.suspend(goal, unbound.args)
            return False
        return True

    return run


def _number(machine: Machine, goal: Goal, term: Any) -> Any:
    return evaluate(term, lambda leaf: machine.resolve(goal.context, leaf))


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


def _unify(machine: Machine, goal: Goal) -> bool:
    machine.unify(*goal.args)
    return True


def _assign(machine: Machine, goal: Goal, target: Any, term: Any) -> None:
    machine.unify(target, _number(machine, goal, term))


def _floor(machine: Machine, goal: Goal, term: Any, above: Any, below: Any) -> None:
    value = _number(machine, goal, term)
    machine.unify(above, as_number(math.ceil(value)))
    machine.unify(below, as_number(math.floor(value)))


def _fail(machine: Machine, goal: Goal) -> bool:
    raise Failed("the program says so")


def run_test(machine: Machine, goal: Goal) -> bool:
    """A guard's test among the goals."""
    trial = Trial(machine, goal.context)
    if not trial.test(goal.call._replace(args=goal.args), []):
        raise Failed("it does not hold")
    if trial.waits:
        machine.suspend(goal, trial.waits)
    return not trial.waits


def _alloc(machine: Machine, goal: Goal, precedence: Any, *terms: Any) -> None:
    if type(level := _number(machine, goal, precedence)) is not int:
        raise InputError(f"a precedence is an integer, not {show(level)}")
    for variable in variables_in(Struct(TUPLE, terms)):
        machine.precedence[machine.symbol(variable)] = level


def _tell(machine: Machine, context: Context, domain: str, term: Any) -> None:
    item = constraint(domain, term, lambda variable: machine.enrol(context, variable))
    if domain in ("int", "integer"):
        for variable in variables_in(term):
            machine.tell(context, sympy.Contains(variable.symbol, sympy.S.Integers))
    machine.tell(context, item)


def _optimum(machine: Machine, context: Context, term: Any, sign: int) -> Any:
    """{Value, [X = Number, …]}, with the objective's variables first."""
    job, state = machine.job, context.state
    objective = expression(term, machine.symbol)
    least = questions.optimum(job, state, context.told, sign * objective)
    if least is -sympy.oo:
        return Struct(TUPLE, ("minusinfinite" if sign > 0 else "plusinfinite", NIL))
    best = state.assume(job, [kinds.equation(sign * objective, least)])
    point = questions.solution(job, best) if best and deciding.is_satisfiable(job, best) else {}
    others = sorted(context.variables, key=lambda variable: variable.symbol.name)
    variables = (v for v in dict.fromkeys([*variables_in(term), *others]) if v.symbol in point)
    pairs = [Struct("=", (v, as_number(point[v.symbol]))) for v in variables]
    return Struct(TUPLE, (as_number(sign * least), make_list(pairs)))


def _solver_goal(machine: Machine, goal: Goal) -> bool:
    domain, term = goal.args[0], deref(goal.args[1])
    if type(term) is Var and domain != "bool":
        machine.suspend(goal, [term])
        return False
    try:
        term = known_operands(term, lambda variable: machine.resolve(goal.context, variable))
    except Unbound as unbound:
        machine.suspend(goal, unbound.args)
        return False
    if not (is_struct(term, "min", 2) or is_struct(term, "max", 2)):
        _tell(machine, goal.context, domain, term)
        return True
    if goal.note is None:
        for variable in variables_in(term.args[0]) if domain in ("int", "integer") else ():
            symbol = machine.enrol(goal.context, variable)
            machine.tell(goal.context, sympy.Contains(symbol, sympy.S.Integers))
        goal.note = "rested"
        machine.rest(goal)
        return False
    sign = 1 if term.name == "min" else -1
    machine.unify(term.args[1], _optimum(machine, goal.context, term.args[0], sign))
    return True


def _output(machine: Machine, goal: Goal) -> bool:
    """It waits for the whole term. Variables of the solvers get until all other goals rest."""
    goal.note = goal.note or (list(goal.args), set(), [])
    pending, seen, must_rest = goal.note
    while pending:
        if type(term := deref(pending[-1])) is Var and term.symbol is None:
            machine.suspend(goal, [term])
            return False
        pending.pop()
        if type(term) is Var:
            must_rest.append(term)
        elif type(term) is Struct and term not in seen:
            seen.add(term)
            pending += term.args
    if must_rest:
        must_rest.clear()
        machine.rest(goal)
        return False
    machine.write(written(machine, goal.context, goal.args[0]))
    return True


def _start_of(machine: Machine, context: Context, initial: Any) -> tuple[Constraints, list[Any]]:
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


def begin_block(machine: Machine, goal: Goal) -> bool:
    block, env, parent = goal.call, list(goal.args), goal.context
    initial, giving = (build(part, env) for part in (block.initial, block.giving))
    answer = Call("=", (Slot(0, "_"), Slot(1, "_")), "", block.where)
    if deref(initial) == "failed":
        machine.spawn([answer] * (giving is not None), [giving, "failed"], parent)
        return True
    try:
        start, items = _start_of(machine, parent, initial)
    except Unbound as unbound:
        machine.suspend(goal, unbound.args)
        return False
    context = Context(
        parent, start._replace(variables=frozenset()), None if giving is None else (answer, giving)
    )
    parent.children.add(context)
    parent.goals += 1
    for item in parent.pending if initial is None else ():
        machine.tell(context, item)
    for variable in start.variables:
        if variable.value is None:
            machine.enrol(context, variable)
        else:
            machine.tell_binding(context, variable)
    for domain, term in items:
        _tell(machine, context, domain, term)
    machine.spawn([*block.body, Call("true", (), "", block.where)], env, context)
    return True


def _find(
    machine: Machine,
    goal: Goal,
    given: Any,
    error: Any,
    _: Any,
    rest: Any,
    equations: Any,
    roots: Any,
) -> None:
    """The roots of the symbols that have finitely many values, each within ``error``."""
    job, constraints, tolerance = machine.job, _constraints(given), _tolerance(machine, goal, error)
    variables = {variable.symbol: variable for variable in constraints.variables}
    points = [point for point, _ in questions.roots_of(job, constraints.state, None)]
    symbols = questions.finite_symbols(job, constraints.state)
    told = tuple(kinds.equation(constraints.state.algebra.equation_in(job, x), 0) for x in symbols)
    univariate = State().assume(job, told)
    assert univariate is not None

    def pairs(point: Any) -> Any:
        near = (
            (x, to_sympy(n.approximation(job, tolerance)))
            for x, n in point.items()
            if x in variables
        )
        return make_list([Struct("=", (variables[x], as_number(value))) for x, value in near])

    machine.unify(rest, constraints)
    machine.unify(
        equations,
        Constraints(univariate, told, frozenset(variables[x] for x in symbols if x in variables)),
    )
    machine.unify(roots, make_list(list(map(pairs, points))))


def _tolerance(machine: Machine, goal: Goal, term: Any) -> fmpq:
    value = _number(machine, goal, term)
    if not (isinstance(value, int | Fraction) and value > 0):
        raise InputError(f"the error must be a positive rational number, not {show(value)}")
    return fmpq(value.numerator, value.denominator)


def _sol(
    machine: Machine, goal: Goal, given: Any, roots: Any, error: Any, _: Any, sets: Any
) -> None:
    """A constraint set for each exact root that lies within ``error`` of one of those given."""
    job, (state, told, variables) = machine.job, _constraints(given)
    tolerance = to_sympy(_tolerance(machine, goal, error))

    def near(root: Any) -> list[Any]:
        pairs = [_bound(pair) for pair in _items(root)]
        if not all(is_struct(pair, "=", 2) for pair in pairs):
            raise InputError(f"expected a list of Variable = Number, not {show(root)}")
        gaps = (expression(Struct("-", pair.args), machine.symbol) for pair in pairs)
        return [sympy.Le(side * gap, tolerance, evaluate=False) for gap in gaps for side in (1, -1)]

    wanted, found = list(map(near, _items(roots))), []
    for _, box in questions.roots_of(job, state, None):
        there = state.assume(job, box)
        if there and any(deciding.is_satisfiable(job, there.assume(job, w)) for w in wanted):
            found.append(Constraints(there, (*told, *box), variables))
    machine.unify(sets, make_list(found))


BUILT_IN: dict[tuple[str, int], BuiltIn] = {
    ("true", 0): lambda machine, goal: True,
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
