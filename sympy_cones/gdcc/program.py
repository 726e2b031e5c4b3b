"""Clauses by module and predicate. A conditional becomes a predicate of its own."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from sympy_cones.parallel import InputError

from .syntax import Sentence, read_sentences
from .terms import CONS, Struct, Var, fold, is_struct, joined, variables_in
from .writing import show

MAIN = "main"
Key = tuple[str, int]


class Slot:
    """A variable of a clause: its place in the environment."""

    __slots__ = "index", "name"

    def __init__(self, index: int, name: str) -> None:
        self.index, self.name = index, name


class Pattern:
    """A structure with slots in it. Those without stay ``Struct`` and are shared."""

    __slots__ = "args", "name"

    def __init__(self, name: str, args: Sequence[Any]) -> None:
        self.name, self.args = name, args


class Call(NamedTuple):
    name: str
    args: Sequence[Any]
    module: str
    where: str
    qualified: bool = False


class Block(NamedTuple):
    body: list[Any]
    initial: Any  # None for the enclosing block's constraints
    giving: Any
    where: str


class Clause(NamedTuple):
    head: Sequence[Any]
    guard: list[Call]
    body: list[Call | Block]
    size: int
    after_otherwise: bool


DOMAINS = ("alg", "bool", "simplex", "int", "integer")
_CLAUSES_OF_BLOCK = ("using", "for", "initial", "giving")


def _pattern(name: str, parts: list[Any]) -> Any:
    def made(args: Sequence[Any]) -> Any:
        return (Pattern if any(type(a) in (Slot, Pattern) for a in args) else Struct)(name, args)

    if name != CONS or len(parts) < 2:
        return made(tuple(parts))
    tail = parts.pop()
    for item in reversed(parts):
        tail = made((item, tail))
    return tail


class _Compiler:
    """For one clause."""

    def __init__(self, program: Program, module: str, where: str, whole: Any) -> None:
        self._program, self._module, self._where, self._whole = program, module, where, whole
        self._slots: dict[Var, Slot] = {}

    def _error(self, message: str) -> InputError:
        return InputError(f"{self._where}: {message}")

    def _slot(self, leaf: Any) -> Any:
        if type(leaf) is not Var:
            return leaf
        return self._slots.setdefault(leaf, Slot(len(self._slots), leaf.name))

    def _term(self, term: Any) -> Any:
        return fold(term, self._slot, _pattern)

    def _call(self, goal: Any) -> Call:
        if is_struct(goal, "!", 2):
            if goal.args[0] != "kl1":
                raise self._error(f"expected kl1 before !, not {show(goal.args[0])}")
            goal = goal.args[1]
        module, qualified = self._module, is_struct(goal, ":", 2) and isinstance(goal.args[0], str)
        if qualified:
            module, goal = goal.args
        if is_struct(goal, "#", 2) and goal.args[0] not in DOMAINS:
            raise self._error(f"{show(goal.args[0])} is no solver: write alg, bool, simplex or int")
        if not isinstance(goal, str | Struct):
            raise self._error(f"{show(goal)} is not a goal")
        name, args = (goal, ()) if isinstance(goal, str) else (goal.name, goal.args)
        return Call(
            name,
            tuple(map(self._term, args)),
            module,
            self._where,
            qualified and module != self._module,
        )

    def _block(self, goal: Any) -> Block:
        parts: dict[str, Any] = {}
        while type(goal) is Struct and goal.name in _CLAUSES_OF_BLOCK and len(goal.args) == 2:
            parts[goal.name], goal = goal.args[1], goal.args[0]
        if not (type(goal) is Struct and goal.name == "call"):
            raise self._error(f"expected call(…) before {min(parts)}, not {show(goal)}")
        if ("using" in parts or "for" in parts) and parts.get("for") not in DOMAINS:
            raise self._error("write `using Package for Domain`, with alg, bool, simplex or int")
        body = [step for part in goal.args for step in self._body(part)]
        initial, giving = (
            self._term(parts[k]) if k in parts else None for k in ("initial", "giving")
        )
        return Block(body, initial, giving, self._where)

    def _conditional(self, goal: Any) -> Call:
        """Its arguments are the variables that it shares with the rest of the clause."""
        outside = set(_variables_around(self._whole, goal))
        head = Struct(
            f"conditional at {self._where}", [v for v in variables_in(goal) if v in outside]
        )
        while (head.name, len(head.args)) in self._program.modules[self._module]:
            head.name += "'"
        self._program.modules[self._module][head.name, len(head.args)] = clauses = []
        branches, otherwise = joined(goal, ";"), False
        for branch in branches:
            if branch == "otherwise":
                otherwise = True
                continue
            if not is_struct(branch, "->", 2):
                if branch is not branches[-1]:
                    raise self._error(
                        f"the branch {show(branch)} has no `->`; there is no backtracking"
                    )
                branch, otherwise = Struct("->", ("true", branch)), True
            compiler = _Compiler(
                self._program, self._module, self._where, Struct("", (head, branch))
            )
            clauses.append(compiler.clause(head.args, branch.args[0], branch.args[1], otherwise))
            otherwise = False
        return self._call(head)

    def _body(self, goals: Any) -> list[Call | Block]:
        steps: list[Call | Block] = []
        for goal in joined(goals, ","):
            if is_struct(goal, ";", 2) or is_struct(goal, "->", 2):
                steps.append(self._conditional(goal))
            elif type(goal) is Struct and (
                goal.name == "call" or (goal.name in _CLAUSES_OF_BLOCK and len(goal.args) == 2)
            ):
                steps.append(self._block(goal))
            elif goal != "true":
                steps.append(self._call(goal))
        return steps

    def clause(self, head: Sequence[Any], guard: Any, body: Any, otherwise: bool) -> Clause:
        arguments = tuple(map(self._term, head))
        tests = joined(guard, ",")
        checks = [self._call(test) for test in tests if test not in ("true", "otherwise")]
        steps = self._body(body)
        return Clause(arguments, checks, steps, len(self._slots), otherwise or "otherwise" in tests)


def _variables_around(whole: Any, hole: Any) -> list[Var]:
    found, pending = [], [whole]
    while pending:
        if type(term := pending.pop()) is Var:
            found.append(term)
        elif type(term) is Struct and term is not hole:
            pending += term.args
    return found


class Program:
    def __init__(self, source: str, name: str) -> None:
        self.modules: dict[str, dict[Key, list[Clause]]] = {MAIN: {}}
        self.queries: list[Sentence] = []
        self._public: dict[str, set[Key]] = {}
        module, otherwise = MAIN, False
        for sentence in read_sentences(source, name):
            term: Any = sentence.term
            where, is_marker = (
                sentence.where,
                isinstance(sentence.term, str) and sentence.term == "otherwise",
            )
            if is_struct(term, "?-", 1):
                self.queries.append(sentence)
            elif is_struct(term, ":-", 1):
                module = self._declare(term.args[0], module, where)
            elif not is_marker:
                self._add(term, module, where, otherwise)
            otherwise = is_marker

    def _declare(self, directive: Any, module: str, where: str) -> str:
        if is_struct(directive, "module", 1) and isinstance(name := directive.args[0], str):
            self.modules.setdefault(name, {})
            return name
        if not is_struct(directive, "public", 1):
            raise InputError(f"{where}: expected `module name` or `public name/arity`")
        for key in joined(directive.args[0], ","):
            if not (is_struct(key, "/", 2) and list(map(type, key.args)) == [str, int]):
                raise InputError(f"{where}: expected name/arity, not {show(key)}")
            self._public.setdefault(module, set()).add(tuple(key.args))
        return module

    def _add(self, term: Any, module: str, where: str, otherwise: bool) -> None:
        body: Any
        head, body = term.args if is_struct(term, ":-", 2) else (term, "true")
        guard, body = body.args if is_struct(body, "|", 2) else ("true", body)
        if not isinstance(head, str | Struct) or (
            type(head) is Struct and not head.name[:1].isalpha()
        ):
            raise InputError(f"{where}: {show(head)} cannot be the head of a clause")
        name, args = (head, ()) if isinstance(head, str) else (head.name, head.args)
        clause = _Compiler(self, module, where, term).clause(args, guard, body, otherwise)
        self.modules[module].setdefault((name, len(args)), []).append(clause)

    def query(self, sentence: Sentence) -> Clause:
        """A clause whose head has the query's variables, in the sentence's order."""
        term, variables = sentence.term, list(sentence.variables.values())
        goals = term.args[0] if is_struct(term, "?-", 1) else term
        compiler = _Compiler(self, MAIN, sentence.where, Struct("", (goals, *variables)))
        return compiler.clause(variables, "true", goals, False)

    def _is_public(self, module: str, key: Key) -> bool:
        return key in self.modules.get(module, ()) and key in self._public.get(module, (key,))

    def own(self, call: Call) -> list[Clause] | None:
        """The predicate in the call's module."""
        key = call.name, len(call.args)
        clauses = self.modules.get(call.module, {}).get(key)
        if clauses is not None and call.qualified and not self._is_public(call.module, key):
            raise InputError(f"{call.where}: {call.name}/{key[1]} is not public in {call.module}")
        return clauses

    def imported(self, call: Call) -> list[Clause]:
        """A call without a module also finds the one public predicate of its name."""
        key = call.name, len(call.args)
        homes = [m for m in self.modules if not call.qualified and self._is_public(m, key)]
        if len(homes) == 1:
            return self.modules[homes[0]][key]
        hidden = [m for m in self.modules if key in self.modules[m]]
        problem = (
            f"is in the modules {', '.join(homes)}: name one" if homes
            else f"is not public in {hidden[0]}" if hidden and not call.qualified
            else "is not defined" + f" in {call.module}" * call.qualified
        )  # fmt: skip
        raise InputError(f"{call.where}: {call.name}/{key[1]} {problem}")


def build(pattern: Any, env: list[Any]) -> Any:
    """A clause's term, with new variables for the slots that are empty."""
    if type(pattern) is Slot:
        if (term := env[pattern.index]) is None:
            term = env[pattern.index] = Var(pattern.name)
        return term
    if type(pattern) is not Pattern:
        return pattern
    root = Struct(pattern.name, list(pattern.args))
    pending: list[Any] = [root.args]
    while pending:
        args = pending.pop()
        for index, part in enumerate(args):
            if type(part) is Slot:
                args[index] = build(part, env)
            elif type(part) is Pattern:
                args[index] = inner = Struct(part.name, list(part.args))
                pending.append(inner.args)
    return root
