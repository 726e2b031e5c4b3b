"""All solutions as the roots of one polynomial: Rouillier's rational univariate representation.

It is guessed from primes and then proved. It must solve the system, exactly, and have as many
distinct roots as a proved bound on the number of solutions.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz_poly, nmod_poly

from sympy_cones.parallel import InputError, Job, LimitError

from ..groebner import Polynomial, grevlex, groebner_basis, lex
from ..groebner.fglm import standard_monomials
from ..modular import RemainderTree, random_primes, reconstruct_rational

# FGLM's limit.
MAX_SOLUTIONS = 4096
PRIME_BITS = 31
# Forms tried before the ideal is suspected of multiple solutions.
TRIES_BEFORE_RADICAL = 3
# Measured seconds for one prime, per squared solution and variable, and besides.
PRIME_SECONDS = 2e-7
START_SECONDS = 1e-3


class Parametrisation(NamedTuple):
    """The solutions are numerators(t) / eliminant′(t) at the roots t, all simple, of eliminant."""

    eliminant: fmpq_poly
    numerators: list[fmpq_poly]


class InfinitelyMany(InputError):
    """The system has positive dimension."""


class TooMany(LimitError):
    """The system has more solutions than MAX_SOLUTIONS."""


class _Counted(NamedTuple):
    """A grevlex basis, and its number of solutions with multiplicity."""

    basis: list[Polynomial]
    solutions: int
    is_proved: bool


def _counted(job: Job, system: Sequence[Polynomial], size: int, certify: bool) -> _Counted:
    found = groebner_basis(job, system, grevlex(size), certify=certify)
    count = _solution_count(job, found.polynomials, size)
    return _Counted(found.polynomials, count, found.guarantee == "proved")


def _solution_count(job: Job, basis: Sequence[Polynomial], size: int) -> int:
    leads = [polynomial.monomials[0] for polynomial in basis]
    if leads and not any(leads[0]):
        return 0
    if not all(any(0 < lead[i] == sum(lead) for lead in leads) for i in range(size)):
        raise InfinitelyMany(
            "the system has positive dimension, so its complex solutions are infinitely many; "
            "real_solutions needs a zero-dimensional one"
        )
    if (standard := standard_monomials(job, leads, MAX_SOLUTIONS)) is None:
        raise TooMany(f"the system has more than {MAX_SOLUTIONS:,} complex solutions")
    return len(standard)


def _last_coefficients(monomials: Sequence[Sequence[int]], values: Sequence[int]) -> list[int]:
    """For terms in the last variable alone."""
    coefficients = [0] * (1 + max((monomial[-1] for monomial in monomials), default=0))
    for monomial, value in zip(monomials, values, strict=True):
        coefficients[monomial[-1]] = int(value)
    return coefficients


def _simple_roots(
    job: Job, basis: Sequence[Polynomial], size: int, certify: bool
) -> Iterator[Polynomial]:
    """For each variable, the squarefree polynomial of its values. These make the ideal radical."""
    for i in range(size):
        moved = [
            Polynomial([(*m[:i], *m[i + 1 :], m[i]) for m in monomials], coefficients)
            for monomials, coefficients in basis
        ]
        monomials, values = groebner_basis(job, moved, lex(size), certify=certify).polynomials[-1]
        eliminant = fmpz_poly(_last_coefficients(monomials, list(values)))
        terms = enumerate((eliminant // eliminant.gcd(eliminant.derivative())).coeffs())
        kept = {tuple(n * (j == i) for j in range(size)): int(c) for n, c in terms if c}
        yield Polynomial(list(kept), list(kept.values()))


def _with_form(basis: Sequence[Polynomial], form: Sequence[int]) -> list[Polynomial]:
    """With one more variable, t = form · x."""
    units = [tuple(int(i == j) for j in range(len(form) + 1)) for i in range(len(form) + 1)]
    terms = {unit: c for unit, c in zip(units, [*form, -1], strict=True) if c}
    lifted = (Polynomial([(*m, 0) for m in monomials], values) for monomials, values in basis)
    return [*lifted, Polynomial(list(terms), list(terms.values()))]


def _image(system: Sequence[Polynomial], count: int, job: Job, prime: int) -> list[int] | None:
    """The coefficients modulo a prime, or None if t does not tell the solutions apart."""
    reduced = []
    for monomials, values in system:
        terms = {m: r for m, c in zip(monomials, values, strict=True) if (r := int(c) % prime)}
        reduced.append(Polynomial(list(terms), list(terms.values())))
    size = len(system[0].monomials[0])
    *shapes, last = groebner_basis(job, reduced, lex(size), prime).polynomials
    eliminant = nmod_poly(_last_coefficients(last.monomials, list(last.coefficients)), prime)
    slope = eliminant.derivative()
    if eliminant.degree() != count or eliminant.gcd(slope).degree():
        return None
    parts = [eliminant]
    for monomials, values in shapes:
        value = -nmod_poly(_last_coefficients(monomials[1:], list(values[1:])), prime)
        parts.append(value * slope % eliminant)
    return [int(part[n]) for part in parts for n in range(count)]


def _reconstructed(job: Job, images: dict[int, list[int]], count: int) -> Parametrisation | None:
    tree = RemainderTree(list(images))
    # A margin of one prime makes a false reconstruction, and a futile proof, rare.
    bound = math.isqrt(tree.modulus >> PRIME_BITS)
    values, common = [], 1
    for residues in zip(*images.values(), strict=True):
        job.check()
        scaled = tree.combine(residues) * common % tree.modulus
        if (pair := reconstruct_rational(scaled, tree.modulus, (bound, bound))) is None:
            return None
        common *= pair[1]
        values.append(fmpq(pair[0], common))
    numerators = [fmpq_poly(values[k : k + count]) for k in range(count, len(values), count)]
    return Parametrisation(fmpq_poly([*values[:count], 1]), numerators)


def _solves(
    job: Job, found: Parametrisation, system: Sequence[Polynomial], form: Sequence[int]
) -> bool:
    """Whether its roots give that many distinct solutions."""
    eliminant, slope = found.eliminant, found.eliminant.derivative()
    along = sum((c * g for c, g in zip(form, found.numerators, strict=True)), fmpq_poly())
    if eliminant.gcd(slope).degree() or (along - slope * fmpq_poly([0, 1])) % eliminant:
        return False
    powers = [[fmpq_poly([1]), base] for base in (*found.numerators, slope)]

    def power(variable: int, exponent: int) -> fmpq_poly:
        known = powers[variable]
        while len(known) <= exponent:
            job.check()
            known.append(known[-1] * known[1])
        return known[exponent]

    for monomials, values in system:
        degree, total = max(map(sum, monomials)), fmpq_poly()
        for monomial, value in zip(monomials, values, strict=True):
            job.check()
            factors = (power(i, e) for i, e in enumerate([*monomial, degree - sum(monomial)]) if e)
            total += math.prod(factors, start=fmpq_poly([int(value)]))
        # The divisor is primitive, so by Gauss's lemma the quicker division over Z tells.
        if total.numer() % eliminant.numer():
            return False
    return True


def _forms(job: Job, size: int) -> Iterator[list[int]]:
    """The last variable first, whose coefficients are the shortest."""
    yield [0] * (size - 1) + [1]
    for round_ in itertools.count(2):
        yield [job.random.randint(-(round_**3), round_**3) for _ in range(size - 1)] + [1]


def _along(
    job: Job, system: Sequence[Polynomial], counted: _Counted, form: Sequence[int]
) -> Parametrisation | None:
    """None if the form does not tell the solutions apart, or if they are not the system's."""
    basis, count, _ = counted
    leads = math.prod(int(polynomial.coefficients[0]) for polynomial in basis)
    primes = random_primes(job.random, PRIME_BITS, leads)
    image = partial(_image, _with_form(basis, form), count)
    images: dict[int, list[int]] = {}
    while True:
        job.report("parametrisation", len(images))
        batch = list(itertools.islice(primes, 1 + len(images) // 2))
        seconds = len(batch) * (START_SECONDS + PRIME_SECONDS * count**2 * len(form))
        images |= {p: r for p, r in zip(batch, job.map(image, batch, seconds), strict=True) if r}
        if not images:
            return None
        if found := _reconstructed(job, images, count):
            if _solves(job, found, system, form):
                return found
            if not counted.is_proved:
                return None  # more primes would not mend a wrong basis


def _of_simple_solutions(
    job: Job, system: Sequence[Polynomial], counted: _Counted, size: int
) -> Parametrisation | None:
    forms = itertools.islice(_forms(job, size), TRIES_BEFORE_RADICAL)
    return next(filter(None, (_along(job, system, counted, form) for form in forms)), None)


def _of_radical(
    job: Job, system: Sequence[Polynomial], counted: _Counted, size: int, certify: bool
) -> Parametrisation | None:
    """For a proved basis this ends, as almost every form tells distinct solutions apart."""
    radical = [*counted.basis, *_simple_roots(job, counted.basis, size, certify)]
    simple = _counted(job, radical, size, certify)
    forms = itertools.islice(_forms(job, size), None if certify else 2 * TRIES_BEFORE_RADICAL)
    tries = (_along(job, system, simple, form) for form in forms if simple.solutions)
    return next(filter(None, tries), None)


def parametrise(
    job: Job, system: Sequence[Polynomial], size: int, certify: bool
) -> Parametrisation | None:
    """None if there is no solution. No polynomial of the system may be zero.

    An unproved basis only guides, unless ``certify`` is off: it may give solutions that are then
    verified. Where a prime leaves Bézout's number of them, the leading forms have no common zero,
    over Q either, and so that many distinct solutions are all there are.
    """
    try:
        counted = _counted(job, system, size, False)
    except (InfinitelyMany, TooMany):
        if not certify:
            raise
        counted = _counted(job, system, size, True)
    bezout = math.prod(max(map(sum, monomials)) for monomials, _ in system)
    if not counted.is_proved:
        is_complete = not certify or (len(system) == size and 0 < bezout == counted.solutions)
        if is_complete and not counted.solutions:
            return None
        found = _of_simple_solutions(job, system, counted, size) if is_complete else None
        if found is None and not certify:
            found = _of_radical(job, system, counted, size, False)
        if found is not None:
            return found
        counted = _counted(job, system, size, True)
    if not counted.solutions:
        return None
    return _of_simple_solutions(job, system, counted, size) or _of_radical(
        job, system, counted, size, True
    )
