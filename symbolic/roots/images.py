"""A parametrisation modulo primes, from the powers of its last variable t (Wiedemann's idea).

A random linear form on the quotient ring turns each x·t**k into a recurrent sequence. That of 1
gives t's minimal polynomial. It also gives the polynomial that turns the form into the sum over all
solutions, and then each sequence is the series of x's numerator over the eliminant.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import nmod_poly

from sympy_cones.parallel import Job

from ..groebner import Monomial, Polynomial, grevlex
from ..groebner.f4 import f4, rewrite
from ..groebner.multimodular import Source
from ..groebner.orders import shifted, sort_key
from ..groebner.polynomials import laid_out
from ..groebner.steps import Words
from ..groebner.trace import Learner, Trace, Unlucky, replay
from . import sequences
from .tables import Table

# One product in a dot product.
PRODUCT_SECONDS = 1.5e-10
START_SECONDS = 6e-4
# Two threads were slower than one on primes that are estimated below this.
SHARED_SECONDS = 2e-3
# A wrong trace gives images that depend on the linear form. One prime in so many looks for that.
DOUBLE_CHECKED = 32


class Degrees(NamedTuple):
    minimal: int  # of t's minimal polynomial
    distinct: int  # of its squarefree part, the eliminant


class _Image(NamedTuple):
    degrees: Degrees
    # A 1 for the common denominator, the numerators, and the eliminant's lower terms.
    coefficients: Words
    minimal: Words


def _words(polynomial: nmod_poly) -> Words:
    return np.array(list(map(int, polynomial.coeffs())) or [0], np.uint32)


def _image(
    job: Job, table: Table, values: Words, prime: int, seed: int, may_repeat: bool
) -> _Image:
    series = sequences.projections(job, table, values, prime, prime + (seed << 32))
    minimal = eliminant = sequences.recurrence(series[0], prime)
    slope = (minimal[1:] * np.arange(1, len(minimal)) % prime).astype(np.uint32)
    if may_repeat:
        whole = nmod_poly(minimal.tolist(), prime)
        repeated = whole.gcd(whole.derivative())
        simple = whole // repeated
        eliminant, slope = _words(simple), _words(simple.derivative() * repeated)
    degrees = Degrees(len(minimal) - 1, len(eliminant) - 1)
    if not degrees.distinct:
        return _Image(degrees, eliminant, minimal)
    first = sequences.numerators(minimal, series[:1], prime)[0]
    weight = sequences.quotient(slope, first, minimal, prime)
    assert weight is not None  # or else a divisor of the minimal polynomial would annihilate
    sums = sequences.applied(weight, series[1:], degrees.distinct, prime)
    numerators = sequences.numerators(eliminant, sums, prime)
    coefficients = np.concatenate([eliminant[-1:], numerators.ravel(), eliminant[:-1]])
    return _Image(degrees, coefficients, minimal)


def _at_prime(trace: Trace, table: Table, learned: Degrees, job: Job, prime: int) -> Words | None:
    if (values := replay(trace, job, prime)) is None:
        return None
    compute = partial(_image, job, table, values, prime, may_repeat=learned.distinct < table.size)
    degrees, image, _ = compute(0)
    if prime // 2 % DOUBLE_CHECKED == 0 and not np.array_equal(image, compute(1).coefficients):
        raise Unlucky
    return image if degrees == learned else None


class Sample:
    """A system's grevlex basis modulo a prime, which a second one confirms."""

    def __init__(
        self, job: Job, system: Sequence[Polynomial], size: int, primes: tuple[int, int], bits: int
    ) -> None:
        self._job, self._size = job, size
        start, generators = laid_out(system)
        self._learner = Learner(*primes, start, job.random.getrandbits(64))
        self._basis = f4(job, self._learner, generators, grevlex(size), bits)
        self.leads = self._basis.leads()

    def parametrised(self, standard: list[Monomial]) -> "Images":
        key, one = partial(sort_key, grevlex(self._size)), (0,) * self._size
        index = {m: k for k, m in enumerate(sorted(standard, key=key, reverse=True))}
        needed = [*(shifted(m, self._size - 1) for m in index), one]
        needed += [shifted(one, k) for k in range(self._size)]
        others = list(dict.fromkeys(m for m in needed if m not in index))
        forms = rewrite(self._job, self._learner, self._basis, others)
        rows = {form.monomials[0]: ~k for k, form in enumerate(forms)}
        table = Table(
            len(index),
            np.array([index[m] if m in index else rows[m] for m in needed], np.int64),
            np.cumsum([0, *(len(form.monomials) for form in forms)], dtype=np.int64),
            np.array([index.get(m, 0) for form in forms for m in form.monomials], np.uint32),
        )
        trace = self._learner.trace([(offset, len(monomials)) for offset, monomials in forms])
        return Images(self._job, self._learner, trace, table)


class Images:
    """Those at a sample's two primes, and the source of more."""

    def __init__(self, job: Job, learner: Learner, trace: Trace, table: Table) -> None:
        own, witness = (
            partial(_image, job, table, side.values[trace.result], side.prime, may_repeat=True)
            for side in (learner, learner.witness)
        )
        self.degrees, self.first, self._minimal = own(0)
        degrees, self.witness, _ = witness(0)
        if degrees != self.degrees:
            raise Unlucky
        self._prime = learner.prime
        products = table.size * (2 * len(table.columns) + 2 * len(self.first) + 50 * table.size)
        seconds = START_SECONDS + trace.seconds + PRODUCT_SECONDS * products
        self.source = Source(
            partial(_at_prime, trace, table, degrees),
            seconds,
            2 * trace.room,
            seconds < SHARED_SECONDS,
        )

    @property
    def minimal(self) -> nmod_poly:
        """t's minimal polynomial at the first prime."""
        return nmod_poly(self._minimal.tolist(), self._prime)
