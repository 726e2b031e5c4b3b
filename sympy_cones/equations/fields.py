"""One generator for all the algebraic constants of a system."""

import itertools
import math
from functools import partial
from typing import Any

import sympy
from flint import acb_poly, fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_poly

from sympy_cones.parallel import InputError, Job, LimitError, isolated
from sympy_cones.symbolic.roots.precision import at_precision

from ..display.printing import excerpt
from ..reading.numbers import read_rational, to_sympy
from .balls import balls
from .system import Field, PolynomialForm

# Of a polynomial that a generator satisfies. The engine takes no more solutions.
MAX_DEGREE = 4096
# A generous estimate, for each cube of that degree.
JOINING_SECONDS = 1e-6

# Coefficients, constant first, since they pickle.
Coefficients = list[fmpq]


def _factors(coefficients: Coefficients) -> list[Coefficients]:
    return [factor.coeffs() for factor, _ in fmpq_poly(coefficients).factor()[1]]


def _minimal(job: Job, polynomial: fmpq_poly, root: Any) -> fmpq_poly:
    """The irreducible factor with that root."""
    seconds = JOINING_SECONDS * polynomial.degree() ** 3
    factors = list(map(fmpq_poly, isolated(seconds, _factors, polynomial.coeffs())))
    if len(factors) == 1:
        return factors[0]
    for found in balls(root, job):
        exactly = partial(at_precision, 2 * found.bits() + 64)
        left = [f for f in factors if exactly(exactly(acb_poly, f), found).contains(0)]
        if len(left) == 1:
            return left[0]
    raise InputError(f"the branch of a root in {excerpt(root)} is unclear: simplify it")


def _require_degree(degree: int, constant: Any) -> None:
    if degree > MAX_DEGREE:
        raise LimitError(f"with {excerpt(constant)} the constants' degree is above {MAX_DEGREE:,}")


def _turn(constant: Any) -> fmpq:
    """The multiple of π whose cosine it is."""
    share = read_rational(constant.args[0] / sympy.pi)
    return share if constant.func is sympy.cos else fmpq(1, 2) - share


def _of_cosines(constants: list[Any]) -> tuple[Any, fmpq_poly, dict[Any, fmpq_poly]]:
    """All are Chebyshev polynomials in the cosine of one small angle."""
    shares = math.lcm(*(int(_turn(c).q) for c in constants))
    _require_degree(int(fmpz(2 * shares).euler_phi()) // 2, constants)
    minimal = fmpq_poly(fmpz_poly.cos_minpoly(2 * shares))(fmpq_poly([0, 2]))
    multiples = {c: int(abs(_turn(c) * shares).p) for c in constants}
    forms = {c: fmpq_poly(fmpz_poly.chebyshev_t(k)) % minimal for c, k in multiples.items()}
    return sympy.cos(sympy.pi / shares), minimal, forms


def _satisfied(constant: Any) -> fmpq_poly:
    """Some polynomial with that root."""
    if constant is sympy.I:
        return fmpq_poly([1, 0, 1])
    if constant.is_Pow and constant.base.is_Rational:
        _require_degree(constant.exp.q, constant)
        power = read_rational(constant.base**constant.exp.p)
        return fmpq_poly([-power, *[0] * (constant.exp.q - 1), 1])
    found = sympy.minimal_polynomial(constant, polys=True)
    return fmpq_poly(list(map(read_rational, found.all_coeffs()[::-1])))


def _sums(first: Coefficients, second: Coefficients, k: int) -> tuple[Coefficients, Coefficients]:
    """The polynomial whose roots are a + k·b for theirs, and its derivative by k."""
    t, u, y = fmpq_mpoly_ctx.get(("t", "u", "y"), "lex").gens()
    one = sum((c * (t - (k + u) * y) ** e for e, c in enumerate(first) if c), 0 * t)
    other = sum((c * y**e for e, c in enumerate(second) if c), 0 * t)
    terms = one.resultant(other, "y").to_dict()
    size = (len(first) - 1) * (len(second) - 1) + 1
    whole, slope = ([terms.get((e, order, 0), fmpq(0)) for e in range(size)] for order in (0, 1))
    return whole, slope


def _composed(job: Job, outer: fmpq_poly, inner: fmpq_poly, minimal: fmpq_poly) -> fmpq_poly:
    value = fmpq_poly()
    for coefficient in reversed(outer.coeffs()):
        job.check()
        value = (value * inner + coefficient) % minimal
    return value


def _generated(job: Job, constants: list[Any]) -> tuple[Any, fmpq_poly, dict[Any, fmpq_poly]]:
    """A generator, its minimal polynomial, and each constant as a polynomial in it."""
    cosines = [c for c in constants if c.func in (sympy.sin, sympy.cos)]
    identity = fmpq_poly([0, 1])
    value, minimal, forms = _of_cosines(cosines) if cosines else (sympy.S.Zero, identity, {})
    for constant in (c for c in constants if c not in cosines):
        own = _minimal(job, _satisfied(constant), constant)
        if not forms:
            value, minimal, forms = constant, own, {constant: identity % own}
            continue
        _require_degree(degree := minimal.degree() * own.degree(), constant)
        for k in itertools.count(1):
            seconds = JOINING_SECONDS * degree**3
            parts = isolated(seconds, _sums, minimal.coeffs(), own.coeffs(), k)
            whole, slope = map(fmpq_poly, parts)
            joined = _minimal(job, whole, value + k * constant)
            common, inverse, _ = whole.derivative().xgcd(joined)
            if common.is_one():
                break
        # The generator is a simple root, and moves with k at the speed of the constant.
        new = -slope * inverse % joined
        forms = {c: _composed(job, f, identity - k * new, joined) for c, f in forms.items()}
        value, minimal, forms[constant] = value + k * constant, joined, new
    return value, minimal, forms


def field_of(job: Job, constants: dict[Any, Any]) -> tuple[Field, dict[Any, Any]]:
    """With each variable for a constant as a polynomial in the generator."""
    generator = sympy.Dummy("w")
    value, minimal, forms = _generated(job, list(constants.values()))
    whole = minimal.numer()
    field = Field(generator, value, tuple(int(c // whole.content()) for c in whole.coeffs()))
    return field, {x: _expression(forms[c], generator) for x, c in constants.items()}


def _expression(polynomial: fmpq_poly, generator: Any) -> Any:
    return sympy.Add(*(to_sympy(c) * generator**e for e, c in enumerate(polynomial.coeffs()) if c))


def minimal_equation(field: Field) -> Any:
    return _expression(fmpq_poly(list(field.polynomial)), field.generator)


def with_field(job: Job, form: PolynomialForm) -> PolynomialForm:
    """With one generator, no conjugate system has more solutions than the given one."""
    if not form.constants:
        return form
    field, values = field_of(job, form.constants)
    relations = {x: p.xreplace(values) for x, p in form.relations.items() if x not in values}
    return form._replace(
        field=field,
        constants={},
        polynomials=[*(p.xreplace(values) for p in form.polynomials), minimal_equation(field)],
        relations={field.generator: minimal_equation(field)} | relations,
    )
