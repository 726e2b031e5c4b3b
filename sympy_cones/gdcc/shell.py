"""The interactive shell."""

import re
import sys
from collections.abc import Iterator

from sympy_cones.parallel import ConesError

from ..results.options import Options
from .answers import Answer
from .program import Program
from .runtime import Goal
from .session import Session
from .syntax import read_query

HELP = """\
Goals.          run a query; its variables and constraints persist
trace. notrace. show every reduction, suspension and failure, or stop
spy name/arity. show those of one predicate; nospy. stops
store.          show the constraints
reset.          forget all variables and constraints
halt.           leave"""


def answer_lines(session: Session, answer: Answer) -> list[str]:
    bindings = [f"{name} = {value}" for name, value in session.bindings(answer).items()]
    return bindings + session.open_constraints(answer) or ["yes"]


def _entries() -> Iterator[str]:
    """An entry ends at a full stop or an empty line."""
    entry = ""
    while True:
        try:
            line = input(("|  " if entry else "?- ") * sys.stdin.isatty())
        except KeyboardInterrupt:
            entry = line = ""
            print()
        except EOFError:
            yield from filter(None, [entry.strip()])
            return
        if not line.lstrip().startswith("%"):
            entry += line + "\n"
        if re.search(r"\.\s*(%[^'\"]*)?$", line) or not line.strip():
            yield from filter(None, [entry.strip()])
            entry = ""


class Shell:
    def __init__(self, program: Program, options: Options, tracing: bool) -> None:
        self._program, self._options, self._tracing = program, options, tracing
        self._session = Session(program, options)
        self._spied: set[tuple[str, int | None]] = set()

    def _is_traced(self, goal: Goal) -> bool:
        name = getattr(goal.call, "name", None)
        return self._tracing or not self._spied.isdisjoint([(name, len(goal.args)), (name, None)])

    def _obey(self, entry: str) -> list[str]:
        word = entry.removesuffix(".").strip()
        if word in ("trace", "notrace"):
            self._tracing = word == "trace"
        elif spied := re.fullmatch(r"spy[ (]\s*(\w+)(?:/([0-9]{1,9}))?\s*\)?", word):
            self._spied.add((spied[1], int(spied[2]) if spied[2] else None))
        elif word == "nospy":
            self._spied.clear()
        elif word == "reset":
            self._session = Session(self._program, self._options)
        elif word == "store":
            return self._session.constraints() or ["no constraints"]
        elif word == "help":
            return [HELP]
        else:
            self._session.machine.traced = self._is_traced
            return answer_lines(self._session, self._session.query(read_query(entry)))
        return []

    def run(self) -> None:
        if sys.stdin.isatty():
            print("GDCC. Type help. for the commands.")
        for entry in _entries():
            if entry.removesuffix(".") == "halt":
                return
            try:
                lines = self._obey(entry)
            except ConesError as error:
                lines = [f"no: {error}"]
            except KeyboardInterrupt:
                lines = ["interrupted"]
            for line in lines:
                print(line, flush=True)
