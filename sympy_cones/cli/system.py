"""``sympy-cones system``: all solutions of algebraic equations."""

import argparse

from .. import formats
from ..equations import solve_system
from .common import Report, job_options, load, naming, parse_text, solutions_report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--variables", metavar="X,Y,…", help="the unknowns; others are parameters")
    parser.add_argument("--real", action="store_true", help="real solutions only")
    parser.add_argument("--tolerance", metavar="T", help="rationals that close, such as 1e-9")


def run(arguments: argparse.Namespace) -> Report:
    source = load(arguments.input)
    is_file = formats.extension(source.name) == ".ms"
    equations = formats.parse(source) if is_file else parse_text(source, "equations")
    options = {"real": arguments.real, "tolerance": arguments.tolerance, **job_options(arguments)}
    with naming(source):
        return solutions_report(solve_system(equations, arguments.variables or (), **options))
