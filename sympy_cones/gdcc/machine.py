"""Reducing goals until none is left. They run in turn; the solvers of blocks run side by side."""

from __future__ import annotations

from typing import Any

from sympy_cones.parallel import InputError, Job, require_memory

from ..display.printing import abbreviate, excerpt
from ..store.store import BLOCK_SECONDS
from .blocks import Context
from .builtins import BUILT_IN, begin_block, run_test
from .errors import Failed, GdccDeadlock, GdccFailure
from .guards import Trial, is_test
from .program import Block, Call, Clause, Program
from .runtime import Goal, Runtime

FAILED = "failed"
# Tells are solved when no goal is ready, and after this many reductions at the latest.
SLICE = 5000
# A slice adds a few megabytes of goals at most.
SPARE_BYTES = 100 << 20


class Machine(Runtime):
    def __init__(self, program: Program) -> None:
        super().__init__()
        self.program = program
        self._procedures: dict[int, tuple[Call, Any]] = {}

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
