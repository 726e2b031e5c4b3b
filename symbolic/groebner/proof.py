"""Proving a basis over Q that came from primes.

Its derivation shows that G lies in the ideal. Exact reduction of the generators and of the pairs
shows that G generates it, and is a Gröbner basis. That second half is spared where the generators'
leading forms are a regular sequence, since their degrees then tell how many leads there can be.
"""

from collections.abc import Callable, Sequence
from operator import ge

from sympy_cones.parallel import Job

from ..modular import random_primes
from .basis import Basis
from .coefficients import WORD_BITS
from .derivation import derived_basis
from .dimension import free_variables
from .division import Divisors, Rows, primitive
from .fglm import standard_monomials
from .orders import Block, Monomial, Order, grevlex, sort_key
from .polynomials import Polynomial, total_degree
from .routes import MAX_FGLM_DIMENSION
from .steps import Support
from .vanishing import Claim, all_hold

# The basis of polynomials in an order, over Q (unproved) for the modulus 0.
Solver = Callable[[Sequence[Polynomial], Order, int], list[Polynomial]]


def _leads(basis: Sequence[Polynomial]) -> list[Monomial]:
    return [polynomial.monomials[0] for polynomial in basis]


def is_basis_above(
    job: Job, basis: Sequence[Polynomial], generators: Sequence[Polynomial], order: Order, bits: int
) -> bool:
    """Whether it is a Gröbner basis whose ideal holds the generators."""
    symbolic, claims = Basis(order, bits), []
    for number in reversed(range(len(basis))):
        job.check()
        symbolic.add_finished(Support(number, list(basis[number].monomials)), True)
    for number, generator in enumerate(generators, len(basis)):
        symbolic.add_generator(Support(number, list(generator.monomials)))
    while symbolic.pending:
        claims.append(Claim(symbolic.select(job)))
    values = {number: p.coefficients for number, p in enumerate([*basis, *generators])}
    return all_hold(job, Rows(values), claims)


def _leading_form(polynomial: Polynomial, prime: int) -> Polynomial:
    degree = total_degree(polynomial)
    terms = {m: c for m, c in zip(*polynomial, strict=True) if sum(m) == degree and c % prime}
    return Polynomial(list(terms), list(terms.values()))


def _are_all_leads(
    job: Job, solve: Solver, leads: list[Monomial], generators: Sequence[Polynomial], order: Order
) -> bool:
    """A regular sequence of forms modulo a prime is one over Q, with the same Hilbert series."""
    size = len(leads[0])
    if len(generators) + len(free_variables(leads, size, job.check)) != size:
        return False
    prime = next(random_primes(job.random, WORD_BITS))
    return _leads(solve([_leading_form(p, prime) for p in generators], order, prime)) == leads


def _directly(
    job: Job, solve: Solver, generators: Sequence[Polynomial], order: Order, bits: int
) -> list[Polynomial]:
    """For a graded order, or homogeneous generators."""
    while True:
        basis = derived_basis(job, generators, order, bits)
        if (
            not any(basis[0].monomials[0])
            or _are_all_leads(job, solve, _leads(basis), generators, order)
            or is_basis_above(job, basis, generators, order, bits)
        ):
            return basis


def _interreduced(job: Job, basis: list[Polynomial], order: Order) -> list[Polynomial]:
    minimal: list[Polynomial] = []
    for member in sorted(basis, key=lambda p: sort_key(order, p.monomials[0])):
        job.check()
        if not any(all(map(ge, member.monomials[0], lead)) for lead in _leads(minimal)):
            minimal.append(member)
    divisors, reduced = Divisors(minimal, order), []
    for lead in reversed(_leads(minimal)):
        _, (monomials, values), scale = divisors.divide(job, Polynomial([lead], [-1]), False)
        reduced.append(Polynomial([lead, *monomials], primitive([scale, *values])))
    return reduced


def _through_homogenisation(
    job: Job, solve: Solver, graded: Sequence[Polynomial], order: Order, bits: int
) -> list[Polynomial]:
    lifted = [Polynomial([(*m, sum(ms[0]) - sum(m)) for m in ms], values) for ms, values in graded]
    found = _directly(job, solve, lifted, (*order, Block(1)), bits)
    return _interreduced(job, [Polynomial([m[:-1] for m in ms], cs) for ms, cs in found], order)


def _dimension(job: Job, basis: list[Polynomial]) -> int | None:
    standard = standard_monomials(job, _leads(basis), MAX_FGLM_DIMENSION)
    return None if standard is None else len(standard)


def proved_basis(
    job: Job, solve: Solver, generators: Sequence[Polynomial], order: Order, bits: int
) -> list[Polynomial]:
    """With finitely many solutions only grevlex is derived, and counting does the rest."""
    if len(order) == 1:
        return _directly(job, solve, generators, order, bits)
    proved = _directly(job, solve, generators, grevlex(sum(block.size for block in order)), bits)
    if not any(proved[0].monomials[0]):
        return proved
    while (dimension := _dimension(job, proved)) is not None:
        found = solve(generators, order, 0)
        if _dimension(job, found) == dimension and is_basis_above(
            job, found, generators, order, bits
        ):
            return found
    return _through_homogenisation(job, solve, proved, order, bits)
