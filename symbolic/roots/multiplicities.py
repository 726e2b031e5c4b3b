"""The proof that no solution is missing, where some are multiple.

With multiplicity there are at most so many. A basis that holds the system, and vanishes only at the
multiple points that were found, shows that these take up all that the simple ones leave over.
"""

import math
from collections.abc import Sequence

from flint import fmpq_mpoly_ctx, fmpq_poly, fmpz_poly, nmod_poly

from sympy_cones.parallel import Job

from ..groebner import Monomial, Polynomial, grevlex, groebner_basis
from ..groebner.derivation import derived_basis
from ..groebner.division import Divisors
from ..groebner.fglm import standard_monomials
from ..groebner.orders import shifted
from ..groebner.polynomials import from_flint, to_flint
from ..groebner.proof import is_basis_above


def _in_last(*parts: tuple[Monomial, fmpz_poly]) -> Polynomial:
    """The sum of monomials times polynomials in the last variable, t."""
    terms = {
        shifted(base, len(base) - 1, k): int(c)
        for base, polynomial in parts
        for k, c in enumerate(polynomial.coeffs())
        if c
    }
    return Polynomial(list(terms), list(terms.values()))


def _count(job: Job, basis: Sequence[Polynomial], most: int) -> int | None:
    standard = standard_monomials(job, [member.monomials[0] for member in basis], most)
    return None if standard is None else len(standard)


def _are_nilpotent(
    job: Job, polynomials: Sequence[Polynomial], basis: Sequence[Polynomial], index: int
) -> bool:
    size = len(basis[0].monomials[0])
    ring, divisors = fmpq_mpoly_ctx.get(("x", size), "degrevlex"), Divisors(basis, grevlex(size))
    for k, power in enumerate(polynomials):
        job.report("multiple solutions", k, len(polynomials))
        for _ in range(1 + index.bit_length()):
            if not (rest := divisors.remainder(job, power)).monomials:
                break
            power = from_flint(to_flint(rest, ring) ** 2)
        else:
            return False
    return True


def multiple_part(factors: Sequence[fmpz_poly], minimal: nmod_poly) -> tuple[fmpz_poly, fmpz_poly]:
    """The factors that t's minimal polynomial repeats modulo a prime: once, and as often."""
    powers = []
    for factor in factors:
        image, rest, exponent = nmod_poly(factor, minimal.modulus()), minimal, 0
        while image.degree() > 0 and not rest % image:
            rest, exponent = rest // image, exponent + 1
        powers += [(factor, exponent)] * (exponent > 1)
    one = fmpz_poly([1])
    return (
        math.prod((factor for factor, _ in powers), start=one),
        math.prod((factor**exponent for factor, exponent in powers), start=one),
    )


def misses_none(
    job: Job,
    system: Sequence[Polynomial],
    eliminant: fmpq_poly,
    numerators: Sequence[fmpq_poly],
    repeated: tuple[fmpz_poly, fmpz_poly],
    spare: int,
    bits: int,
) -> bool:
    """Given that the system has at most ``spare`` more solutions, counted with multiplicity.

    ``repeated`` is the eliminant's ``multiple_part``.
    """
    size, whole, slope = len(numerators), eliminant.numer(), eliminant.derivative()
    one, order = (0,) * size, grevlex(size)
    multiple, power = repeated
    if multiple == whole:  # Members of the ideal will do, and are quicker to prove.
        basis = derived_basis(job, system, order, bits)
    else:
        held, count = [*system, _in_last((one, power))], multiple.degree() + spare
        basis = groebner_basis(job, held, order).polynomials
        if _count(job, basis, count) != count or not is_basis_above(job, basis, held, order, bits):
            return False
    # The points' own basis is guessed. If its members are nilpotent, its leads bound the zeros.
    points = [_in_last((one, multiple))] + [
        _in_last((shifted(one, k), slope.numer() * g.denom()), (one, -g.numer() * slope.denom()))
        for k, g in enumerate(numerators[:-1])
    ]
    radical = groebner_basis(job, [*basis, *points], order).polynomials
    is_few = _count(job, radical, multiple.degree()) is not None
    return is_few and _are_nilpotent(job, radical, basis, spare + 1)
