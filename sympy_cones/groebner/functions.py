"""The public functions."""

from typing import Any

from ..parallel import Job
from ..symbolic.groebner import groebner_basis
from .ideal import read_ideal
from .result import GroebnerBasis


def groebner_parallel(
    F: Any,
    *gens: Any,
    order: Any = "lex",
    blocks: Any = None,
    modulus: int | None = None,
    domain: Any = None,
    polys: bool | None = None,
    n_jobs: int | None = None,
    backend: Any = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> GroebnerBasis:
    """The reduced Gröbner basis of ``F``, equal to what ``sympy.groebner`` returns.

    ``F`` holds polynomials or equations, or is a PolynomialSystem. ``order`` is lex, grlex or
    grevlex. ``blocks`` lists groups of generators, greatest first, each ordered by grevlex (or
    grlex if ``order`` says so). Coefficients are rational, or taken modulo the prime ``modulus``.

    >>> from sympy.abc import x, y
    >>> groebner_parallel([x**2 + y**2 - 1, x - 2*y], x, y)
    GroebnerBasis([x - 2*y, 5*y**2 - 1], x, y, domain='ZZ', order='lex')
    >>> groebner_parallel([x**2 + 1, x*y - 1], x, y, modulus=2).exprs
    [x + y, y**2 + 1]
    """
    with Job(n_jobs, backend, time_limit, progress) as job:
        ideal = read_ideal(job, F, gens, order, blocks, modulus, domain, polys)
        reduced = groebner_basis(job, ideal.generators, ideal.order, ideal.modulus)
    return GroebnerBasis.from_engine(reduced, ideal.positions, ideal.options)
