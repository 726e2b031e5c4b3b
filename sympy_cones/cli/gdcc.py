"""``sympy-cones gdcc``: run a query, or open a shell."""

import argparse
from typing import Any

from sympy_cones.parallel import InputError

from ..gdcc import GdccDeadlock, GdccFailure
from ..gdcc.program import Program
from ..gdcc.session import Session, chosen_query
from ..gdcc.shell import Shell, answer_lines
from ..results.options import Options
from . import EXIT_REFUSED
from .common import Report, job_options, load

INPUT_IS_OPTIONAL = True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("query", nargs="?", help="default: the program's own, or else a shell")
    parser.add_argument("--trace", action="store_true", help="show every reduction")


def run(arguments: argparse.Namespace) -> Report:
    options = Options(**job_options(arguments))
    with options.job():
        source = load(arguments.input)
        program = Program(source.text, source.name)
    if arguments.query is None and not program.queries:
        if arguments.json or arguments.input == "-":
            raise InputError("give a query: the shell needs standard input, and has no --json")
        Shell(program, options, arguments.trace).run()
        return Report(str, dict)
    output: list[str] = []
    session = Session(program, options, output.append if arguments.json else print)
    session.machine.traced = (lambda goal: True) if arguments.trace else None
    try:
        answer = session.query(chosen_query(program, arguments.query))
    except (GdccFailure, GdccDeadlock) as error:
        message, status = str(error), "deadlock" if isinstance(error, GdccDeadlock) else "failure"
        data = {"status": status, "message": message, "output": output}
        return Report(lambda: f"no: {message}", lambda: data, EXIT_REFUSED)

    def success() -> dict[str, Any]:
        found = {"bindings": session.bindings(answer), "constraints": session.constraints()}
        return {"status": "success", **found, "output": output}

    return Report(lambda: "\n".join(answer_lines(session, answer)), success)
