"""Arb's balls around SymPy's constants. Roots are the principal ones, as in SymPy."""

import operator
from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import Any

import sympy
from flint import acb

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.roots.balls import precisions
from sympy_cones.symbolic.roots.discs import ComplexRoots
from sympy_cones.symbolic.roots.precision import at_precision

from ..display.printing import excerpt
from ..reading.numbers import read_rational
from ..reading.symbols import SYMBOL_TYPES
from .algebraic import as_quotient
from .indexed import indexed_ball

# A ball that is still wide then lies across a root's branch cut.
MAX_PRECISION = 1 << 13
# Arb has these under the same names, and with the same branches.
FUNCTIONS = {
    getattr(sympy, name): getattr(acb, name)
    for names in (
        "exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch",
        "asin acos atan asinh acosh atanh gamma erf erfc conjugate",
    )
    for name in names.split()
}
BESSEL_FUNCTIONS = {getattr(sympy, f"bessel{k}"): getattr(acb, f"bessel_{k}") for k in "jyik"}

Values = Mapping[Any, Any]


def ball(
    expression: Any,
    job: Job,
    precision: int,
    values: Values | None = None,
    unknown: Callable[[Any], acb] = lambda _: acb("nan"),
) -> acb:
    """``values`` are those of its symbols. ``unknown`` is asked for a function that Arb lacks."""
    exactly, done = partial(at_precision, precision), dict[Any, acb]()

    def inner(term: Any) -> Any:
        if term not in done:
            job.check()
            done[term] = evaluated(term)
        return done[term]

    def evaluated(term: Any) -> Any:
        if values and term in values:
            return inner(values[term])
        if term.is_Rational:
            return exactly(acb, read_rational(term))
        if term is sympy.I:
            return acb(0, 1)
        if isinstance(term, sympy.CRootOf):
            return indexed_ball(term, job, precision)
        if term is sympy.pi or term is sympy.E:
            return exactly(acb.pi) if term is sympy.pi else exactly(acb(1).exp)
        if isinstance(term, SYMBOL_TYPES) or not isinstance(term, sympy.Expr):
            return acb("nan")
        if isinstance(term, sympy.factorial):
            return inner(sympy.gamma(term.args[0] + 1, evaluate=False))
        parts = list(map(inner, term.args))
        if term.is_Add or term.is_Mul:
            return reduce(partial(exactly, operator.add if term.is_Add else operator.mul), parts)
        if term.is_Pow and term.exp.is_Rational and term.exp.q.bit_length() < 32:
            return exactly(operator.pow, exactly(parts[0].root, term.exp.q), term.exp.p)
        if term.is_Pow:
            return exactly(operator.pow, *parts)
        if isinstance(term, sympy.Abs):
            return acb(exactly(abs, parts[0]))
        if isinstance(term, sympy.atan2) and all(part.imag.is_zero() for part in parts):
            return acb(exactly(acb(parts[1].real, parts[0].real).arg))
        if term.func in BESSEL_FUNCTIONS:
            return exactly(BESSEL_FUNCTIONS[term.func], *parts[::-1])
        if term.func in FUNCTIONS and len(parts) == 1:
            return exactly(FUNCTIONS[term.func], parts[0])
        if quotient := as_quotient(term):
            return exactly(operator.truediv, *map(inner, quotient))
        return unknown(term)

    found: acb = inner(expression)
    return found


def position_if_clear(job: Job, roots: ComplexRoots, expression: Any) -> int | None:
    """Of an expression that is one of the roots."""
    for bits in precisions(job):
        near = roots.meeting(job, ball(expression, job, bits), bits)
        if len(near) == 1 or bits >= MAX_PRECISION:
            break
    return near[0] if len(near) == 1 else None


def unclear_branch_error(constant: Any) -> InputError:
    return InputError(f"the branch of a root in {excerpt(constant)} is unclear: simplify it")


def position(job: Job, roots: ComplexRoots, constant: Any) -> int:
    if (index := position_if_clear(job, roots, constant)) is None:
        raise unclear_branch_error(constant)
    return index
