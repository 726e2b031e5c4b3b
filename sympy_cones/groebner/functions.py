"""The public functions."""

from collections.abc import Iterable
from typing import Any

import sympy

from sympy_cones.parallel import InputError, Job, collective

from ..inputs import Backend, Constraints, Domain, MonomialOrder, Variables
from ..reading.problems import require_free_arguments
from ..reading.symbols import atoms_of, listed, symbols_in
from ..reading.variables import read_symbols
from .computing import PLAIN_ARGUMENTS, computed, read_polynomials
from .result import GroebnerBasis


def basis_of(
    job: Job, source: Any, gens: Any, blocks: Any, certify: bool, arguments: dict[str, Any]
) -> GroebnerBasis:
    return GroebnerBasis._of(computed(job, source, gens, blocks, certify, arguments))


@collective
def groebner_parallel(
    F: Constraints,
    *gens: Variables,
    order: MonomialOrder = "lex",
    blocks: Iterable[Variables] | None = None,
    modulus: int | None = None,
    domain: Domain | None = None,
    certify: bool = False,
    polys: bool | None = None,
    n_jobs: int | None = None,
    backend: Backend = None,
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
    arguments = dict(zip(PLAIN_ARGUMENTS, (order, modulus, domain, polys), strict=True)) | others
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


def _with_inverses(item: Any, inverses: dict[Any, Any]) -> Any:
    """With a variable, noted in ``inverses``, for the inverse of each denominator."""
    if isinstance(item, sympy.Pow) and item.exp.is_Integer and item.exp < 0 and symbols_in(item):
        base = _with_inverses(item.base, inverses)
        return inverses.setdefault(base, sympy.Dummy("u")) ** -item.exp
    if not isinstance(item, sympy.Add | sympy.Mul | sympy.Eq | sympy.Pow):
        return item
    if item.is_Pow and not item.exp.is_Integer:
        return item
    parts = tuple(_with_inverses(part, inverses) for part in item.args)
    if parts == item.args:
        return item
    return parts[0] - parts[1] if isinstance(item, sympy.Eq) else item.func(*parts)


@collective
def eliminate(
    F: Constraints,
    variables: Variables,
    *,
    modulus: int | None = None,
    certify: bool = False,
    n_jobs: int | None = None,
    backend: Backend = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> list[Any]:
    """Generators of the part of the ideal that is free of these variables.

    They are its reduced grevlex basis in all the other symbols. Quotients may occur, and their
    poles are no solutions.

    >>> from sympy.abc import t, x, y
    >>> eliminate([x - t**2, y - t**3], t)
    [x**3 - y**2]
    """
    with Job(n_jobs, backend, time_limit, progress) as job:
        variables = listed(variables)
        if variables is None:
            raise InputError("name the variables to eliminate")
        given = read_polynomials(F, (), variables, modulus)
        items = [item.as_expr() if isinstance(item, sympy.Poly) else item for item in given.items]
        symbols = atoms_of(items).union(given.variables)
        gone = read_symbols(variables, symbols)
        kept = [x for x in given.with_others(symbols) if x not in gone]
        require_free_arguments(kept, gone)
        inverses: dict[Any, Any] = {}
        items = [_with_inverses(item, inverses) for item in items]
        items += [inverse * denominator - 1 for denominator, inverse in inverses.items()]
        gone = [*inverses.values(), *gone]
        system = items if inverses else given.items
        return list(eliminated(job, system, gone, kept, certify, given.modulus).values())
