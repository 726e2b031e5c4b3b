"""Polynomials at the points of a parametrisation, exactly."""

from collections.abc import Sequence
from functools import partial, reduce
from typing import Any

from flint import fmpq_poly, fmpz, fmpz_poly, nmod_poly

from sympy_cones.parallel import Job

from ..groebner import Monomial, Polynomial
from ..groebner.polynomials import total_degree
from ..modular import random_primes
from .portable import Portable

# A product of polynomials, for each bit of the result.
BIT_SECONDS = 5e-9


def own_numerator(eliminant: fmpq_poly) -> fmpq_poly:
    """That of t itself: t·eliminant′, reduced modulo the eliminant."""
    return eliminant.derivative().left_shift(1) - eliminant.degree() * eliminant


def substitution_seconds(system: Sequence[Polynomial], degree: int, height: int) -> float:
    """An estimate of ``solves``."""
    sizes = (total_degree(p) ** 2 * (len(p.monomials) / 8 + total_degree(p)) for p in system)
    return BIT_SECONDS * degree * height * sum(sizes)


def _value(job: Job, terms: dict[Monomial, int], values: Sequence[Any]) -> Any:
    """Horner's scheme, in the last variable first. Its coefficients are forms of lower degree."""
    total = values[0] * 0
    if sum(next(iter(terms))) <= 1:
        return sum((c * values[m.index(1)] if any(m) else c for m, c in terms.items()), total)
    last = max(k for m in terms for k, e in enumerate(m) if e)
    groups: dict[int, dict[Monomial, int]] = {}
    for m, c in terms.items():
        groups.setdefault(m[last], {})[m[:last]] = c
    for power in range(max(groups), -1, -1):
        job.check()
        total *= values[last]
        if power in groups:
            total += _value(job, groups[power], values)
    return total


def _at(job: Job, polynomial: Polynomial, values: Sequence[Any]) -> Any:
    """Times a power of the last value, which is the others' denominator."""
    degree = total_degree(polynomial)
    terms = {(*m, degree - sum(m)): int(c) for m, c in zip(*polynomial, strict=True)}
    return _value(job, terms, values)


def _over_integers(eliminant: fmpq_poly, numerators: Sequence[fmpq_poly]) -> list[fmpz_poly]:
    common = reduce(fmpz.lcm, (part.denom() for part in numerators), eliminant.denom())
    return [(part * common).numer() for part in (*numerators, eliminant.derivative())]


def _vanishes(
    given: Portable[tuple[fmpz_poly, list[fmpz_poly]]], job: Job, polynomial: Polynomial
) -> bool:
    """The divisor is primitive, so by Gauss's lemma the quicker division over Z tells."""
    divisor, values = given.value
    return not _at(job, polynomial, values) % divisor


def away_from(
    job: Job,
    polynomials: Sequence[Polynomial],
    eliminant: fmpq_poly,
    numerators: Sequence[fmpq_poly],
) -> fmpz_poly:
    """The eliminant's factor at whose points none of them is 0. A prime shows most not to be."""
    rest, values = eliminant.numer(), _over_integers(eliminant, numerators)
    prime = next(random_primes(job.random, 61, int(eliminant.denom())))
    image, *images = (nmod_poly(part, prime) for part in (rest, *values))
    for polynomial in polynomials:
        if _at(job, polynomial, images).gcd(image).degree():
            rest //= rest.gcd(_at(job, polynomial, values))
    return rest


def solves(
    job: Job, system: Sequence[Polynomial], eliminant: fmpq_poly, numerators: Sequence[fmpq_poly]
) -> bool:
    """Whether each root t, all simple, gives a solution whose last coordinate is t."""
    whole = eliminant.numer()
    if numerators[-1] != own_numerator(eliminant):
        return False
    if whole.gcd(whole.derivative()).degree():
        return False
    seconds = substitution_seconds(system, whole.degree(), whole.height_bits())
    task = partial(_vanishes, Portable((whole, _over_integers(eliminant, numerators))))
    return all(job.map(task, system, seconds, holds_gil=True))
