"""Reducing goals until none is left. They run in turn; the solvers of blocks run side by side."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import sympy

from ..display.printing import abbreviate, excerpt
from ..parallel import InputError, Job, require_memory
from ..store import kinds
from ..store.state import State
from ..store.store import BLOCK_SECONDS
from .blocks import Constraints, Context
from .builtins import BUILT_IN, begin_block, run_test
from .errors import Failed, GdccDeadlock, GdccFailure
from .expressions import expression
from .guards import Trial, build, is_test
from .program import Block, Call, Clause, Program
from .terms import Struct, Var, as_number, deref, is_struct
from .writing import show

FAILED = "failed"
# Tells are solved when no goal is ready, and after this many reductions at the latest.
SLICE = 5000
# A slice adds a few megabytes of goals at most.
SPARE_BYTES = 100 << 20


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


class Machine:
    job: Job

    def __init__(self, program: Program) -> None:
        self.program = program
        self.root = Context(None, Constraints(State(), (), frozenset()))
        self.precedence: dict[Any, int] = {}
        self.write: Callable[[str], None] = print
        self.traced: Callable[[Goal], bool] | None = None
        self.trail: list[Var] | None = None  # for undoing a query
        self._owners: dict[str, Var] = {}
        self._namesakes: Counter[str] = Counter()
        self._procedures: dict[int, tuple[Call, Any]] = {}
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

    def _procedure(self, call: Call | Block) -> Any:
        """Its clauses, or a built-in that returns whether it is done."""
        if isinstance(call, Block):
            return begin_block
        if (known := self._procedures.get(id(call))) is None:
            found = self.program.own(call) or BUILT_IN.get((call.name, len(call.args)))
            found = found or (run_test if is_test(call) else self.program.imported(call))
            known = self._procedures[id(call)] = call, found
        return known[1]

    def _reduce(self, goal: Goal) -> None:
        context, procedure = goal.context, self._procedure(goal.call)
        try:
            if type(procedure) is list:
                trial = Trial(self, context)
                if (chosen := trial.choose(procedure, goal.args)) is None:
                    if trial.waits:
                        return self.suspend(goal, trial.waits)
                    raise Failed("no clause applies")
                self.spawn(chosen[0].body, chosen[1], context)
            elif not procedure(self, goal):
                return None
        except Failed as reason:
            self._trace("fail", goal)
            return self.fail(context, f"{goal.call.where}: {goal} fails: {reason}")
        except InputError as error:
            where = goal.call.where
            raise InputError(
                f"{error}" if ", column " in str(error) else f"{where}: {error}"
            ) from None
        if self.traced:
            self._trace("reduce", goal)
        context.goals -= 1
        if not context.goals:
            self._finish(context)

    # Blocks.

    def _finish(self, context: Context) -> None:
        """End the block if it is done, and then those that only waited for it."""
        while context.parent and not (context.goals or context.pending or context.is_over):
            if context.doubt:
                raise context.doubt
            context = self._close(context, context.constraints())

    def _close(self, context: Context, outcome: Any) -> Context:
        parent = context.parent
        assert parent is not None
        pending = [context]
        while pending:
            (inner := pending.pop()).is_over = True
            pending += inner.children
        parent.children.discard(context)
        parent.goals -= 1
        if context.giving is not None:
            self.spawn([context.giving[0]], [context.giving[1], outcome], parent)
        return parent

    def fail(self, context: Context, reason: str) -> None:
        if context.parent is None:
            raise GdccFailure(reason)
        self._finish(self._close(context, FAILED))

    def _solve_tells(self) -> None:
        contexts = [context for context in self._unsolved if not context.is_over]
        self._unsolved = {}
        seconds = BLOCK_SECONDS * len(contexts)
        if len(contexts) == 1:
            verdicts = [contexts[0].solve(self.job)]
        else:
            verdicts = self.job.share(lambda job, context: context.solve(job), contexts, seconds)
        for context, consistent in zip(contexts, verdicts, strict=True):
            if context.is_over:
                continue
            if consistent:
                self._wake(context.accept_pending())
                self._finish(context)
            else:
                told = ", ".join(abbreviate(context.pending, excerpt))
                self.fail(context, f"telling {told} makes the constraints inconsistent")

    def run(self, job: Job, query: Clause, arguments: list[Any]) -> None:
        self.job, reductions = job, 0
        self.spawn(query.body, arguments + [None] * (query.size - len(arguments)), self.root)
        ready = self._ready
        while ready or self._unsolved or self._resting:
            if not (ready or self._unsolved):
                ready.append(self._resting.popleft())
            for _ in range(SLICE):
                if not ready:
                    break
                job.check()
                if not (goal := ready.popleft()).context.is_over:
                    self._reduce(goal)
                    reductions += 1
            else:
                require_memory(SPARE_BYTES, "the program")
            job.report("reductions", reductions)
            self._solve_tells()
        if self.root.doubt:
            raise self.root.doubt
        if stuck := [goal for goal in self._suspended if not goal.context.is_over]:
            error = GdccDeadlock("deadlock; suspended: " + "; ".join(abbreviate(stuck, str)))
            error.goals = tuple(map(str, stuck))
            raise error


def _fill(block: Block, env: list[Any]) -> None:
    for step in block.body:
        if isinstance(step, Block):
            _fill(step, env)
        else:
            for argument in step.args:
                build(argument, env)
    for argument in block.initial, block.giving:
        build(argument, env)
