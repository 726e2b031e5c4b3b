"""Exact division by a basis, over Z without fractions or modulo a prime."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from numpy.typing import NDArray

from sympy_cones.parallel import Job

from .basis import Basis
from .coefficients import WORD_BITS
from .orders import Monomial, Order
from .polynomials import Polynomial
from .steps import Matrix, Support
from .widths import widening

Numbers = NDArray[Any]


class Step(NamedTuple):
    """A pivot's row, times factor / scale, was subtracted."""

    pivot: int
    factor: int
    scale: int


def as_numbers(coefficients: Any, modulus: int = 0) -> Numbers:
    if 0 < modulus < 1 << WORD_BITS:
        return np.array(coefficients, np.int64)
    return np.fromiter(map(gmpy2.mpz, coefficients), object, len(coefficients))


class Rows(dict[int, Numbers]):
    """The coefficients of each polynomial, unpacked when they are first used."""

    def __init__(self, coefficients: Mapping[int, Any], modulus: int = 0) -> None:
        self._coefficients, self._modulus = coefficients, modulus
        self._heights: dict[int, int] = {}

    def height(self, number: int) -> int:
        if number not in self._heights:
            self._heights[number] = max(map(gmpy2.bit_length, self[number]))
        return self._heights[number]

    def __missing__(self, number: int) -> Numbers:
        return self.setdefault(number, as_numbers(self._coefficients[number], self._modulus))


def cleared(
    job: Job, matrix: Matrix, values: Rows, sums: Numbers, modulus: int = 0
) -> Iterator[Step]:
    """Clear the pivots' columns of ``sums``, which ends as the remainder times the last scale.

    A row has the coefficients ``values[offset]``. Modulo a prime it is monic.
    """
    scale, columns = gmpy2.mpz(1), matrix.columns.astype(np.intp)
    for pivot, (start, length, offset) in enumerate(matrix.rows[: matrix.pivots].tolist()):
        if not (entry := sums[pivot] % modulus if modulus else sums[pivot]):
            continue
        job.check()
        row, places = values[offset], columns[start : start + length]
        if modulus:
            sums[places] = (sums[places] - row * entry) % modulus
            yield Step(pivot, entry, 1)
            continue
        factor, rest = divmod(entry, row[0])
        if rest:
            missing = row[0] // gmpy2.gcd(rest, row[0])
            sums[pivot:] *= missing
            scale, factor = scale * missing, entry * missing // row[0]
        sums[places[1:]] -= row[1:] * factor
        sums[pivot] = 0
        yield Step(pivot, factor, scale)


class Division(NamedTuple):
    """Each quotient's terms are (monomial, numerator, denominator)."""

    quotients: list[list[tuple[Monomial, int, int]]]
    remainder: Polynomial
    denominator: int  # the remainder's


class Divisors:
    """Each term is divided by the first polynomial whose lead divides it, as SymPy does."""

    def __init__(self, polynomials: Sequence[Polynomial], order: Order, modulus: int = 0) -> None:
        self._polynomials, self._order, self._modulus = polynomials, order, modulus
        self._rows = Rows({k: p.coefficients for k, p in enumerate(polynomials)}, modulus)
        self._idle: list[tuple[int, Basis]] = []  # a thread takes one while it works

    def _packed(self, job: Job, bits: int) -> Basis:
        basis = Basis(self._order, bits)
        for number, polynomial in enumerate(self._polynomials):
            job.check()
            basis.add_finished(Support(number, list(polynomial.monomials)))
        return basis

    def _matrix(
        self, job: Job, monomials: Sequence[Monomial], with_pivots: bool
    ) -> tuple[Matrix, list[Monomial]]:
        try:
            known = dict([self._idle.pop()])
        except IndexError:
            known = {}

        def attempt(bits: int) -> tuple[Matrix, list[Monomial]]:
            basis = known.get(bits) or self._packed(job, bits)
            basis.add_generator(Support(-1, list(monomials)))
            matrix = basis.select(job)
            columns = basis.monomials(0 if with_pivots else matrix.pivots)
            self._idle.append((bits, basis))
            return matrix, columns

        return widening(attempt, min(known, default=0))

    def divide(self, job: Job, polynomial: Polynomial, with_quotients: bool = True) -> Division:
        quotients: list[Any] = [[] for _ in self._polynomials]
        if not polynomial.monomials:
            return Division(quotients, polynomial, 1)
        matrix, monomials = self._matrix(job, polynomial.monomials, with_quotients)
        given, (start, length, _) = as_numbers(polynomial[1], self._modulus), matrix.rows[-1]
        sums, scale, numbers = np.zeros(matrix.width, given.dtype), 1, matrix.rows[:, 2].tolist()
        sums[matrix.columns[start : start + length]] = given
        for pivot, factor, scale in cleared(job, matrix, self._rows, sums, self._modulus):
            if with_quotients:
                lead = self._polynomials[numbers[pivot]].monomials[0]
                shift = tuple([a - b for a, b in zip(monomials[pivot], lead, strict=True)])
                quotients[numbers[pivot]].append((shift, factor, scale))
        left = np.flatnonzero(sums)
        names = [monomials[k] for k in (left - matrix.width).tolist()]
        return Division(quotients, Polynomial(names, sums[left].tolist()), scale)

    def remainder(self, job: Job, polynomial: Polynomial) -> Polynomial:
        """A multiple of it, which over Z is primitive."""
        monomials, values = self.divide(job, polynomial, False).remainder
        return Polynomial(monomials, values if self._modulus else primitive(values))


def primitive(values: Any) -> list[int]:
    content = gmpy2.gcd(*values)
    return [gmpy2.divexact(value, content) for value in values]
