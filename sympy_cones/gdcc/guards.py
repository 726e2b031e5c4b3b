"""Choosing a clause. Heads and guards only read: they hold, fail, or wait for variables."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import sympy

from sympy_cones.parallel import InputError

from .blocks import Context
from .errors import Failed
from .expressions import COMPARISONS, Unbound, constraint, evaluate, holds, known_operands
from .program import Call, Clause, Pattern, Slot, build
from .runtime import Runtime
from .terms import CONS, NIL, TUPLE, Struct, Var, deref, is_number, is_struct

TYPE_TESTS: dict[str, Callable[[Any], bool]] = {
    "integer": lambda term: type(term) is int,
    "number": is_number,
    "atom": lambda term: isinstance(term, str),
    "atomic": lambda term: isinstance(term, str) or is_number(term),
    "list": lambda term: is_struct(term, CONS, 2) or term == NIL,
    "tuple": lambda term: type(term) is Struct and term.name == TUPLE,
    "vector": lambda term: type(term) is Struct and term.name == TUPLE,
    "compound": lambda term: type(term) is Struct,
    "wait": lambda term: True,
}
_EQUALITIES = {"=": True, "==": True, "\\=": False, "\\==": False}


def is_test(call: Call) -> bool:
    arity = len(call.args)
    return (
        call.name in TYPE_TESTS
        if arity == 1
        else arity == 2 and (call.name in COMPARISONS or call.name in _EQUALITIES)
    )


def _has_empty_slot(pattern: Any, env: list[Any]) -> bool:
    pending = [pattern]
    while pending:
        if type(part := pending.pop()) is Pattern:
            pending += part.args
        elif type(part) is Slot and env[part.index] is None:
            return True
    return False


class Trial:
    """Tests in one block. One that cannot tell yet adds to ``waits`` and does not fail."""

    __slots__ = "context", "runtime", "waits"

    def __init__(self, runtime: Runtime, context: Context) -> None:
        self.runtime, self.context = runtime, context
        self.waits: list[Var] = []

    def resolve(self, term: Any) -> Any:
        return self.runtime.resolve(self.context, term)

    def match(self, patterns: Sequence[Any], terms: Sequence[Any], env: list[Any]) -> bool:
        pending = list(zip(patterns, terms, strict=True))
        seen: set[tuple[int, int]] | None = None
        while pending:
            pattern, term = pending.pop()
            if type(pattern) is Slot:
                if env[pattern.index] is None:
                    env[pattern.index] = deref(term)
                    continue
                pattern = env[pattern.index]
            if type(term) is Var:
                term = self.resolve(term)
            if type(pattern) is Var:
                pattern = self.resolve(pattern)
            if pattern is term:
                continue
            if type(term) is Var or type(pattern) is Var:
                self.waits += [side for side in (pattern, term) if type(side) is Var]
            elif type(pattern) is Pattern or type(pattern) is Struct:
                if not is_struct(term, pattern.name, len(pattern.args)):
                    return False
                if type(pattern) is Struct:  # either may contain itself
                    if (pair := (id(pattern), id(term))) in (seen := seen or set()):
                        continue
                    seen.add(pair)
                pending += zip(pattern.args, term.args, strict=True)
            elif pattern != term:
                return False
        return True

    def _equal(self, left: Any, right: Any, wanted: bool, env: list[Any]) -> bool:
        """A side's new variables are bound to the parts of the other."""
        before = len(self.waits)
        if _has_empty_slot(right, env):
            left, right = right, left
        if self.match([left], [build(right, env)], env):
            return wanted or len(self.waits) > before
        del self.waits[before:]
        return not wanted

    def _ask(self, domain: str, term: Any) -> bool:
        used: list[Var] = []

        def symbol(variable: Var) -> Any:
            used.append(variable)
            return self.runtime.symbol(variable)

        term = known_operands(term, lambda variable: self.runtime.resolve(self.context, variable))
        item = constraint(domain, term, symbol)
        if domain in ("int", "integer"):
            whole = (sympy.Contains(v.symbol, sympy.S.Integers) for v in used)
            item = sympy.And(item, *whole, evaluate=False)
        if (answer := self.context.ask(self.runtime.job, item)) is None:
            self.waits += used
        return answer is not False

    def test(self, call: Call, env: list[Any]) -> bool:
        name, args = call.name, call.args
        try:
            if len(args) == 2:
                if name in COMPARISONS:
                    left, right = (evaluate(build(side, env), self.resolve) for side in args)
                    return holds(name, left, right)
                if name in _EQUALITIES:
                    return self._equal(args[0], args[1], _EQUALITIES[name], env)
                if name in (":=", "is"):
                    return self.match(args[:1], [evaluate(build(args[1], env), self.resolve)], env)
                if name == "#":
                    return self._ask(args[0], build(args[1], env))
            elif len(args) == 1 and name in TYPE_TESTS:
                if type(term := self.resolve(build(args[0], env))) is Var:
                    raise Unbound(term)
                return TYPE_TESTS[name](term)
            elif not args and name in ("fail", "false"):
                return False
        except Unbound as unbound:
            self.waits.append(unbound.args[0])
            return True
        except Failed:
            return False
        raise InputError(f"{call.where}: {name}/{len(args)} is not a test that a guard can make")

    def choose(
        self, clauses: Sequence[Clause], args: Sequence[Any]
    ) -> tuple[Clause, list[Any]] | None:
        """The first clause that can commit. If none, the goal fails unless there are ``waits``."""
        waits = self.waits
        for clause in clauses:
            if waits and clause.after_otherwise:
                break
            before, env = len(waits), [None] * clause.size
            possible = self.match(clause.head, args, env)
            for call in clause.guard:
                possible = possible and self.test(call, env)
            if not possible:
                del waits[before:]
            elif len(waits) == before:
                return clause, env
        return None
