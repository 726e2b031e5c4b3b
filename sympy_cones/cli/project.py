"""``sympy-cones project``: the constraints of a polyhedron's shadow."""

import argparse
from typing import Any

from sympy_cones.parallel import InputError

from ..polyhedra import Polyhedron
from ..reading.symbols import listed
from ..reading.variables import read_symbols
from . import polyhedra
from .common import Report, load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    polyhedra.add_arguments(parser)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--onto", metavar="X,Y,…", help="names, or numbers from 1 (default: the `project` line)"
    )
    choice.add_argument("--eliminate", metavar="X,Y,…", help="keep all variables but these")


def _positions(polyhedron: Polyhedron, words: str) -> list[int]:
    count = len(polyhedron.variables)
    chosen: list[Any] = []
    for word in listed(words):
        if word.isdecimal() and not (len(word) < 10 and 1 <= int(word) <= count):
            raise InputError(f"there is no variable number {word} among {count}")
        chosen.append(polyhedron.variables[int(word) - 1] if word.isdecimal() else word)
    return polyhedron._space.positions(read_symbols(chosen, polyhedron.variables))


def run(arguments: argparse.Namespace) -> Report:
    source = load(arguments.input)
    polyhedron = polyhedra.read_polyhedron(source, arguments)
    if arguments.onto is not None:
        kept = _positions(polyhedron, arguments.onto)
    elif arguments.eliminate is not None:
        gone = _positions(polyhedron, arguments.eliminate)
        kept = [j for j in range(len(polyhedron.variables)) if j not in gone]
    elif polyhedron._projection is not None:
        kept = list(polyhedron._projection)
    else:
        raise source.error(None, "give --onto or --eliminate, or a file with a `project` line")
    return polyhedra.report(polyhedron.project(kept), False, source, arguments.output)
