"""A form's polynomials in FLINT, where every coefficient that is no rational has a variable.

Those variables may be related in ways that nobody knows, as for π and log(2). No step trusts them
to be independent: each polynomial in them that is divided by is first proved nonzero.
"""

from collections.abc import Iterable, Mapping
from functools import cached_property, reduce
from typing import Any

import sympy
from flint import fmpq_mpoly, fmpq_mpoly_ctx

from sympy_cones.parallel import InputError, Job

from ..display.printing import excerpt
from ..reading.numbers import to_sympy
from ..reading.polynomials import PolynomialReader
from ..reading.symbols import symbols_in
from .balls import balls, samples
from .fields import field_of, minimal_equation
from .system import PolynomialForm

# FLINT cannot be interrupted. Within these sizes its steps take a fraction of a second.
MAX_PRODUCT_TERMS = 4_000_000
MAX_FACTORED_TERMS = 20_000
MAX_FACTORED_DEGREE = 200
MAX_FACTORED_BITS = 20_000

# A variable, and a polynomial that is solved for it.
Level = tuple[int, fmpq_mpoly]


class Unsettled(InputError):
    """One way of solving does not tell, and another may."""


class TooLarge(Unsettled):
    def __init__(self, message: str = "the expressions for the solutions grow too large") -> None:
        super().__init__(message)


def undecided(source: Any) -> Unsettled:
    return Unsettled(
        f"whether a solution fits {excerpt(source)} depends on the parameters or free unknowns: "
        "give them values or signs"
    )


def product(first: fmpq_mpoly, second: fmpq_mpoly) -> fmpq_mpoly:
    if len(first) * len(second) > MAX_PRODUCT_TERMS:
        raise TooLarge
    return first * second


def degree(polynomial: fmpq_mpoly, x: int) -> int:
    return int(polynomial.degrees()[x])


def lead_and_tail(polynomial: fmpq_mpoly, x: int) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    """The coefficient of the highest power of x, and the lower terms."""
    return divmod(polynomial, polynomial.context().gen(x) ** degree(polynomial, x))


def coefficients(polynomial: fmpq_mpoly, x: int) -> list[fmpq_mpoly]:
    """Of the powers of x, highest first."""
    found, variable = [], polynomial.context().gen(x)
    while polynomial:
        polynomial, lowest = divmod(polynomial, variable)
        found.append(lowest)
    return found[::-1]


def primitive(polynomial: fmpq_mpoly, x: int) -> fmpq_mpoly:
    parts = sorted(filter(None, coefficients(polynomial, x)), key=len)
    return polynomial / reduce(fmpq_mpoly.gcd, parts)


def _is_small(polynomial: fmpq_mpoly) -> bool:
    return (
        len(polynomial) <= MAX_FACTORED_TERMS
        and max(polynomial.degrees()) <= MAX_FACTORED_DEGREE
        and max(c.height_bits() for c in polynomial.coeffs()) <= MAX_FACTORED_BITS
    )


def factored(polynomial: fmpq_mpoly) -> tuple[Any, list[tuple[fmpq_mpoly, int]]]:
    """A rational and powers, which are irreducible unless it is too large. It must not be zero."""
    if _is_small(polynomial):
        return polynomial.factor()
    return 1, [(polynomial, 1)]


class Ring:
    """Variables are named by their places. The first ``count`` are to be solved for."""

    def __init__(self, job: Job, form: PolynomialForm) -> None:
        self.job, self._form = job, form
        field = {form.field.generator: form.field.value} if form.field else {}
        knowns = {x: known.value for x, known in form.knowns.items()}
        fixed = knowns | form.constants | field | form.parameters
        self.symbols = [*(x for x in form.variables if x not in fixed), *fixed]
        self.count = len(self.symbols) - len(fixed)
        self.places = {x: k for k, x in enumerate(self.symbols)}
        self.values = {self.places[x]: value for x, value in fixed.items()}
        self.context = fmpq_mpoly_ctx.get(("x", len(self.symbols)), "lex")
        self._reader = PolynomialReader(self.symbols, job.check)
        # None holds the variable of one before it.
        self.relations = [(self.places[x], self.read(p)) for x, p in form.relations.items()][::-1]
        self._dependent = [
            self.places[x]
            for x, value in fixed.items()
            if x not in form.parameters or value in form.related
        ]
        self._nonzero: list[fmpq_mpoly] = []

    def read(self, expression: Any) -> fmpq_mpoly:
        return self.context.from_dict(self._reader.read(expression))

    def unknowns_in(self, polynomial: fmpq_mpoly) -> list[int]:
        return [x for x, e in enumerate(polynomial.degrees()[: self.count]) if e > 0]

    def is_plain(self, polynomial: fmpq_mpoly) -> bool:
        """Whether the variables in its coefficients are known to be independent."""
        degrees = polynomial.degrees()
        return all(degrees[x] <= 0 for x in self._dependent)

    def divided(self, a: fmpq_mpoly, b: fmpq_mpoly, x: int) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        """Quotient and remainder, of a times factors of b's leading coefficient."""
        (lead, tail), size = lead_and_tail(b, x), degree(b, x)
        quotient = self.context.constant(0)
        while (gap := degree(a, x) - size) >= 0:
            self.job.check()
            top, rest = lead_and_tail(a, x)
            common = lead if lead.is_constant() else lead.gcd(top)
            scale, step = lead / common, top / common * self.context.gen(x) ** gap
            quotient = product(quotient, scale) + step
            a = product(rest, scale) - product(step, tail)
        return quotient, a

    def reduced(self, a: fmpq_mpoly, levels: Iterable[Level] = ()) -> fmpq_mpoly:
        """A nonzero multiple, of lower degrees than the levels (highest first) and relations."""
        degrees = a.degrees()
        for x, b in (*levels, *self.relations):
            if degrees[x] > 0 and degrees[x] >= degree(b, x):
                a = self.divided(a, b, x)[1]
                degrees = a.degrees()
        return a

    def expression(self, polynomial: fmpq_mpoly, values: Mapping[int, Any]) -> Any:
        terms = []
        for monomial, c in polynomial.terms():
            self.job.check()
            powers = (
                values[x] if e == 1 else values[x] ** int(e) for x, e in enumerate(monomial) if e
            )
            terms.append(sympy.Mul(to_sympy(c), *powers))
        return sympy.Add(*terms)

    def is_zero(self, coefficient: fmpq_mpoly) -> bool:
        """For generic values of the parameters. It is reduced, and holds no unknown."""
        if coefficient.is_constant() or coefficient in self._nonzero:
            return not coefficient
        if self.is_plain(coefficient):
            return False
        value = self.expression(coefficient, self.values)
        if is_nonzero(self.job, value) and self._is_nonzero_on_every_branch(coefficient):
            self._nonzero.append(coefficient)
            return False
        if self._vanishes_in_field(coefficient) or is_identity(value):
            return True
        raise Unsettled(
            f"cannot tell whether {excerpt(value)} is 0: simplify it, or write a symbol for it"
        )

    def _is_nonzero_on_every_branch(self, coefficient: fmpq_mpoly) -> bool:
        """sqrt(a**2) - a is 0 for some a, which samples may miss. Its norm is 0 for all."""
        norm = coefficient
        for x, relation in self.relations:
            value = self.values[x]
            if degree(norm, x) > 0 and value.func is not sympy.sin and symbols_in(value):
                if len(norm) ** degree(relation, x) > MAX_PRODUCT_TERMS:
                    raise TooLarge
                norm = norm.resultant(relation, self.context.names()[x])
        return norm is coefficient or is_nonzero(self.job, self.expression(norm, self.values))

    @cached_property
    def _field(self) -> tuple[Any, dict[Any, Any]]:
        return field_of(self.job, self._form.constants)

    def _vanishes_in_field(self, coefficient: fmpq_mpoly) -> bool:
        if not self._form.constants:
            return False
        field, forms = self._field
        # The generator takes the place of a constant.
        stand_in = next(iter(forms))
        place, renaming = self.places[stand_in], {field.generator: stand_in}
        images = [self.read(forms.get(x, x).xreplace(renaming)) for x in self.symbols]
        minimal = self.read(minimal_equation(field).xreplace(renaming))
        return not self.divided(coefficient.compose(*images), minimal, place)[1]


def is_nonzero(job: Job, value: Any) -> bool:
    """Whether it is proved so at samples, and with that near them."""
    return (value.is_Function and value.is_zero is False) or all(
        any(not found.contains(0) for found in balls(value, job, point))
        for point in samples(symbols_in(value))
    )


def is_identity(value: Any) -> bool:
    """Whether the laws of powers and logarithms make it 0."""
    return bool(sympy.expand(sympy.expand_log(value.rewrite(sympy.exp), factor=True)) == 0)
