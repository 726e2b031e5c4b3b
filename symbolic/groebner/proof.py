"""Proving a basis over Q that came from primes.

Exact reduction shows that G is a Gröbner basis whose ideal holds the generators. The other
inclusion is Arnold's theorem, for homogeneous ideals: reduction modulo p can only raise the
Hilbert function, so if G has the leading monomials of a basis modulo p, the two ideals are equal.
"""

from collections.abc import Callable, Sequence

import gmpy2

from sympy_cones.parallel import Job

from ..modular import random_primes
from .basis import Basis
from .coefficients import WORD_BITS
from .f4 import interreduce
from .fglm import standard_monomials
from .fields import FieldCoefficients
from .orders import Block, Order, grevlex
from .polynomials import Polynomial, laid_out, read_off
from .routes import MAX_FGLM_DIMENSION, direct
from .steps import Support

# The basis of polynomials in an order, over Q (unproved) for the modulus 0.
Solver = Callable[[Sequence[Polynomial], Order, int], list[Polynomial]]


def _exact_coefficients(
    polynomials: Sequence[Polynomial],
) -> tuple[FieldCoefficients, list[Support]]:
    start, supports = laid_out(polynomials)
    values = list(map(gmpy2.mpq, start))
    for offset, monomials in supports:
        span = slice(offset, offset + len(monomials))
        values[span] = [value / start[offset] for value in values[span]]
    return FieldCoefficients(values), supports


def _as_lists(polynomials: Sequence[Polynomial]) -> list[tuple[list[object], list[int]]]:
    return [(list(monomials), list(map(int, values))) for monomials, values in polynomials]


def _is_basis_above(
    job: Job, basis: list[Polynomial], generators: Sequence[Polynomial], order: Order, bits: int
) -> bool:
    coefficients, supports = _exact_coefficients([*basis, *generators])
    reduced = direct(job, coefficients, supports, order, bits)
    return _as_lists(read_off(coefficients, reduced, 0)) == _as_lists(basis)


def _through_homogenisation(
    job: Job, solve: Solver, generators: Sequence[Polynomial], order: Order, bits: int
) -> list[Polynomial]:
    lifted, wider = [], (*order, Block(1))
    for monomials, values in generators:
        degree = max(map(sum, monomials))
        lifted.append(Polynomial([(*m, degree - sum(m)) for m in monomials], values))
    for prime in random_primes(job.random, WORD_BITS):
        if any(int(c) % prime == 0 for _, values in lifted for c in values):
            continue
        found, image = solve(lifted, wider, 0), solve(lifted, wider, prime)
        leads = ([p.monomials[0] for p in polynomials] for polynomials in (found, image))
        if next(leads) == next(leads) and _is_basis_above(job, found, lifted, wider, bits):
            break
    coefficients, supports = _exact_coefficients(found)
    basis = Basis(order, bits)
    for offset, monomials in reversed(supports):
        basis.add_finished(Support(offset, [m[:-1] for m in monomials]))
    return read_off(coefficients, interreduce(job, coefficients, basis), 0)


def _dimension(job: Job, basis: list[Polynomial]) -> int | None:
    standard = standard_monomials(job, [p.monomials[0] for p in basis], MAX_FGLM_DIMENSION)
    return None if standard is None else len(standard)


def proved_basis(
    job: Job, solve: Solver, generators: Sequence[Polynomial], order: Order, bits: int
) -> list[Polynomial]:
    """With finitely many solutions only grevlex is homogenised, and counting does the rest."""
    if len(order) > 1:
        graded = grevlex(sum(block.size for block in order))
        proved = _through_homogenisation(job, solve, generators, graded, bits)
        if not any(proved[0].monomials[0]):
            return proved
        while (dimension := _dimension(job, proved)) is not None:
            found = solve(generators, order, 0)
            if _dimension(job, found) == dimension and _is_basis_above(
                job, found, generators, order, bits
            ):
                return found
        generators = proved
    return _through_homogenisation(job, solve, generators, order, bits)
