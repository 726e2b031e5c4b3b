"""``sympy-cones solve``: all solutions of linear equations."""

import argparse
import sys
import warnings
from typing import Any

from ..linear.equation_form import Values, solve_equations
from ..parallel import InputError, Job, LimitError, TimeLimitError
from ..printing import text
from ..symbolic.linear import METHODS
from .common import Report, job_options, load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--variables", metavar="X,Y,…", help="the unknowns; later ones are left free first"
    )
    parser.add_argument("--method", choices=METHODS, default="auto")


def _lines(values: Values) -> str:
    if values is None:
        return "no solution"
    lines = [
        f"{x} is free" if x == value else f"{x} = {text(value)}" for x, value in values.items()
    ]
    return "\n".join(lines) or "the equations hold"


def _data(values: Values) -> dict[str, Any]:
    if values is None:
        return {"status": "none", "solution": None, "free": []}
    free = [str(x) for x, value in values.items() if x == value]
    solution = {str(x): text(value) for x, value in values.items()}
    return {"status": "many" if free else "unique", "solution": solution, "free": free}


def run(arguments: argparse.Namespace) -> Report:
    source = load(arguments.input)
    if not source.text.strip():
        raise source.error(None, "there are no equations")
    with Job(**job_options(arguments)) as job, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            values = solve_equations(job, source.text, arguments.variables, arguments.method)
        except TimeLimitError:
            raise
        except (InputError, LimitError) as error:
            raise type(error)(f"{source.name}: {error}") from None
    for warning in caught:
        print(f"sympy-cones: warning: {warning.message}", file=sys.stderr)
    return Report(lambda: _lines(values), lambda: _data(values))
