"""Polynomials over Q, some of whose variables are roots of equations in the later ones."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from flint import fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx

from sympy_cones.parallel import Job

from ..products import product

# A numerator and a denominator.
Fraction = tuple[fmpq_mpoly, fmpq_mpoly]
# The entries of a row of (A | B) by their columns, without those that are formally 0.
Row = dict[int, fmpq_mpoly]
# The reduced echelon form: for each pivot, its row's entries in the free columns and in B.
Table = dict[int, dict[int, Fraction]]


class Reduced(NamedTuple):
    table: Table
    consistent: bool  # if not, only the pivots mean anything


class Relation(NamedTuple):
    """It is monic in its variable, and holds no earlier one."""

    variable: int
    degree: int
    polynomial: fmpq_mpoly

    @classmethod
    def of(cls, polynomial: fmpq_mpoly) -> "Relation":
        lead = list(map(int, polynomial.monomial(0)))
        monic = polynomial / polynomial.leading_coefficient()
        return cls(lead.index(sum(lead)), sum(lead), monic)


class Ring:
    """The variables are, in lex order: roots that depend on parameters, parameters, numbers.

    The ``tower`` of the numbers is a field. ``circles`` are those of the ``roots`` that say
    sin² ± cos² = ±1, each with the variable of its cosine.
    """

    def __init__(
        self,
        context: fmpq_mpoly_ctx,
        roots: Sequence[fmpq_mpoly] = (),
        circles: Sequence[tuple[fmpq_mpoly, int]] = (),
        tower: Sequence[fmpq_mpoly] = (),
    ) -> None:
        self.context, self.circles = context, circles
        self.one, self.zero = context.constant(1), context.constant(0)
        self.tower = sorted(map(Relation.of, tower))
        self.roots = sorted(map(Relation.of, roots))
        pairs = sorted(Relation.of(circle) for circle, _ in circles)
        self.relations = [*self.roots, *pairs, *self.tower]
        self.first_number = context.nvars() - len(tower)
        self.degree = math.prod(relation.degree for relation in self.tower)

    @cached_property
    def basis(self) -> list[fmpq_mpoly]:
        """Of the field of the numbers, with 1 first."""
        found = [self.one]
        for variable, degree, _ in self.tower:
            found = [m * self.context.gen(variable) ** k for k in range(degree) for m in found]
        return found

    def reduced(self, p: fmpq_mpoly, relations: Sequence[Relation] | None = None) -> fmpq_mpoly:
        for relation in self.relations if relations is None else relations:
            p %= relation.polynomial
        return p

    def is_number(self, p: fmpq_mpoly) -> bool:
        return not p or not any(p.monomial(0)[: self.first_number])

    def _inverse(self, number: fmpq_mpoly) -> fmpq_mpoly:
        monomials = [m.monomial(0) for m in self.basis]
        images = [self.reduced(number * m) for m in self.basis]
        matrix = fmpq_mat([[image[m] for image in images] for m in monomials])
        found = matrix.solve(fmpq_mat([[int(not any(m))] for m in monomials]))
        return self.context.from_dict(dict(zip(monomials, found.entries(), strict=True)))

    def cofactor(self, job: Job, p: fmpq_mpoly, most_terms: float = math.inf) -> fmpq_mpoly | None:
        """Its product with p is free of roots. None if it is long, or a root is no square root."""
        found = self.one
        for variable, degree, relation in self.relations:
            if p.degrees()[variable] <= 0:
                continue
            if degree > 2:
                return self.reduced(found * self._inverse(p)) if self.is_number(p) else None
            if len(p) > most_terms or len(found) > most_terms:
                return None
            conjugate = p - p.derivative(variable) * relation.derivative(variable)
            p, found = (self.reduced(product(job, q, conjugate)) for q in (p, found))
        return found


class Zeros:
    """Says which polynomials are 0, where the ring has all the relations between its variables."""

    is_complete = True

    def __init__(self, ring: Ring) -> None:
        self.ring = ring

    def is_nonzero(self, p: fmpq_mpoly) -> bool:
        """Whether it is proved that p may be divided by, together with all that passed before."""
        return bool(self.ring.reduced(p))

    def require_zero(self, p: fmpq_mpoly) -> None:
        """For a polynomial that failed ``is_nonzero``: raises unless it is proved to be 0."""
