"""Coefficients that hold parameters or algebraic numbers, as more variables over the integers."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import sympy
from flint import acb, fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.groebner.towers import Unsettled, adjoined, normal_form

from ..constants.algebraic import NotAlgebraic, as_quotient, equation_of
from ..constants.balls import ball
from ..display.printing import excerpt
from ..internals import sorted_generators
from ..reading.polynomials import PolynomialReader
from ..reading.symbols import SYMBOL_TYPES

# Of an exponent or a share of π. Beyond it the field is too large to compute in, and its
# polynomial slow to write down.
MAX_DENOMINATOR = 128


class Extension(NamedTuple):
    numbers: Sequence[Any]  # each is algebraic over those after it
    parameters: Sequence[Any]


class Flat(NamedTuple):
    """Polynomials in the generators, the numbers and the parameters."""

    polynomials: list[fmpq_mpoly]
    tower: list[fmpq_mpoly]  # a relation for each number
    extension: Extension


def flat_ring(count: int) -> fmpq_mpoly_ctx:
    return fmpq_mpoly_ctx.get(("x", count), "lex")


class Flattener:
    """Finds what the coefficients are made of, or raises NotAlgebraic."""

    def __init__(self, job: Job, expressions: Sequence[Any], gens: Sequence[Any]) -> None:
        self._job, self._expressions, self._gens = job, expressions, dict.fromkeys(gens)
        self._symbols: set[Any] = set()
        # In both, a term follows those that it is written in.
        self.numbers: dict[Any, list[Any]] = {}
        self.quotients: dict[Any, tuple[Any, Any]] = {}
        for expression in expressions:
            job.check()
            self._visit(expression, "polynomial")
        self.extension = Extension(list(self.numbers)[::-1], sorted_generators(list(self._symbols)))
        variables = [*gens, *self.extension.numbers, *self.extension.parameters]
        self._ring, self._wide = flat_ring(len(variables)), [*variables, *self.quotients]
        self._reader = PolynomialReader(self._wide, job.check)

    def _visit(self, term: Any, kind: str) -> None:
        """``kind`` is what it must be: a "polynomial", a "coefficient" or a "number"."""
        if term.is_Rational:
            return
        if term.is_Add or term.is_Mul:
            for part in term.args:
                self._visit(part, kind)
        elif term in self._gens:
            if kind != "polynomial":
                raise NotAlgebraic
        elif term.is_Pow and term.exp.is_Integer and term.exp.p > 0:
            self._visit(term.base, kind)
        elif isinstance(term, SYMBOL_TYPES) or term is sympy.pi:
            is_free = term.is_Atom or not term.has(*self._gens)
            if kind == "number" or not (is_free and term.is_commutative):
                raise NotAlgebraic
            self._symbols.add(term)
        elif quotient := as_quotient(term):
            for part in quotient:
                self._visit(part, "number" if kind == "number" else "coefficient")
            self.quotients[term] = quotient
        elif term not in self.numbers:
            equation = list(map(sympy.sympify, equation_of(term, MAX_DENOMINATOR)))
            for coefficient in equation:
                self._visit(coefficient, "number")
            self.numbers[term] = equation

    def _read(self, expression: Any) -> fmpq_mpoly:
        return flat_ring(len(self._wide)).from_dict(self._reader.read(expression))

    def _cleared(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        """A multiple without the quotients."""
        if not self.quotients:
            return polynomial
        for k in reversed(range(self._ring.nvars(), len(self._wide))):
            if (degree := int(polynomial.degrees()[k])) > 0:
                above, below = map(self._read, self.quotients[self._wide[k]])
                rest, variable, polynomial = polynomial, polynomial.context().gen(k), 0 * polynomial
                for power in range(degree + 1):
                    self._job.check()
                    rest, part = divmod(rest, variable)
                    polynomial += part * above**power * below ** (degree - power)
        count = self._ring.nvars()
        return self._ring.from_dict({m[:count]: c for m, c in polynomial.terms()})

    def _tower(self) -> list[fmpq_mpoly]:
        tower: list[fmpq_mpoly] = []
        for count, (number, coefficients) in enumerate(self.numbers.items(), 1):
            unknown, equation = self._read(number), self._read(0)
            for coefficient in reversed(coefficients):
                equation = equation * unknown + self._read(coefficient)
            if not (equation := normal_form(self._cleared(equation), tower)):
                raise NotAlgebraic
            enclose = partial(_enclosures, self._job, self.extension.numbers[-count:])
            tower = adjoined(self._job, tower, equation, enclose)
        return tower

    def has_poles(self) -> bool:
        """Whether it is certain that there are, and that every parameter matters."""
        parameters, count = self.extension.parameters, self._ring.nvars()
        denominators = [self._read(below) for _, below in self.quotients.values()]
        if self.numbers or any(any(below.degrees()[count:]) for below in denominators):
            return False
        poles, seen = False, set[int]()
        for polynomial in map(self._read, self._expressions):
            powers = (max(0, int(degree)) for degree in polynomial.degrees()[count:])
            below = self._cleared(math.prod(map(pow, denominators, powers), start=self._read(1)))
            common = (above := self._cleared(polynomial)).gcd(below)
            poles |= not (below / common).is_constant()
            for part in (above / common, below / common):
                seen.update(k for k, e in enumerate(part.degrees()[len(self._gens) :]) if e > 0)
        return poles and len(seen) == len(parameters)

    def flat(self) -> Flat:
        tower = self._tower()

        def reduced(expression: Any) -> fmpq_mpoly:
            return normal_form(self._cleared(self._read(expression)), tower)

        for term, (_, denominator) in self.quotients.items():
            if not reduced(denominator):
                raise InputError(f"{excerpt(term)} divides by zero")
        return Flat(list(map(reduced, self._expressions)), tower, self.extension)


def _enclosures(job: Job, numbers: Sequence[Any], precision: int) -> list[acb]:
    return [ball(number, job, precision) for number in numbers]


def _number_terms(value: Any, ground: Any) -> list[tuple[tuple[int, ...], Any]]:
    if ground.is_AlgebraicField:
        return [((k,), c) for k, c in enumerate(reversed(value.to_list()))]
    return [((), value)] if ground.is_ZZ or ground.is_QQ else [((0,), value.x), ((1,), value.y)]


def flat_polys(polys: Sequence[Any], count: int, domain: Any) -> Flat:
    """From Polys in ``count`` generators, over Q or a number field, perhaps with parameters."""
    parameters, ground = (domain.symbols, domain.domain) if domain.is_Composite else ((), domain)
    if ground.is_AlgebraicField:
        numbers, minimal = [ground.ext.as_expr()], ground.mod.to_list()[::-1]
    else:
        numbers, minimal = ([], []) if ground.is_ZZ or ground.is_QQ else ([sympy.I], [1, 0, 1])
    ring = flat_ring(count + len(numbers) + len(parameters))

    def flat(terms: dict[Any, Any]) -> fmpq_mpoly:
        return ring.from_dict(
            {m: fmpq(int(c.numerator), int(c.denominator)) for m, c in terms.items()}
        )

    def spread(monomial: tuple[int, ...], value: Any) -> fmpq_mpoly:
        parts = value.items() if parameters else [((), value)]
        return flat({(*monomial, *k, *n): c for n, v in parts for k, c in _number_terms(v, ground)})

    found = []
    for poly in polys:
        total, common = ring.constant(0), ring.constant(1)
        for monomial, value in poly.as_dict(native=True).items():
            if domain.is_FractionField:
                below = spread((0,) * count, value.denom)
                shared = below.gcd(common)
                total = total * (below / shared) + spread(monomial, value.numer) * (common / shared)
                common *= below / shared
            else:
                total += spread(monomial, value)
        found.append(total)
    before, after = (0,) * count, (0,) * len(parameters)
    tower = [flat({(*before, k, *after): c for k, c in enumerate(minimal)})] if numbers else []
    return Flat(found, tower, Extension(numbers, parameters))


def all_vanish(values: Sequence[Any]) -> bool:
    """Whether these expressions in parameters and algebraic numbers are known to be 0."""
    try:
        return not any(Flattener(Job.serial(), values, [sympy.Dummy()]).flat().polynomials)
    except (NotAlgebraic, Unsettled):
        return False


def are_equal(first: Sequence[Any], second: Sequence[Any]) -> bool:
    """Whether Polys over EX are known to have equal values, however those are written."""
    if [poly.monoms() for poly in first] != [poly.monoms() for poly in second]:
        return False
    pairs = (zip(f.coeffs(), g.coeffs(), strict=True) for f, g in zip(first, second, strict=True))
    return all_vanish([a - b for own in pairs for a, b in own if a != b])
