"""``sympy-cones groebner``: the reduced Gröbner basis of polynomials."""

import argparse
import re
from typing import Any

from sympy_cones.parallel import InputError

from .. import formats
from ..boolean import boolean_groebner
from ..display.printing import text
from ..equations import eliminate, real_solutions
from ..formats import ms
from ..formats.source import Source
from ..groebner import GroebnerBasis, groebner_parallel
from ..groebner.orders import NAMES
from ..groebner.writing import written
from .common import Report, job_options, load, parse_text, solutions_report

# A line of names and then a bare number: msolve's format, where no extension tells.
_MS_HEADER = re.compile(r"\s*\w[\w, \t]*\n\s*\d+[ \t]*\n")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--variables", metavar="X,Y,…", help="the generators, greatest first")
    parser.add_argument("--order", choices=NAMES, default="grevlex", help="default: grevlex")
    parser.add_argument("--blocks", metavar="X,Y;Z;…", help="a block order, greatest block first")
    parser.add_argument("--modulus", type=int, metavar="P", help="compute modulo this prime")
    parser.add_argument("--certify", action="store_true", help="prove a basis over Q")
    task = parser.add_mutually_exclusive_group()
    task.add_argument("-o", "--output", metavar="FILE", help="write the basis to an .ms file")
    task.add_argument("--eliminate", metavar="X,Y,…", help="the part of the ideal without these")
    task.add_argument("--radical", metavar="F", help="whether F vanishes at every solution")
    task.add_argument("--real", action="store_true", help="list the real solutions")
    task.add_argument("--boolean", action="store_true", help="work in the Boolean ring")
    parser.add_argument("--tolerance", metavar="T", help="with --real: rationals this close")
    parser.add_argument("--solutions", action="store_true", help="with --boolean: list them")


def _polynomials(source: Source) -> Any:
    if formats.extension(source.name) == ".ms" or _MS_HEADER.match(source.text):
        return ms.parse(source)
    return parse_text(source, "polynomials")


def _written(basis: GroebnerBasis) -> list[str]:
    if basis._reduced is None:
        return list(map(text, basis.exprs))
    names = list(map(str, basis.gens))
    return [written(terms, names) for terms in basis.terms()]


def _data(basis: GroebnerBasis) -> dict[str, Any]:
    modulus = basis.domain.characteristic()
    return {
        "basis": _written(basis),
        "variables": [str(symbol) for symbol in basis.gens],
        "order": str(basis.order),
        "modulus": str(modulus) if modulus else None,
        "zero_dimensional": basis.is_zero_dimensional,
        "guarantee": basis.guarantee,
    }


def _basis(polynomials: Any, arguments: argparse.Namespace) -> Report:
    basis = groebner_parallel(
        polynomials,
        arguments.variables or (),
        order=arguments.order,
        blocks=arguments.blocks.split(";") if arguments.blocks else None,
        modulus=arguments.modulus,
        certify=arguments.certify,
        **job_options(arguments),
    )
    if arguments.radical is not None:
        found = basis.radical_contains(
            arguments.radical, certify=arguments.certify, **job_options(arguments)
        )
        return Report(lambda: str(found).lower(), lambda: {"in_radical": found})
    if arguments.output is not None:
        formats.write(basis, arguments.output)
        return Report(lambda: f"wrote {arguments.output}", lambda: {"written": arguments.output})
    return Report(lambda: "\n".join(_written(basis)) or "0", lambda: _data(basis))


def _eliminated(polynomials: Any, arguments: argparse.Namespace) -> Report:
    options = {"modulus": arguments.modulus, "certify": arguments.certify}
    found = eliminate(polynomials, arguments.eliminate, **options, **job_options(arguments))
    lines = list(map(text, found))
    return Report(lambda: "\n".join(lines) or "0", lambda: {"basis": lines})


def _real(polynomials: Any, arguments: argparse.Namespace) -> Report:
    if arguments.modulus is not None:
        raise InputError("--real does not go with --modulus")
    options = {"tolerance": arguments.tolerance, **job_options(arguments)}
    return solutions_report(real_solutions(polynomials, arguments.variables or (), **options))


def _boolean(polynomials: Any, arguments: argparse.Namespace) -> Report:
    options = {"order": arguments.order, **job_options(arguments)}
    basis = boolean_groebner(polynomials, arguments.variables or (), **options)
    with basis._options.job() as job:
        if arguments.solutions:
            return solutions_report(
                [{x: int(v) for x, v in s.items()} for s in basis._solutions(job)]
            )
    lines = list(map(text, basis))
    data = {"basis": lines, "variables": list(map(str, basis.gens))}
    return Report(lambda: "\n".join(lines) or "0", lambda: data | {"count": text(basis.count())})


def run(arguments: argparse.Namespace) -> Report:
    if arguments.solutions and not arguments.boolean:
        raise InputError("--solutions goes with --boolean; --real lists real solutions")
    if arguments.tolerance and not arguments.real:
        raise InputError("--tolerance goes with --real")
    source = load(arguments.input)
    polynomials = _polynomials(source)
    answer = _eliminated if arguments.eliminate else _basis
    answer = _real if arguments.real else _boolean if arguments.boolean else answer
    try:
        return answer(polynomials, arguments)
    except InputError as error:
        raise source.error(None, str(error)) from None
