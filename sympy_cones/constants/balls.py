"""Arb's balls around SymPy's constants. Roots are the principal ones, as in SymPy."""

import operator
from collections.abc import Mapping
from functools import partial, reduce
from typing import Any

import sympy
from flint import acb, arb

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
_NAMES = """exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan asinh acosh
    atanh gamma erf erfc erfi conjugate sinc zeta li elliptic_k elliptic_e Si Ci Shi Chi Ei
    LambertW"""
FUNCTIONS = {getattr(sympy, name): getattr(acb, name.lower()) for name in _NAMES.split()} | {
    sympy.airyai: acb.airy_ai,
    sympy.airybi: acb.airy_bi,
    sympy.fresnels: acb.fresnel_s,
    sympy.fresnelc: acb.fresnel_c,
    sympy.loggamma: acb.lgamma,
    sympy.re: lambda z: acb(z.real),
    sympy.im: lambda z: acb(z.imag),
    sympy.arg: lambda z: acb(z.arg()),
}
# These are others, of the reciprocal.
OF_RECIPROCAL = {
    getattr(sympy, f"a{name}{h}"): getattr(sympy, f"a{other}{h}")
    for name, other in [("cot", "tan"), ("sec", "cos"), ("csc", "sin")]
    for h in ("", "h")
}
CONSTANTS = {
    sympy.pi: arb.pi,
    sympy.E: arb.const_e,
    sympy.EulerGamma: arb.const_euler,
    sympy.Catalan: arb.const_catalan,
}
# Arb takes the order after the argument.
WITH_ORDER = {getattr(sympy, f"bessel{k}"): getattr(acb, f"bessel_{k}") for k in "jyik"} | {
    sympy.expint: acb.expint,
    sympy.polygamma: acb.polygamma,
    sympy.polylog: acb.polylog,
    sympy.uppergamma: acb.gamma_upper,
    sympy.lowergamma: acb.gamma_lower,
}

Values = Mapping[Any, Any]


def ball(expression: Any, job: Job, precision: int, values: Values | None = None) -> acb:
    """``values`` are those of its symbols. It is not finite for a function that Arb lacks."""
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
        if term in CONSTANTS:
            return acb(exactly(CONSTANTS[term]))
        if isinstance(term, SYMBOL_TYPES) or not isinstance(term, sympy.Expr):
            return acb("nan")
        if isinstance(term, sympy.factorial):
            return inner(sympy.gamma(term.args[0] + 1, evaluate=False))
        if term.func in OF_RECIPROCAL:
            reciprocal = sympy.Pow(term.args[0], -1, evaluate=False)
            return inner(OF_RECIPROCAL[term.func](reciprocal, evaluate=False))
        if isinstance(term, sympy.hyper):
            above, below = (list(map(inner, own)) for own in (term.ap, term.bq))
            return exactly(acb.hypgeom, inner(term.argument), above, below)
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
        if term.func in WITH_ORDER:
            return exactly(WITH_ORDER[term.func], *parts[::-1])
        if term.func in FUNCTIONS and len(parts) == 1:
            return exactly(FUNCTIONS[term.func], parts[0])
        if quotient := as_quotient(term):
            return exactly(operator.truediv, *map(inner, quotient))
        return acb("nan")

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
