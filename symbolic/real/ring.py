"""Irreducible polynomials, each made once, with their resultants and real roots remembered."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any
from uuid import UUID, uuid4

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz_poly

from sympy_cones.parallel import Job

from ..roots.portable import stoppable
from .budget import Budget
from .numbers import Numbers

# A set of signs is a sum of these. The sign s is 1 << (s + 1).
NEGATIVE, ZERO, POSITIVE = 1, 2, 4
ANY = NEGATIVE | ZERO | POSITIVE

CALL_WORK = 2e-5
TERM_WORK = 4e-6
# Dense resultants have taken so many times their estimate, and must not outlast a time limit.
MISJUDGED = 4


def variables_in(mask: int) -> Iterator[int]:
    """A set of variables is an integer with their bits."""
    while mask:
        yield (lowest := mask & -mask).bit_length() - 1
        mask ^= lowest


class Factor:
    """Irreducible and primitive, with a positive leading coefficient."""

    def __init__(self, polynomial: fmpq_mpoly, number: int) -> None:
        self.polynomial = polynomial
        self.degrees = tuple(map(int, polynomial.degrees()))
        self.mask = sum(1 << x for x, degree in enumerate(self.degrees) if degree)
        self.degree = int(polynomial.total_degree())
        self.weight = self.degree**2 * len(polynomial)
        self.rank = self.weight, number
        self._parts: dict[tuple[int, ...], dict[tuple[int, ...], fmpq_mpoly]] = {}
        self._coefficients: dict[int, list[fmpq_mpoly]] = {}

    def __repr__(self) -> str:
        return str(self.polynomial)

    @cached_property
    def terms(self) -> list[tuple[tuple[int, ...], fmpq]]:
        return [(tuple(map(int, monomial)), c) for monomial, c in self.polynomial.terms()]

    @cached_property
    def bits(self) -> int:
        return max(c.height_bits() for c in self.polynomial.coeffs())

    @cached_property
    def evident_signs(self) -> int:
        """A sum of squares of monomials is not negative."""
        if self.degree % 2 or any(c < 0 or any(k & 1 for k in m) for m, c in self.terms):
            return ANY
        return POSITIVE | ZERO * any(self.terms[-1][0])

    @cached_property
    def shift(self) -> tuple[str, fmpq]:
        """It is a positive multiple of a polynomial, here as text, plus a number."""
        last, lead = len(self.polynomial) - 1, self.polynomial.leading_coefficient()
        constant = fmpq() if any(self.polynomial.monomial(last)) else self.polynomial.coeffs()[-1]
        return str((self.polynomial - constant) / lead), constant / lead

    def parts(self, variables: tuple[int, ...]) -> dict[tuple[int, ...], fmpq_mpoly]:
        """The coefficients of the monomials in these variables."""
        if variables not in self._parts:
            groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
            for monomial, c in self.terms:
                rest = list(monomial)
                for x in variables:
                    rest[x] = 0
                groups.setdefault(tuple([monomial[x] for x in variables]), {})[tuple(rest)] = c
            make = self.polynomial.context().from_dict
            self._parts[variables] = {key: make(terms) for key, terms in groups.items()}
        return self._parts[variables]

    def coefficients(self, x: int) -> list[fmpq_mpoly]:
        """The constant first."""
        if x not in self._coefficients:
            parts, zero = self.parts((x,)), self.polynomial * 0
            self._coefficients[x] = [parts.get((k,), zero) for k in range(self.degrees[x] + 1)]
        return self._coefficients[x]


Factorisation = tuple[int, list[tuple[Factor, int]]]  # a sign, and factors with their powers


def _factorised(polynomial: fmpq_mpoly) -> Any:
    return polynomial.factor()


def _resultant(f: fmpq_mpoly, g: fmpq_mpoly | None, x: int) -> fmpq_mpoly:
    return f.discriminant(x) if g is None else f.resultant(g, x)


def _resultant_work(f: Factor, g: Factor, x: int) -> float:
    """From a bound on its number of terms. Fitted to the resultants of the benchmarks."""
    m, n = f.degrees[x], g.degrees[x]
    spans = [f.degrees[y] * n + g.degrees[y] * m for y in variables_in((f.mask | g.mask) ^ 1 << x)]
    total = f.degree * n + g.degree * m - m * n
    terms = min(
        math.prod(span + 1 for span in spans),
        math.comb(total + len(spans), total),
        math.comb(len(f.polynomial) + n - 1, n) * math.comb(len(g.polynomial) + m - 1, m),
        10**30,
    )
    words = 1 + (f.bits * n + g.bits * m) / 128
    return float(2e-9 * m * n * terms**1.5 * words**1.5)


class Ring:
    """The polynomials of one problem."""

    def __init__(self, job: Job, count: int) -> None:
        self.job, self.count, self.budget = job, count, Budget(job)
        self.context = fmpq_mpoly_ctx.get(("x", max(count, 1)), "deglex")
        self.numbers = Numbers(self.budget)
        self.norms: dict[str, fmpz_poly] = {}  # of polynomials over number fields
        self._factors: dict[str, Factor] = {}
        self._factorisations: dict[str, Factorisation] = {}
        self._resultants: dict[tuple[Factor, Factor, int], list[Factor]] = {}

    @cached_property
    def name(self) -> UUID:
        """By which workers know it again."""
        return uuid4()

    def stoppable(self, work: float, function: Callable[..., Any], *arguments: Any) -> Any:
        """A call into FLINT."""
        self.budget.require(work)
        return stoppable(MISJUDGED * work, function, *arguments)

    def irreducible(self, polynomial: fmpq_mpoly) -> Factor:
        """For one that is normalised like a Factor."""
        if (found := self._factors.get(key := str(polynomial))) is None:
            found = self._factors[key] = Factor(polynomial, len(self._factors))
        return found

    def factorisation(self, polynomial: fmpq_mpoly) -> Factorisation:
        if polynomial.is_constant():
            value = polynomial.leading_coefficient() if polynomial else 0
            return (value > 0) - (value < 0), []
        if (found := self._factorisations.get(key := str(polynomial))) is None:
            degree = int(polynomial.total_degree())
            # Lifting and recombining modular factors makes high degrees dear, however few terms.
            work = CALL_WORK + 1e-8 * len(key) * degree + 2e-9 * degree**3
            content, factors = self.stoppable(work, _factorised, polynomial)
            pairs = [(self.irreducible(factor), int(power)) for factor, power in factors]
            found = self._factorisations[key] = 1 if content > 0 else -1, pairs
            self.budget.spend(work + CALL_WORK * len(pairs) + TERM_WORK * len(polynomial))
        return found

    def factors(self, polynomial: fmpq_mpoly) -> list[Factor]:
        return [factor for factor, _ in self.factorisation(polynomial)[1]]

    def resultant(self, f: Factor, g: Factor, x: int) -> list[Factor]:
        """Its factors. That of a polynomial with itself stands for the discriminant."""
        key = (f, g, x) if f.rank < g.rank else (g, f, x)
        if key not in self._resultants:
            other = None if f is g else g.polynomial
            work = _resultant_work(f, g, x)
            found = self.stoppable(work, _resultant, f.polynomial, other, x)
            self._resultants[key] = self.factors(found)
            self.budget.spend(CALL_WORK + work)
        return self._resultants[key]

    def univariate(self, polynomial: fmpz_poly, x: int) -> fmpq_mpoly:
        result, variable = self.context.constant(0), self.context.gen(x)
        for c in reversed(polynomial.coeffs()):
            result = result * variable + c
        return result
