"""``sympy-cones solve``: all solutions of linear equations."""

import argparse
from typing import Any

from sympy_cones.parallel import InputError, Job, LimitError, warn
from sympy_cones.symbolic.linear import METHODS

from .. import formats
from ..display.printing import text
from ..formats import mtx
from ..formats.source import Source
from ..internals import inner_matrix, matrix_of
from ..linear import NoUniqueSolutionError, solve_exact_crt
from ..linear.decimals import EXACT_DECIMALS, has_decimals
from ..linear.equation_form import Values, solve_equations
from ..reading.symbols import default_symbols
from .common import Report, job_options, load, naming, parse_text

# A general solution has a symbol for each unknown, which takes SymPy 15 µs and 1 KB to make.
MOST_NAMED = 200_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--variables", metavar="X,Y,…", help="the unknowns; later ones are left free first"
    )
    parser.add_argument("--method", choices=METHODS, default="auto")
    parser.add_argument(
        "--rhs", metavar="FILE", help="b, for a matrix A in .mtx or .csv (default: its last column)"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="write X to an .mtx or .csv file")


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


def _matrix(source: Source) -> Any:
    if source.text.lstrip().lower().startswith("%%matrixmarket"):
        return mtx.parse(source)
    return formats.parse(source) if formats.extension(source.name) in (".mtx", ".csv") else None


def _split(matrix: Any) -> tuple[Any, Any]:
    inner = inner_matrix(matrix)
    return matrix_of(inner[:, :-1]), matrix_of(inner[:, -1:])


def _solve_matrices(a: Any, arguments: argparse.Namespace) -> Report:
    if arguments.rhs is None and a.cols < 2:
        raise InputError("the matrix needs a last column b, or else --rhs")
    a, b = _split(a) if arguments.rhs is None else (a, _matrix(load(arguments.rhs)))
    if b is None:
        raise InputError(f"--rhs must be an .mtx or .csv file, not {arguments.rhs}")
    options = {"method": arguments.method, **job_options(arguments)}
    try:
        x = solve_exact_crt(a, b, **options)
    except NoUniqueSolutionError:
        if b.cols > 1 or arguments.output:
            raise
        if a.cols > MOST_NAMED:
            raise LimitError(
                f"there is no unique solution, and {a.cols:,} unknowns are too many to name: "
                f"the limit is {MOST_NAMED:,}"
            ) from None
        unknowns = default_symbols(a.cols)
        found = solve_exact_crt((a, b), unknowns, **options)
        values = next((dict(zip(unknowns, point, strict=True)) for point in found), None)
        return Report(lambda: _lines(values), lambda: _data(values))
    if arguments.output:
        formats.write(x, arguments.output)
        return Report(lambda: f"wrote {arguments.output}", lambda: {"written": arguments.output})
    if b.cols == 1:
        values = dict(zip(default_symbols(a.cols), x, strict=True))
        return Report(lambda: _lines(values), lambda: _data(values))
    rows = [list(map(text, row)) for row in x.tolist()]
    data = {"status": "unique", "solution": rows, "free": []}
    return Report(lambda: "\n".join(map(",".join, rows)), lambda: data)


def run(arguments: argparse.Namespace) -> Report:
    source = load(arguments.input)
    if (matrix := _matrix(source)) is not None:
        return _solve_matrices(matrix, arguments)
    if arguments.rhs or arguments.output:
        raise InputError("--rhs and --output go with a matrix in an .mtx or .csv file")
    equations = parse_text(source, "equations")
    with Job(**job_options(arguments)) as job, naming(source):
        values = solve_equations(job, equations, arguments.variables, arguments.method)
    if values is None and has_decimals(source.text):
        warn(f"there is no solution; {EXACT_DECIMALS}")
    return Report(lambda: _lines(values), lambda: _data(values))
