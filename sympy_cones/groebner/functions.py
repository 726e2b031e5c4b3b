"""The public functions."""

from typing import Any

import sympy

from ..parallel import InputError, Job, collective
from ..reading.constraints import flatten
from ..reading.iterables import drawn
from ..reading.polynomials import NotRational
from ..reading.symbols import given_symbols, listed, read_symbols, sort_symbols, symbols_in
from ..symbolic.groebner import groebner_basis
from .domains import general_basis
from .ideal import read_ideal
from .orders import read_order
from .result import GroebnerBasis
from .system import PolynomialSystem

_PLAIN = ("order", "modulus", "domain", "polys")


def _unpacked(source: Any, gens: Any, arguments: dict[str, Any]) -> tuple[Any, list[Any]]:
    """A PolynomialSystem brings its generators and modulus, unless others are given."""
    if not isinstance(source, PolynomialSystem):
        return source, listed(gens)
    if arguments.get("modulus") is None and arguments.get("domain") is None:
        arguments["modulus"] = source.modulus
    return source.polys, listed(gens) or list(source.gens)


def basis_of(
    job: Job, source: Any, gens: Any, blocks: Any, certify: bool, arguments: dict[str, Any]
) -> GroebnerBasis:
    """``arguments`` are those of ``sympy.groebner``."""
    source, gens = _unpacked(source, gens, arguments)
    if not isinstance(blocks, str) and hasattr(blocks, "__iter__"):
        blocks = list(map(listed, drawn(blocks, "the blocks")))
    items = flatten(source, given_symbols([gens, blocks or []]))
    if set(arguments) <= set(_PLAIN) and all(
        isinstance(g, str) or symbols_in(g) == {g} for g in gens
    ):
        try:
            order, *others = map(arguments.get, _PLAIN)
            ideal = read_ideal(job, items, gens, order, blocks, *others)
        except NotRational:
            pass
        else:
            found = groebner_basis(
                job, ideal.generators, ideal.order, ideal.modulus, certify=certify
            )
            return GroebnerBasis.from_engine(found, ideal.positions, ideal.options)
    symbols = set().union(*map(symbols_in, items))
    if blocks is not None:
        blocks = [read_symbols(block, symbols, "generators") for block in blocks]
        gens = gens or [symbol for block in blocks for symbol in block]
    gens = [
        g if isinstance(g, sympy.Expr) else read_symbols(g, symbols, "generators")[0] for g in gens
    ]
    stated = {name: value for name, value in arguments.items() if value is not None}
    stated["order"] = read_order(arguments["order"], blocks, gens)
    return general_basis(job, items, gens, stated, certify)


@collective
def groebner_parallel(
    F: Any,
    *gens: Any,
    order: Any = "lex",
    blocks: Any = None,
    modulus: int | None = None,
    domain: Any = None,
    certify: bool = False,
    polys: bool | None = None,
    n_jobs: int | None = None,
    backend: Any = None,
    time_limit: float | None = None,
    progress: bool | None = None,
    **others: Any,
) -> GroebnerBasis:
    """The reduced Gröbner basis of ``F``, equal to what ``sympy.groebner`` returns.

    ``F`` holds polynomials or equations, or is a PolynomialSystem. ``order`` is lex, grlex or
    grevlex. ``blocks`` lists groups of generators, greatest first, each ordered by grevlex (or
    grlex if ``order`` says so). ``certify`` proves a basis over Q. Other keywords are SymPy's.

    >>> from sympy.abc import x, y
    >>> groebner_parallel([x**2 + y**2 - 1, x - 2*y], x, y)
    GroebnerBasis([x - 2*y, 5*y**2 - 1], x, y, domain='ZZ', order='lex')
    >>> groebner_parallel([x**2 + 1, x*y - 1], x, y, modulus=2).exprs
    [x + y, y**2 + 1]
    """
    arguments = dict(zip(_PLAIN, (order, modulus, domain, polys), strict=True)) | others
    with Job(n_jobs, backend, time_limit, progress) as job:
        return basis_of(job, F, gens, blocks, certify, arguments)


def eliminated(
    job: Job,
    items: Any,
    gone: list[Any],
    kept: list[Any],
    certify: bool = False,
    modulus: Any = None,
) -> dict[tuple[int, ...], Any]:
    """The grevlex basis of the ideal's part in ``kept``, by the exponents of each lead."""
    arguments = {"order": "grevlex", "modulus": modulus, "polys": False}
    basis = basis_of(job, items, gone + kept, [gone, kept], certify, arguments)
    leads = enumerate(basis.leads())
    return {lead[len(gone) :]: basis[k] for k, lead in leads if not any(lead[: len(gone)])}


@collective
def eliminate(
    F: Any,
    variables: Any,
    *,
    modulus: int | None = None,
    certify: bool = False,
    n_jobs: int | None = None,
    backend: Any = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> list[Any]:
    """Generators of the part of the ideal that is free of these variables.

    They are its reduced grevlex basis in all the other symbols.

    >>> from sympy.abc import t, x, y
    >>> eliminate([x - t**2, y - t**3], t)
    [x**3 - y**2]
    """
    arguments = {"modulus": modulus}
    with Job(n_jobs, backend, time_limit, progress) as job:
        source, gens = _unpacked(F, (), arguments)
        variables = listed(variables)
        if variables is None:
            raise InputError("name the variables to eliminate")
        items = flatten(source, [*gens, *given_symbols(variables)])
        symbols = set(gens).union(*map(symbols_in, items))
        gone = read_symbols(variables, symbols)
        kept = [x for x in gens or sort_symbols(symbols) if x not in gone]
        return list(eliminated(job, items, gone, kept, certify, arguments["modulus"]).values())
