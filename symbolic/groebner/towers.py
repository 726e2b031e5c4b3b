"""Number fields as towers: the reduced lex basis of the relations among some algebraic numbers.

The ring's order is lex, and a number that is adjoined later is an earlier variable. Each number
keeps a variable, so results are written in the given numbers and their relations stay sparse. A
primitive element, which the solver of equations builds, would lose both.
"""

import math
import operator
from collections.abc import Callable, Sequence
from functools import partial, reduce

from flint import acb, acb_poly, fmpq, fmpq_mat, fmpq_mpoly, fmpq_poly

from sympy_cones.parallel import Job, isolated

from ..roots.portable import Portable
from ..roots.precision import at_precision
from .fglm import standard_monomials
from .fields import FieldCoefficients
from .orders import Monomial, lex
from .polynomials import Polynomial, as_integers, from_flint, laid_out, read_off, to_flint
from .routes import direct
from .widths import widening

# A characteristic polynomial of this degree takes about a second.
MAX_ALGEBRA_DIMENSION = 128
CHARPOLY_SECONDS = 5e-9  # times the fourth power of the dimension
# Square roots are compared in every combination, 2**12 of which take 5 ms.
MAX_SQUARE_ROOTS = 12
# Without a repeated root, the first or second linear form nearly always separates the roots.
MAX_FORMS = 8
# A power of a number is reduced one step at a time, which takes about 0.2 s at this exponent.
MAX_POWER = 10_000
PRECISIONS = (64, 256, 2048, 16384)


class Unsettled(Exception):
    """The field is too large, or the number cannot be told from its conjugates."""


def normal_form(polynomial: fmpq_mpoly, tower: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
    for relation in tower:
        if any(
            e > MAX_POWER
            for e, k in zip(polynomial.degrees(), relation.monomial(0), strict=True)
            if k
        ):
            raise Unsettled
        polynomial %= relation
    return polynomial


def _tower(job: Job, relations: Sequence[fmpq_mpoly]) -> list[fmpq_mpoly]:
    ring = relations[0].context()
    start, generators = laid_out(list(map(from_flint, relations)))

    def compute(bits: int) -> list[Polynomial]:
        exact = FieldCoefficients(list(map(fmpq, start)))
        return read_off(exact, direct(job, exact, generators, lex(ring.nvars()), bits), 0)

    return [to_flint(member, ring) for member in widening(compute)]


def _are_independent_roots(relations: Sequence[fmpq_mpoly]) -> bool:
    """Square roots of rationals are, unless some of the radicands multiply to a square."""
    if len(relations) > MAX_SQUARE_ROOTS:
        return False
    products = [1]
    for relation in relations:
        if sum(relation.monomial(0)) == 1:
            continue  # it adds nothing to the field
        if list(map(sum, relation.monoms())) != [2, 0]:
            return False
        radicand = -math.prod(as_integers(relation.coeffs(), 0))
        products += [radicand * product for product in products]
    return not any(n >= 0 and math.isqrt(n) ** 2 == n for n in products[1:])


def _charpoly_factors(rows: list[list[fmpq]]) -> Portable[list[tuple[fmpq_poly, int]]]:
    return Portable(fmpq_mat(rows).charpoly().factor()[1])


def _factors(
    job: Job, form: fmpq_mpoly, tower: list[fmpq_mpoly], standard: list[Monomial]
) -> list[tuple[fmpq_poly, int]]:
    """Those of the characteristic polynomial of multiplication by the form."""
    rows = []
    for monomial in standard:
        job.check()
        image = normal_form(form * form.context().term(exp_vec=monomial), tower).to_dict()
        rows.append([image.get(other, fmpq(0)) for other in standard])
    return isolated(CHARPOLY_SECONDS * len(rows) ** 4, _charpoly_factors, rows).value


def vanishing_on(polynomials: list[fmpq_poly], ball: acb, precision: int) -> list[fmpq_poly]:
    """Those that may be 0 in the ball."""
    exactly = partial(at_precision, precision)
    return [f for f in polynomials if exactly(exactly(acb_poly, f), ball).contains(0)]


def adjoined(
    job: Job, tower: list[fmpq_mpoly], equation: fmpq_mpoly, enclose: Callable[[int], list[acb]]
) -> list[fmpq_mpoly]:
    """The tower with one more number, a simple root of the equation.

    ``enclose`` gives balls of a given precision around all the numbers, the new one first.
    The roots of a linear form's characteristic polynomial tell the conjugates apart.
    """
    ring, tower = equation.context(), [equation, *tower]
    if sum(map(bool, equation.monomial(0))) > 1:  # its leading coefficient is to be inverted
        tower = _tower(job, tower)
    if _are_independent_roots(tower):
        return tower
    leads = [tuple(map(int, relation.monomial(0))) for relation in tower]
    places = [lead.index(sum(lead)) for lead in leads]
    units = [tuple(int(i == k) for i in range(ring.nvars())) for k in range(ring.nvars())]
    others = [unit for k, unit in enumerate(units) if k not in places]
    if (standard := standard_monomials(job, leads + others, MAX_ALGEBRA_DIMENSION)) is None:
        raise Unsettled
    for base in range(1, MAX_FORMS + 1):
        weights = [base**k for k in range(len(tower))]
        form = ring.from_dict({units[k]: w for w, k in zip(weights, places, strict=True)})
        found = _factors(job, form, tower, standard)
        if all(power == 1 for _, power in found):
            break
    else:
        raise Unsettled
    if len(found) == 1:
        return tower
    factors = [factor for factor, _ in found]
    for precision in PRECISIONS:
        job.check()
        exactly = partial(at_precision, precision)
        terms = map(partial(exactly, operator.mul), enclose(precision), weights)
        factors = vanishing_on(factors, reduce(partial(exactly, operator.add), terms), precision)
        if len(factors) == 1:
            value = ring.constant(0)
            for coefficient in reversed(factors[0].coeffs()):
                value = normal_form(value * form + coefficient, tower)
            return _tower(job, [*tower, value])
    raise Unsettled
