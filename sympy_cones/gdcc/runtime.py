"""What running goals read and change: variables, pending tells and the queues of goals."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import sympy

from sympy_cones.parallel import Job

from ..store import kinds
from ..store.state import State
from .blocks import Constraints, Context
from .errors import Failed
from .expressions import expression
from .program import Block, Call, build
from .terms import Struct, Var, as_number, deref, is_struct
from .writing import show


class Goal:
    """``note`` keeps a built-in's progress while it waits."""

    __slots__ = "args", "call", "context", "note"

    def __init__(self, call: Any, args: Sequence[Any], context: Context) -> None:
        self.call, self.args, self.context = call, args, context
        self.note: Any = None

    def __str__(self) -> str:
        if type(self.call) is Block:
            return f"the block at {self.call.where}"
        if self.call.name.startswith("conditional at"):
            return f"the {self.call.name}"
        return show(Struct(self.call.name, self.args) if self.args else self.call.name)


class Runtime:
    """It knows no clauses and no built-ins, and runs nothing. ``Machine`` adds that."""

    job: Job

    def __init__(self) -> None:
        self.root = Context(None, Constraints(State(), (), frozenset()))
        self.precedence: dict[Any, int] = {}
        self.write: Callable[[str], None] = print
        self.traced: Callable[[Goal], bool] | None = None
        self.trail: list[Var] | None = None  # for undoing a query
        self._owners: dict[str, Var] = {}
        self._namesakes: Counter[str] = Counter()
        self.forget_goals()

    def release(self, variables: Iterable[Var]) -> None:
        """Free the names of a query that has left no trace."""
        for variable in variables:
            if self._owners.get(variable.name) is variable:
                del self._owners[variable.name]

    def forget_goals(self) -> None:
        self._ready: deque[Goal] = deque()
        self._resting: deque[Goal] = deque()
        self._suspended: dict[Goal, None] = {}
        self._unsolved: dict[Context, None] = {}

    # Variables and constraints.

    def reserve(self, name: str, variable: Var) -> None:
        """A query's variable keeps its name, whichever namesake meets a solver first."""
        self._owners.setdefault(name, variable)

    def symbol(self, variable: Var) -> Any:
        if variable.symbol is None:
            name = variable.name
            while self._owners.setdefault(name, variable) is not variable:
                self._namesakes[variable.name] += 1
                name = f"{variable.name}_{self._namesakes[variable.name]}"
            variable.symbol = sympy.Symbol(name)
            self._wake_waiters(variable)  # from now on the solvers can give it a value
        return variable.symbol

    def resolve(self, context: Context, term: Any) -> Any:
        """Like ``deref``, but a variable that the block's constraints fix is its value."""
        if type(term := deref(term)) is Var and term.symbol is not None:
            value = context.value(self.job, term.symbol)
            return term if value is None else as_number(value)
        return term

    def enrol(self, context: Context, variable: Var) -> Any:
        """Its symbol. If the variable gets bound, the block will be told."""
        if variable not in context.variables:
            context.variables.add(variable)
            variable.blocks = (*(b for b in variable.blocks if not b.is_over), context)
        return self.symbol(variable)

    def tell(self, context: Context, item: Any) -> None:
        context.pending.append(item)
        self._unsolved[context] = None

    def tell_binding(self, context: Context, variable: Var) -> None:
        context.variables.discard(variable)
        try:
            value = expression(variable, lambda inner: self.enrol(context, inner))
        except Failed:
            self.tell(context, sympy.false)
        else:
            self.tell(context, kinds.equation(variable.symbol, value))

    def _bind(self, variable: Var, term: Any) -> None:
        variable.value = term
        if self.trail is not None:
            self.trail.append(variable)
        if variable.waiters:
            self._wake_waiters(variable)
        for context in variable.blocks:
            if not context.is_over:
                self.tell_binding(context, variable)

    def unify(self, left: Any, right: Any) -> None:
        pending, seen = [(left, right)], set()
        while pending:
            a, b = pending.pop()
            if (a := deref(a)) is (b := deref(b)):
                continue
            if type(b) is Var and (
                type(a) is not Var or (b.symbol is None and (a.symbol is not None or not b.waiters))
            ):
                a, b = b, a
            if type(a) is Var:
                self._bind(a, b)
            elif type(a) is Struct and is_struct(b, a.name, len(a.args)):
                if (id(a), id(b)) not in seen:
                    seen.add((id(a), id(b)))
                    pending += zip(a.args, b.args, strict=True)
            elif a != b:
                raise Failed(f"{show(a)} and {show(b)} differ")

    # Goals.

    def spawn(self, steps: Sequence[Call | Block], env: list[Any], context: Context) -> None:
        context.goals += len(steps)
        for step in steps:
            if isinstance(step, Block):
                # Its goals start later, and must then share the clause's variables.
                _fill(step, env)
                self._ready.append(Goal(step, env, context))
            else:
                self._ready.append(Goal(step, [build(a, env) for a in step.args], context))

    def suspend(self, goal: Goal, variables: Sequence[Var]) -> None:
        self._suspended[goal] = None
        for variable in variables:
            if variable.waiters is None:
                variable.waiters = [goal]
            elif variable.waiters[-1] is not goal:
                variable.waiters.append(goal)
            if variable.symbol is not None:
                goal.context.watch(variable.symbol, goal)
        self._trace("suspend", goal)

    def rest(self, goal: Goal) -> None:
        """Run it again when no other goal is ready and every tell is solved."""
        self._resting.append(goal)

    def _wake(self, goals: Sequence[Goal]) -> None:
        for goal in goals:
            if goal in self._suspended:
                del self._suspended[goal]
                self._ready.append(goal)

    def _wake_waiters(self, variable: Var) -> None:
        self._wake(variable.waiters or ())
        variable.waiters = None

    def _trace(self, event: str, goal: Goal) -> None:
        if self.traced and self.traced(goal):
            self.write(f"[{event}] {goal}")


def _fill(block: Block, env: list[Any]) -> None:
    for step in block.body:
        if isinstance(step, Block):
            _fill(step, env)
        else:
            for argument in step.args:
                build(argument, env)
    for argument in block.initial, block.giving:
        build(argument, env)
