"""All solutions as the roots of one polynomial: Rouillier's rational univariate representation.

It is guessed from primes and then proved. Its points must solve the system, and be as many as a
proved bound on the number of solutions.
"""

import itertools
import math
import operator
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import NamedTuple

from flint import fmpq_poly, fmpz_poly

from sympy_cones.parallel import InputError, Job, LimitError

from ..groebner import Monomial, Polynomial, grevlex
from ..groebner.coefficients import WORD_BITS
from ..groebner.derivation import derived_basis
from ..groebner.fglm import standard_monomials
from ..groebner.multimodular import reconstructed
from ..groebner.orders import shifted
from ..groebner.polynomials import total_degree
from ..groebner.proof import is_basis_above
from ..groebner.trace import Unlucky
from ..groebner.widths import widening
from ..modular import random_primes
from . import heights
from .factors import as_univariate, irreducible_factors, squarefree, squarefree_part
from .images import Images, Sample
from .multiplicities import misses_none, multiple_part
from .verification import own_numerator, solves, substitution_seconds

# The time grows with its cube, and the memory with its square.
MAX_SOLUTIONS = 4096

# Reducing the pairs of a basis exactly takes about as long as so many primes.
BASIS_PRIMES = 100
SHARED_SECONDS = 0.5

System = Sequence[Polynomial]


class Parametrisation(NamedTuple):
    """The solutions are numerators(t) / eliminant′(t) at the roots t, all simple, of eliminant."""

    eliminant: fmpq_poly  # monic
    numerators: list[fmpq_poly]
    # Bounds Mahler's measure of each coordinate's characteristic polynomial.
    measure_bits: int | None
    # The eliminant's irreducible factors, if the proof needed them.
    factors: list[fmpz_poly] | None = None


class InfinitelyMany(InputError):
    """The system has positive dimension."""


class TooMany(LimitError):
    """The system has more solutions than MAX_SOLUTIONS."""


def _standard(job: Job, leads: Sequence[Monomial], size: int) -> list[Monomial]:
    """One monomial for each solution, counted with multiplicity."""
    if leads and not any(leads[0]):
        return []
    if not all(any(0 < lead[i] == sum(lead) for lead in leads) for i in range(size)):
        raise InfinitelyMany(
            "the system has positive dimension, so its complex solutions are infinitely many; "
            "real_solutions needs a zero-dimensional one"
        )
    if (standard := standard_monomials(job, leads, MAX_SOLUTIONS)) is None:
        raise TooMany(f"the system has more than {MAX_SOLUTIONS:,} complex solutions")
    return standard


def _in_one_variable(job: Job, system: System) -> Parametrisation | None:
    _standard(job, [(1,)] if system else [], 1)
    if (degree := min(map(total_degree, system))) > MAX_SOLUTIONS:
        _standard(job, [(degree,)], 1)
    common = fmpz_poly()
    for polynomial in system:
        common = common.gcd(as_univariate(polynomial))
    if not common.degree():
        return None
    simple = fmpq_poly(squarefree_part(common))
    eliminant = simple / simple.leading_coefficient()
    return Parametrisation(eliminant, [own_numerator(eliminant)], None)


class _Attempt:
    """With one choice of primes. Where they mislead, it raises Unlucky."""

    def __init__(self, job: Job, system: System, size: int, certify: bool, bits: int) -> None:
        self._job, self._system, self._size, self._certify = job, system, size, certify
        self._primes = random_primes(job.random, WORD_BITS)
        self._pair = next(self._primes), next(self._primes)
        self._sampled = partial(Sample, job, primes=self._pair, bits=bits)
        self._sample = self._sampled(system, size)
        self._bits, self._is_generic = bits, self._meets_bezout()
        try:
            self.standard = _standard(job, self._sample.leads, size)
        except InfinitelyMany:
            if certify and not self._is_whole_basis():
                raise Unlucky from None
            raise
        if certify and not self._is_generic:
            # These primes keep the quotient ring whole.
            leads = math.prod(int(member.coefficients[0]) for member in self._members)
            self._primes = (prime for prime in self._primes if leads % prime)
            if leads % self._pair[0] == 0:
                raise Unlucky

    def _meets_bezout(self) -> bool:
        """Then the leading forms have no common zero, nor over Q, nor where the trace replays."""
        if len(self._system) == self._size:
            with suppress(InfinitelyMany, TooMany):
                count = len(_standard(self._job, self._sample.leads, self._size))
                return 0 < count == heights.bezout(self._system)
        return False

    @cached_property
    def _members(self) -> System:
        """Of the ideal, with the sample's leads. So it has no more solutions than the sample."""
        found = derived_basis(self._job, self._system, grevlex(self._size), self._bits)
        if {member.monomials[0] for member in found} != set(self._sample.leads):
            raise Unlucky
        return found

    def _is_whole_basis(self) -> bool:
        order = grevlex(self._size)
        return is_basis_above(self._job, self._members, self._system, order, self._bits)

    def _along(self, largest: int) -> tuple[System, Images]:
        """With one more variable t, a random form in the others. Its equation comes last."""
        size, one = self._size, (0,) * (self._size + 1)
        weights = [self._job.random.randint(-largest, largest) for _ in range(size - 1)]
        terms = {shifted(one, k): c for k, c in enumerate([*weights, 1, -1]) if c}
        wider = [Polynomial([(*m, 0) for m in ms], cs) for ms, cs in self._system]
        wider.append(Polynomial(list(terms), list(terms.values())))
        sample = self._sampled(wider, size + 1)
        return wider, sample.parametrised(_standard(self._job, sample.leads, size + 1))

    def _separated(self) -> tuple[System, Images]:
        """By a last variable that is as good as a random form: it tells the solutions apart, and
        at a multiple one its powers last as long. Small forms give short numbers.
        """
        system, images = self._system, self._sample.parametrised(self.standard)
        if images.degrees.minimal < len(self.standard):
            best, sizes = self._along(1 << WORD_BITS)[1].degrees, (2**k for k in itertools.count(1))
            while any(map(operator.lt, images.degrees, best)):
                system, images = self._along(next(sizes))
        return system, images

    def _height_bits(self, system: System, count: int) -> int | None:
        """Bounds the true coefficients, where every image is known to be theirs."""
        if len(self._system) != self._size or count < len(self.standard):
            return None
        form = 1 if system is self._system else sum(abs(c) for c in system[-1].coefficients) - 1
        if self._is_generic:  # They are a resultant's, and Cauchy's estimate holds.
            return heights.measure_bits(self._system, 1 + form) + (3 * count).bit_length()
        return heights.measure_bits(self._system, 2 + form) + heights.power_bits(3, count)

    def parametrisation(self) -> Parametrisation:
        job, (system, sampled) = self._job, self._separated()
        count, source = sampled.degrees.distinct, sampled.source
        first, witness = zip(self._pair, (sampled.first, sampled.witness), strict=True)
        images = reconstructed(job, source, self._primes, [len(sampled.first)], witness, [first])
        found = list(images.numerators(job)[0])
        below, *rest = map(int, found)
        *numerators, lower = (
            fmpq_poly(rest[k : k + count], below) for k in range(0, len(rest), count)
        )
        eliminant = lower + fmpq_poly([1]).left_shift(count)
        factors = None
        if self._certify:
            bits = self._height_bits(system, count)
            exact = substitution_seconds(system, count, eliminant.numer().height_bits())
            if exact > SHARED_SECONDS:  # Threads share primes, but no substitution.
                exact *= job.workers(exact) / job.processes(exact)
            more = heights.primes_for(bits or 0, found) - len(images.primes)
            if bits and (more + BASIS_PRIMES * (not self._is_generic)) * source.seconds < exact:
                if not (self._is_generic or self._is_whole_basis()):
                    raise Unlucky
                heights.proved(job, source, images, self._primes, bits, found)
            elif not solves(job, system, eliminant, numerators):
                raise Unlucky
            if spare := len(self.standard) - count:
                factors = irreducible_factors(job, eliminant.numer())
                repeated = multiple_part(factors, sampled.minimal)
                if not misses_none(job, system, eliminant, numerators, repeated, spare, self._bits):
                    raise Unlucky
        is_square = len(self._system) == self._size
        measure = heights.measure_bits(self._system, 2) if is_square else None
        return Parametrisation(eliminant, numerators[: self._size], measure, factors)


def _until_lucky(
    job: Job, system: System, size: int, certify: bool, bits: int
) -> Parametrisation | None:
    while True:
        with suppress(Unlucky):
            attempt = _Attempt(job, system, size, certify, bits)
            return attempt.parametrisation() if attempt.standard else None


def parametrise(job: Job, system: System, size: int, certify: bool) -> Parametrisation | None:
    """None if there is no solution. No polynomial of the system may be zero."""
    if size == 1 or not system:
        return _in_one_variable(job, system)
    return widening(partial(_until_lucky, job, [squarefree(job, p) for p in system], size, certify))
