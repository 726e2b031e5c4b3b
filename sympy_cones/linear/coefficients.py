"""Coefficients as fractions of polynomials in their atoms, between SymPy and FLINT."""

from collections.abc import Iterable
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly

from sympy_cones.parallel import InputError, Job, LimitError
from sympy_cones.symbolic.groebner.towers import MAX_POWER
from sympy_cones.symbolic.linear.parametric import Fraction, Ring
from sympy_cones.symbolic.linear.parametric.fractions import cancelled, total

from ..display.printing import excerpt
from ..groebner.extensions import flat_ring
from ..internals import sorted_generators
from ..reading.polynomials import require_expandable
from .atoms import Atoms, is_free
from .number_field import number_field
from .writing import Writer

# A product of this many pairs of terms needs no look at its size.
FEW_PRODUCTS = 1000


class Coefficients:
    """The ring of some expressions. With ``expand``, related functions share their variables."""

    def __init__(self, job: Job, expressions: Iterable[Any], *, expand: bool = False) -> None:
        self._job = job
        atoms = Atoms(job, expressions, expand=expand)
        numbers, tower = number_field(job, atoms)
        self._definitions, self.are_related = atoms.definitions, atoms.are_related
        by_value = {atoms.values.get(x, x): x for x in atoms.parameters}
        parameters = [by_value[x] for x in sorted_generators(list(by_value))]
        parameters += [x for x in atoms.parameters if by_value[atoms.values.get(x, x)] != x]
        bound = [x for x, _, _ in (*atoms.roots, *atoms.circles)]
        variables = [*bound, *parameters, *numbers] or [sympy.Dummy()]
        self.values = [atoms.values.get(x, x) for x in variables]
        # Whether the ring has every relation. π alone is transcendental over all the rest.
        self.is_complete = not bound and all(x is sympy.pi or is_free(x) for x in by_value)
        self._context = context = flat_ring(len(variables))
        self._one = context.constant(1)
        gens = dict(zip(variables, context.gens(), strict=True))
        self._known: dict[Any, Fraction] = {x: (gen, self._one) for x, gen in gens.items()}
        self.divisors: list[tuple[fmpq_mpoly, Any]] = []  # with the terms that divide by them
        self._bound = [*range(len(bound)), *range(len(variables) - len(numbers), len(variables))]
        # The variable of a root of p/q is q times the root, so that its relation is monic.
        self._scales: list[tuple[int, fmpq_mpoly]] = []
        roots = []
        for k, (x, base, degree) in reversed(list(enumerate(atoms.roots))):
            above, below = cancelled(job, *self.fraction(base))
            roots.append(gens[x] ** degree - above * below ** (degree - 1))
            self._known[x] = gens[x], below
            self._scales += [] if below.is_one() else [(k, below)]
        circles = [
            (gens[c] ** 2 + sign * gens[s] ** 2 - 1, variables.index(c))
            for s, c, sign in atoms.circles
        ]
        self.ring = Ring(context, roots, circles, [self.fraction(p)[0] for p in tower])
        self._writer = Writer(job, self.values, self.ring.first_number)

    def fraction(self, term: Any) -> Fraction:
        """Of a part of the expressions, an int or an fmpq. Nothing is reduced or cancelled."""
        if (found := self._known.get(term)) is None:
            found = self._known[term] = self._read(term)
        return found

    def _read(self, term: Any) -> Fraction:
        if not isinstance(term, sympy.Basic):
            return self._context.constant(term), self._one
        if term.is_Rational:
            return self._context.constant(fmpq(term.p, term.q)), self._one
        self._job.check()
        if term in self._definitions:
            return self.fraction(self._definitions[term])
        if term.is_Add:
            return total(self._job, list(map(self.fraction, term.args)))
        if term.is_Pow:
            (above, below), power = self.fraction(term.base), int(term.exp)
            if power < 0:
                if not above:
                    raise InputError(f"{excerpt(term)} divides by zero")
                self.divisors.append((above, term))
                above, below = below, above
            return self._power(above, abs(power), term), self._power(below, abs(power), term)
        above = below = self._one
        for factor in term.args:
            a, b = self.fraction(factor)
            above = self._product(above, a, factor)
            below = below if b is self._one else self._product(below, b, factor)
        return above, below

    def _product(self, a: fmpq_mpoly, b: fmpq_mpoly, term: Any) -> fmpq_mpoly:
        if len(a) * len(b) > FEW_PRODUCTS:
            require_expandable(a, b, 1, term)
        return a * b

    def _power(self, base: fmpq_mpoly, power: int, term: Any) -> fmpq_mpoly:
        if power == 1 or base.is_one():
            return base
        if len(base) > 1 or (base and abs(base.leading_coefficient()) != 1):
            require_expandable(self._one, base, power, term.base)
        if power > MAX_POWER and any(base.degrees()[k] > 0 for k in self._bound):
            raise LimitError(f"{excerpt(term)} is too large to expand")
        return base**power

    def unscaled(self, p: fmpq_mpoly) -> fmpq_mpoly:
        """In variables that stand for the ``values`` themselves."""
        for k, scale in reversed(self._scales):
            images = list(self._context.gens())
            images[k] *= scale
            p = p.compose(*images)
        return p

    def expression(self, fraction: Fraction) -> Any:
        if self._scales:
            above, below = map(self.unscaled, fraction)
            tower = self.ring.tower
            fraction = cancelled(self._job, *(self.ring.reduced(p, tower) for p in (above, below)))
        return self._writer.expression(fraction)
