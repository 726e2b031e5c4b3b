"""``sympy-cones reduce``: the solutions of inequalities, without their quantifiers."""

import argparse
from typing import Any

import sympy

from ..display.printing import text
from ..inequalities import solve_inequalities
from ..real.finding import real_point
from .common import Report, job_options, load, naming, solutions_report
from .polyhedra import constraints_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--variables", metavar="X,Y,…", help="outermost first; other symbols are parameters"
    )
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--eliminate", metavar="X,Y,…", default=(), help="ask whether some values of these exist"
    )
    choice.add_argument("--point", action="store_true", help="print one solution")


def _data(answer: Any) -> dict[str, Any]:
    """The answer is the Or of the cases, and each case the And of its members."""
    cases = () if answer is sympy.false else sympy.ordered(sympy.Or.make_args(answer))
    members = (() if case is sympy.true else sympy.And.make_args(case) for case in cases)
    return {
        "formula": text(answer),
        "cases": [list(map(text, sympy.ordered(its))) for its in members],
    }


def run(arguments: argparse.Namespace) -> Report:
    source = load(arguments.input)
    formula, variables = constraints_of(source, arguments)
    options = job_options(arguments)
    with naming(source):
        if arguments.point:
            point = real_point(formula, variables, **options)
            return solutions_report([] if point is None else [point])
        answer = solve_inequalities(formula, variables, eliminate=arguments.eliminate, **options)
    return Report(lambda: text(answer), lambda: _data(answer))
