"""``sympy-cones bounds``: nested bounds of linear inequalities."""

import argparse
import math
from typing import Any

from ..display.printing import text
from ..inequalities import Bounds, fourier_motzkin
from .common import Report, job_options, load, naming
from .polyhedra import constraints_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--variables", metavar="X,Y,…", help="outermost first; other symbols are parameters"
    )
    parser.add_argument(
        "--integer", nargs="?", const=True, metavar="X,Y,…", help="integer symbols (alone: all)"
    )
    parser.add_argument("--no-prune", action="store_true", help="keep redundant bounds")


def _lines(bounds: Bounds) -> str:
    # Where parameters occur nonlinearly the bounds stand, whether or not feasibility is decided.
    decided = bounds._nested is None or bounds._problem.is_linear
    if decided and bounds.conflict is not None:
        return "\n  ".join(["no solution; these conflict:", *map(text, bounds.conflict)])
    return "\n".join(bounds._lines(text, "<=", "{}", math.inf))


def _data(bounds: Bounds) -> dict[str, Any]:
    sample, conflict = bounds.sample(), bounds.conflict
    return {
        "feasible": bounds.is_feasible,
        "variables": list(map(str, bounds.variables)),
        "conditions": text(bounds.conditions),
        "bounds": {
            str(x): {
                "lower": text(its.lower),
                "upper": text(its.upper),
                "lowers": list(map(text, its.lowers)),
                "uppers": list(map(text, its.uppers)),
            }
            for x, its in bounds.items()
        },
        "row_counts": bounds.row_counts,
        "sample": sample and {str(x): text(value) for x, value in sample.items()},
        "conflict": conflict and {text(c): y and text(y) for c, y in conflict.items()},
    }


def run(arguments: argparse.Namespace) -> Report:
    source = load(arguments.input)
    constraints, variables = constraints_of(source, arguments)
    options = {"integer": arguments.integer, "prune": not arguments.no_prune}
    with naming(source):
        bounds = fourier_motzkin(constraints, variables, **options, **job_options(arguments))
    return Report(lambda: _lines(bounds), lambda: _data(bounds))
