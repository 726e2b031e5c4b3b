"""``sympy-cones groebner``: the reduced Gröbner basis of polynomials."""

import argparse
import re
from typing import Any

from flint import fmpq

from .. import formats
from ..formats import ms
from ..formats.source import Source
from ..groebner import GroebnerBasis, groebner_parallel
from ..groebner.orders import NAMES
from ..parallel import InputError
from .common import Report, job_options, load, parse_text

# A line of names and then a bare number: msolve's format, where no extension tells.
_MS_HEADER = re.compile(r"\s*\w[\w, \t]*\n\s*\d+[ \t]*\n")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--variables", metavar="X,Y,…", help="the generators, greatest first")
    parser.add_argument("--order", choices=NAMES, default="grevlex", help="default: grevlex")
    parser.add_argument("--blocks", metavar="X,Y;Z;…", help="a block order, greatest block first")
    parser.add_argument("--modulus", type=int, metavar="P", help="compute modulo this prime")


def _polynomials(source: Source) -> Any:
    if formats.extension(source.name) == ".ms" or _MS_HEADER.match(source.text):
        return ms.parse(source)
    if not (items := parse_text(source)):
        raise source.error(None, "there are no polynomials")
    return items


def _written(basis: GroebnerBasis) -> list[str]:
    """Each polynomial with its leading term first. SymPy's printer is slow, and sorts otherwise."""
    names, lines = [str(symbol) for symbol in basis.gens], []
    for terms in basis.terms():
        words = []
        for monomial, (p, q) in terms:
            powers = zip(names, monomial, strict=True)
            factors = [name if e == 1 else f"{name}**{e}" for name, e in powers if e]
            if abs(p) != q or not factors:
                factors.insert(0, str(fmpq(abs(p), q)))
            words += ["-" if p < 0 else "+", "*".join(factors)]
        lines.append(" ".join(words[1:]))  # the lead is positive
    return lines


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


def run(arguments: argparse.Namespace) -> Report:
    source = load(arguments.input)
    polynomials = _polynomials(source)
    try:
        basis = groebner_parallel(
            polynomials,
            arguments.variables or (),
            order=arguments.order,
            blocks=arguments.blocks.split(";") if arguments.blocks else None,
            modulus=arguments.modulus,
            **job_options(arguments),
        )
    except InputError as error:
        raise source.error(None, str(error)) from None
    return Report(lambda: "\n".join(_written(basis)) or "0", lambda: _data(basis))
