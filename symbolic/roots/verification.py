"""Exact proofs that a parametrisation's points solve a system, and that none is missing."""

from collections.abc import Sequence
from functools import partial

from flint import fmpq_mpoly_ctx, fmpq_poly, fmpz_poly

from sympy_cones.parallel import Job

from ..groebner import Monomial, Polynomial, grevlex, groebner_basis
from ..groebner.division import Divisors
from ..groebner.fglm import standard_monomials
from ..groebner.orders import shifted
from ..groebner.polynomials import from_flint, to_flint
from .heights import total_degree
from .portable import Portable

# A product of polynomials, for each bit of the result.
BIT_SECONDS = 5e-9


def substitution_seconds(system: Sequence[Polynomial], degree: int, height: int) -> float:
    """An estimate of ``solves``."""
    sizes = (total_degree(p) ** 2 * (len(p.monomials) / 8 + total_degree(p)) for p in system)
    return BIT_SECONDS * degree * height * sum(sizes)


def _value(job: Job, terms: dict[Monomial, int], values: Sequence[fmpz_poly]) -> fmpz_poly:
    """Horner's scheme, in the last variable first. Its coefficients are forms of lower degree."""
    if sum(next(iter(terms))) <= 1:
        return sum(
            (c * values[m.index(1)] if any(m) else fmpz_poly([c]) for m, c in terms.items()),
            fmpz_poly(),
        )
    last = max(k for m in terms for k, e in enumerate(m) if e)
    groups: dict[int, dict[Monomial, int]] = {}
    for m, c in terms.items():
        groups.setdefault(m[last], {})[m[:last]] = c
    total = fmpz_poly()
    for power in range(max(groups), -1, -1):
        job.check()
        total *= values[last]
        if power in groups:
            total += _value(job, groups[power], values)
    return total


def _vanishes(
    given: Portable[tuple[fmpz_poly, list[fmpz_poly]]], job: Job, polynomial: Polynomial
) -> bool:
    """The divisor is primitive, so by Gauss's lemma the quicker division over Z tells."""
    (divisor, values), degree = given.value, total_degree(polynomial)
    terms = {(*m, degree - sum(m)): int(c) for m, c in zip(*polynomial, strict=True)}
    return not _value(job, terms, values) % divisor


def solves(
    job: Job, system: Sequence[Polynomial], eliminant: fmpq_poly, numerators: Sequence[fmpq_poly]
) -> bool:
    """Whether each root t, all simple, gives a solution whose last coordinate is t."""
    slope, whole = eliminant.derivative(), eliminant.numer()
    if numerators[-1] != slope.left_shift(1) - eliminant.degree() * eliminant:
        return False
    if whole.gcd(whole.derivative()).degree():
        return False
    common = eliminant.denom()
    for numerator in numerators:
        common = common.lcm(numerator.denom())
    values = [(part * common).numer() for part in (*numerators, slope)]
    seconds = substitution_seconds(system, whole.degree(), whole.height_bits())
    task = partial(_vanishes, Portable((whole, values)))
    return all(job.map(task, system, seconds, holds_gil=True))


def _equations(eliminant: fmpq_poly, numerators: Sequence[fmpq_poly]) -> list[Polynomial]:
    one, last, slope = (0,) * len(numerators), len(numerators) - 1, eliminant.derivative()

    def terms(polynomial: fmpz_poly, base: Monomial) -> dict[Monomial, int]:
        return {shifted(base, last, k): int(c) for k, c in enumerate(polynomial.coeffs()) if c}

    found = [terms(eliminant.numer(), one)]
    for k, above in enumerate(numerators[:-1]):
        left = terms(slope.numer() * above.denom(), shifted(one, k))
        found.append(left | terms(-above.numer() * slope.denom(), one))
    return [Polynomial(list(its), list(its.values())) for its in found]


def misses_none(
    job: Job,
    basis: Sequence[Polynomial],
    form: Sequence[Polynomial],
    eliminant: fmpq_poly,
    numerators: Sequence[fmpq_poly],
    multiplicity: int,
) -> bool:
    """Whether the common zeros of a basis are no more than the eliminant's roots.

    The parametrisation's own basis is guessed. Its members must be nilpotent, and then its leads
    bound the solutions. ``form`` holds the equation of t, if that is one more variable.
    """
    size, wide = len(basis[0].monomials[0]), len(numerators)
    padding = (0,) * (wide - size)
    given = [Polynomial([m + padding for m in ms], cs) for ms, cs in basis]
    given += [*form, *_equations(eliminant, numerators)]
    radical = groebner_basis(job, given, grevlex(wide)).polynomials
    if not standard_monomials(job, [p.monomials[0] for p in radical], eliminant.degree()):
        return False
    ring, divisors = fmpq_mpoly_ctx.get(("x", wide), "degrevlex"), Divisors(basis, grevlex(size))
    *others, last = ring.gens()
    values = [*others, sum((to_flint(p, ring) for p in form), last)]
    for k, member in enumerate(radical):
        job.report("multiple solutions", k, len(radical))
        power = to_flint(member, ring).compose(*values)
        for _ in range(1 + multiplicity.bit_length()):
            monomials, coefficients = from_flint(power)
            rest = divisors.remainder(job, Polynomial([m[:size] for m in monomials], coefficients))
            if not rest.monomials:
                break
            power = to_flint(Polynomial([m + padding for m in rest[0]], rest[1]), ring) ** 2
        else:
            return False
    return True
