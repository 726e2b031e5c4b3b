"""Exact division by a basis, over Z without fractions or modulo a prime."""

import operator
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import gmpy2
import numpy as np

from sympy_cones.parallel import Job

from .basis import Basis
from .clearing import Clearing, Row
from .coefficients import WORD_BITS
from .orders import Monomial, Order
from .polynomials import Polynomial
from .steps import Matrix, Support
from .widths import widening

# Minus the factor over the scale, times a pivot's row, was added.
Step = tuple[int, int, int]


class Rows:
    """The coefficients of each polynomial, unpacked when they are first used."""

    def __init__(self, coefficients: Mapping[int, Any], modulus: int = 0) -> None:
        self._coefficients, self._modulus = coefficients, modulus
        self._unpacked: dict[int, Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Rows, (self._coefficients, self._modulus)

    def unpack(self, coefficients: Any) -> Any:
        if not self._modulus:
            return Row(coefficients)
        if self._modulus >> WORD_BITS:
            return np.fromiter(map(gmpy2.mpz, coefficients), object, len(coefficients))
        return np.array(coefficients, np.int64)

    def __getitem__(self, number: int) -> Any:
        # Rows that share their coefficients share the unpacking.
        if (key := id(coefficients := self._coefficients[number])) not in self._unpacked:
            self._unpacked.setdefault(key, self.unpack(coefficients))
        return self._unpacked[key]

    def clearing(self, matrix: Matrix) -> Clearing:
        return Clearing(matrix, [self[number] for number in matrix.rows[:, 2].tolist()])


def _modulo(
    job: Job, matrix: Matrix, values: list[Any], modulus: int
) -> tuple[list[Step], dict[int, int]]:
    """The last row's steps and remainder. The pivots' rows are monic."""
    sums, steps = np.zeros(matrix.width, values[-1].dtype), []
    spans = [slice(start, start + length) for start, length, _ in matrix.rows.tolist()]
    sums[matrix.columns[spans[-1]]] = values[-1]
    # Where no sum can overflow, only the pivot's column needs reducing.
    is_lazy = modulus >> WORD_BITS or matrix.pivots < (1 << 62) // modulus**2
    for pivot in range(matrix.pivots):
        if entry := int(sums[pivot]) % modulus:
            job.check()
            places = matrix.columns[spans[pivot]].astype(np.intp)
            lowered = sums[places] - values[pivot] * entry
            sums[places] = lowered if is_lazy else lowered % modulus
            steps.append((pivot, entry, 1))
    rest = enumerate((sums[matrix.pivots :] % modulus).tolist(), matrix.pivots)
    return steps, {column: value for column, value in rest if value}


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
            least, idle = self._idle.pop()
        except IndexError:
            least, idle = 0, None

        def attempt(bits: int) -> tuple[Matrix, list[Monomial]]:
            basis = idle if idle is not None and bits == least else self._packed(job, bits)
            basis.add_generator(Support(-1, list(monomials)))
            matrix = basis.select(job)
            columns = basis.monomials(0 if with_pivots else matrix.pivots)
            self._idle.append((bits, basis))
            return matrix, columns

        return widening(attempt, least)

    def divide(self, job: Job, polynomial: Polynomial, with_quotients: bool = True) -> Division:
        quotients: list[Any] = [[] for _ in self._polynomials]
        if not polynomial.monomials:
            return Division(quotients, polynomial, 1)
        matrix, monomials = self._matrix(job, polynomial.monomials, with_quotients)
        *numbers, _ = matrix.rows[:, 2].tolist()
        values = [*map(self._rows.__getitem__, numbers), self._rows.unpack(polynomial.coefficients)]
        if self._modulus:
            (steps, rest), last = _modulo(job, matrix, values, self._modulus), 1
        else:
            clearing = Clearing(matrix, values)
            steps = clearing.clear(job, matrix.pivots, 0 if with_quotients else matrix.pivots)
            rest, last = clearing.remainder(), clearing.scale
        for pivot, factor, scale in steps if with_quotients else ():
            lead = self._polynomials[numbers[pivot]].monomials[0]
            shift = tuple(map(operator.sub, monomials[pivot], lead))
            quotients[numbers[pivot]].append((shift, factor, scale))
        names = [monomials[column - matrix.width] for column in rest]
        return Division(quotients, Polynomial(names, list(rest.values())), last)

    def remainder(self, job: Job, polynomial: Polynomial) -> Polynomial:
        """A multiple of it, which over Z is primitive."""
        monomials, values = self.divide(job, polynomial, False).remainder
        return Polynomial(monomials, values if self._modulus else primitive(values))


def primitive(values: Any) -> list[int]:
    content = gmpy2.gcd(*values)
    return [gmpy2.divexact(value, content) for value in values]
