"""Points at which coefficients are evaluated, to prove that a polynomial in them is not 0."""

import operator
import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import sympy
from flint import acb, fmpq_mpoly
from sympy.core.function import AppliedUndef

from sympy_cones.parallel import Job
from sympy_cones.symbolic.roots.precision import at_precision

from ..constants.balls import ball
from ..reading.assumptions import broken_assumption
from ..reading.symbols import is_bare
from .atoms import is_free

# The first point has small positive values. The others reach the other pieces of Abs, Max,
# Piecewise, conjugate and KroneckerDelta.
POINTS = 12
PRECISIONS = (128, 1024, 8192)
# These bind a variable, so their arguments cannot be given values one by one.
_BINDING = (sympy.Integral, sympy.Sum, sympy.Product, sympy.Derivative, sympy.Subs, sympy.Limit)
NO_VALUE = (ArithmeticError, TypeError, ValueError, NotImplementedError, AttributeError)


def _candidates(rng: random.Random, style: int) -> Iterator[Any]:
    size = sympy.Rational(rng.randrange(1 << 18, 1 << 20) | 1, 1 << 20)
    whole = sympy.Integer(rng.randrange(2, 30 * (style + 1)))
    sign = 1 if style == 0 else -1 if style == 1 else rng.choice([1, -1])
    if style >= POINTS - 2:
        yield sympy.Integer(POINTS - 1 - style)
    if style in (2, 5):
        yield size + sympy.I / (size + 1)
    size *= 1 if style < 3 else sympy.Integer(10) ** rng.randint(-1, style - 2)
    prime = sympy.Integer(sympy.nextprime(whole))
    sizes = (size, whole, whole + 1, prime, prime**2, 2 * whole, size * sympy.pi, sympy.sqrt(prime))
    for unit in (sign, -sign, sympy.I, 1 + sympy.I):
        yield from (unit * value for value in sizes)
    yield from (sympy.Integer(2), sympy.S.Zero)


def _enclosure(terms: list[tuple[Any, Any]], balls: dict[int, acb]) -> acb:
    found = acb(0)
    for monomial, coefficient in terms:
        term = acb(coefficient)
        for k, value in balls.items():
            if monomial[k]:
                term *= value ** monomial[k]
        found += term
    return found


class Point:
    """Values for the symbols that fit their assumptions, and so for the ``atoms`` in them."""

    def __init__(self, job: Job, atoms: Sequence[Any], style: int) -> None:
        self._job, self._atoms, self._style = job, atoms, style
        self._rng = random.Random(style)
        self._chosen: dict[Any, Any] = {}
        self._values: dict[int, Any] = {}
        self._balls: dict[tuple[int, int], acb] = {}
        # A function that is integrated, or that has other functions in its arguments, cannot have
        # its values chosen one by one.
        self._functions = {
            call.func
            for atom in atoms
            if not is_free(atom)
            for call in atom.atoms(AppliedUndef, sympy.Indexed)
            if not is_free(call) or atom.has(*_BINDING)
        }

    def _choice(self, symbol: Any) -> Any:
        if symbol not in self._chosen:
            fitting = (
                value
                for value in _candidates(self._rng, self._style)
                if is_bare(symbol) or not broken_assumption(symbol, value, self._chosen)
            )
            self._chosen[symbol] = next(fitting, sympy.nan)
        return self._chosen[symbol]

    def _as_polynomial(self, call: Any) -> Any:
        """A function of the arguments, which is positive where they are real."""
        is_entry = isinstance(call, sympy.Indexed)
        rng = random.Random(f"{call.base if is_entry else call.func} {self._style}")
        inner = call.indices if is_entry else call.args
        form = sum(rng.randint(1, 99) * x for x in (1, *inner)) / sympy.Integer(101)
        value = sum(rng.randint(1, 99) * form ** (2 * k) for k in range(4))
        stated = {name for name, holds in call.assumptions0.items() if holds}
        return value if all(getattr(sympy.pi, f"is_{name}") for name in stated) else sympy.nan

    def _at(self, term: Any) -> Any:
        if is_free(term):
            return self._choice(term)
        if not term.args or isinstance(term, sympy.CRootOf):
            return term
        if isinstance(term, _BINDING):
            return term.subs({x: self._choice(x) for x in sympy.ordered(term.free_symbols)}).doit()
        return term.func(*map(self._at, term.args))

    def _value(self, k: int) -> Any:
        if k not in self._values:
            atom, self._values[k] = self._atoms[k], sympy.nan
            with suppress(*NO_VALUE):
                if self._functions:
                    atom = atom.replace(lambda x: x.func in self._functions, self._as_polynomial)
                    atom = atom.doit()
                self._values[k] = self._at(atom)
        return self._values[k]

    def _ball(self, k: int, precision: int) -> acb:
        if (k, precision) not in self._balls:
            self._balls[k, precision] = ball(self._value(k), self._job, precision)
        return self._balls[k, precision]

    def is_nonzero(self, p: fmpq_mpoly) -> bool:
        """Whether it is proved that p has a finite value here, other than 0."""
        present = [k for k, degree in enumerate(p.degrees()) if degree > 0]
        terms = list(p.terms())
        height = max(c.height_bits() for _, c in terms) + int(p.total_degree()).bit_length()
        for precision in PRECISIONS:
            precision += 1 << height.bit_length() if precision == PRECISIONS[-1] else 0
            balls = {k: self._ball(k, precision) for k in present}
            value = acb(0)
            for start in range(0, len(terms), 1000):
                self._job.check()
                part = at_precision(precision, _enclosure, terms[start : start + 1000], balls)
                value = at_precision(precision, operator.add, value, part)
            if not value.is_finite() or value.is_zero():
                return False
            if not value.contains(0):
                return True
        return False
