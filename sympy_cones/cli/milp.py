"""sympy-cones milp: an MPS or LP model, or constraints as text with --minimize or --maximize."""

import argparse
import re
import sys
from typing import Any

from sympy_cones.parallel import ConesError, InputError, LimitError

from .. import formats
from ..display.printing import text
from ..formats import lp, mps
from ..milp import MilpResult, Model, milp_bnb
from . import EXIT_BAD_INPUT, EXIT_INTERRUPTED, EXIT_LIMIT
from .common import Report, job_options, load, parse_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sense = parser.add_mutually_exclusive_group()
    sense.add_argument("--minimize", metavar="EXPRESSION", help="the objective, for text")
    sense.add_argument("--maximize", metavar="EXPRESSION", help="the objective, for text")
    parser.add_argument("--integers", metavar="NAMES", help="the integer variables, for text")
    parser.add_argument("--node-limit", type=int, metavar="NODES", help="give up then")
    parser.add_argument("--certificate", metavar="FILE", help="write a VIPR proof of the result")


def _model(arguments: argparse.Namespace) -> Model:
    source = load(arguments.input)
    objective = arguments.minimize if arguments.maximize is None else arguments.maximize
    extension = formats.extension(source.name)
    is_mps = extension == ".mps" or re.search(r"^ROWS\s*$", source.text, re.MULTILINE)
    if is_mps or extension == ".lp" or re.search(r"^ *subject to\b", source.text, re.M | re.I):
        if objective is not None or arguments.integers is not None:
            raise InputError(f"{source.name} is a model, with its own objective and integers")
        return mps.parse(source) if is_mps else lp.parse(source)
    if extension in formats.MODULES:
        raise InputError(f"{source.name}: milp takes an .mps or .lp file, or constraints as text")
    constraints = parse_text(source, "constraints")
    if objective is None:
        print(
            "sympy-cones: no --minimize or --maximize, so any feasible point will do",
            file=sys.stderr,
        )
    return Model(
        0 if objective is None else objective,
        constraints,
        integers=arguments.integers,
        maximize=arguments.maximize is not None,
    )


def _data(result: MilpResult) -> dict[str, Any]:
    point = result.point
    return {
        "status": result.status,
        "reason": result.reason,
        "value": None if result.value is None else text(result.value),
        "bound": text(result.bound),
        "nodes": result.nodes,
        "point": None if point is None else {text(name): text(x) for name, x in point.items()},
    }


def _text(result: MilpResult) -> str:
    lines = [result._verdict]
    for name, number in result._summary():
        rounded = f" ≈ {number.evalf(12)}" if number.is_Rational and number.q != 1 else ""
        lines.append(f"{name}: {text(number)}{rounded}")
    lines.append(f"nodes: {result.nodes}")
    point = result.point or {}
    lines += [f"{text(name)} = {text(x)}" for name, x in point.items() if x]
    if zeros := sum(x == 0 for x in point.values()):
        lines.append("the other variables are 0" if zeros < len(point) else "all variables are 0")
    return "\n".join(lines)


def run(arguments: argparse.Namespace) -> Report:
    result = milp_bnb(_model(arguments), node_limit=arguments.node_limit, **job_options(arguments))
    code = {None: 0, "interrupt": EXIT_INTERRUPTED}.get(result.reason, EXIT_LIMIT)
    if arguments.certificate is not None and result.reason in (None, "nodes"):
        try:
            result.write_certificate(arguments.certificate)
        except ConesError as error:  # the result is still worth printing
            print(f"sympy-cones: no certificate: {error}", file=sys.stderr)
            code = EXIT_LIMIT if isinstance(error, LimitError) else EXIT_BAD_INPUT
    return Report(lambda: _text(result), lambda: _data(result), code)
