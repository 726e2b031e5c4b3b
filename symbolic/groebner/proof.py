"""Proving a basis over Q that came from primes.

Exact reduction shows that G is a Gröbner basis whose ideal holds the generators. The other
inclusion is Arnold's theorem, for homogeneous ideals: reduction modulo p can only raise the
Hilbert function, so if G has the leading monomials of a basis modulo p, the two ideals are equal.

Where each generator lowers the dimension, their degrees alone give the Hilbert function. Then it is
enough that G lies in their ideal, which takes one reduction for each member.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import ge

from sympy_cones.parallel import Job

from ..modular import random_primes
from .basis import Basis
from .coefficients import WORD_BITS
from .dimension import free_variables
from .division import Divisors, Rows, primitive
from .fglm import standard_monomials
from .orders import Block, Monomial, Order, grevlex, sort_key
from .polynomials import Polynomial
from .routes import MAX_FGLM_DIMENSION
from .steps import Matrix, Support
from .vanishing import all_vanish, are_needed

# The basis of polynomials in an order, over Q (unproved) for the modulus 0.
Solver = Callable[[Sequence[Polynomial], Order, int], list[Polynomial]]
# The rows of these pivots follow from the others; or for None, the others from the pivots' rows.
Claim = tuple[Matrix, list[int] | None]

# An entry of a matrix, for each row to be reduced and word of the coefficients.
ENTRY_SECONDS = 5e-9


def _leads(basis: Sequence[Polynomial]) -> list[Monomial]:
    return [polynomial.monomials[0] for polynomial in basis]


def _matrices(
    job: Job, basis: list[Polynomial], generators: Sequence[Polynomial], order: Order, bits: int
) -> Iterator[tuple[int, Matrix]]:
    """Of pairs and generators, each with its last column's degree. Offsets number the polynomials."""
    symbolic = Basis(order, bits)
    for number in reversed(range(len(basis))):
        job.check()
        symbolic.add_finished(Support(number, basis[number].monomials), True)
    for number, generator in enumerate(generators, len(basis)):
        symbolic.add_generator(Support(number, generator.monomials))
    while symbolic.pending:
        matrix = symbolic.select(job)
        yield sum(symbolic.monomials(matrix.width - 1)[0]), matrix


def _holds(polynomials: list[Polynomial], job: Job, claim: Claim) -> bool:
    (matrix, pivots), values = claim, Rows(polynomials)
    if pivots is None:
        return all_vanish(job, matrix, values)
    return are_needed(job, matrix, values, pivots)


def _all_hold(
    job: Job, polynomials: list[Polynomial], claims: list[Claim]
) -> bool:
    words = 1 + int(polynomials[0].coefficients[0]).bit_length() // 64
    seconds = ENTRY_SECONDS * words * sum(len(m.columns) * m.targets for m, _ in claims)
    return all(job.map(partial(_holds, polynomials), claims, seconds))


def _is_basis_above(
    job: Job, basis: list[Polynomial], generators: Sequence[Polynomial], order: Order, bits: int
) -> bool:
    matrices = _matrices(job, basis, generators, order, bits)
    return _all_hold(job, [*basis, *generators], [(matrix, None) for _, matrix in matrices])


def _lies_inside(
    job: Job, basis: list[Polynomial], generators: Sequence[Polynomial], order: Order, bits: int
) -> bool:
    """For homogeneous ones, by induction: a degree's other rows come from lower members."""
    degrees = [sum(lead) for lead in _leads(basis)]
    missing, claims = Counter(degrees), list[Claim]()
    for degree, matrix in _matrices(job, basis, generators, order, bits):
        numbers = enumerate(matrix.rows[: matrix.pivots, 2].tolist())
        members = [pivot for pivot, number in numbers if degrees[number] == degree]
        if len(members) != missing.pop(degree, 0):
            return False
        if members:
            claims.append((matrix, members))
        if not missing:
            break
    return not missing and _all_hold(job, [*basis, *generators], claims)


def _is_homogeneous_basis(
    job: Job, basis: list[Polynomial], generators: Sequence[Polynomial], order: Order, bits: int
) -> bool:
    """Given that it has the leads of the basis modulo a prime."""
    leads = _leads(basis)
    size = len(leads[0])
    is_regular = any(leads[0]) and len(generators) + len(free_variables(leads, size, job.check)) == size
    return (_lies_inside if is_regular else _is_basis_above)(job, basis, generators, order, bits)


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
        if _leads(found) == _leads(image) and _is_homogeneous_basis(job, found, lifted, wider, bits):
            break
    affine = [Polynomial([m[:-1] for m in monomials], values) for monomials, values in found]
    if len(order) == 1 and not any(lead[-1] for lead in _leads(found)):
        return affine
    return _interreduced(job, affine, order)


def _dimension(job: Job, basis: list[Polynomial]) -> int | None:
    standard = standard_monomials(job, _leads(basis), MAX_FGLM_DIMENSION)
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
