"""Which way a system is solved."""

import math
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any

import sympy
from flint import fmpq

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.roots.parametrisation import InfinitelyMany

from ..constants.balls import ball
from ..reading.aliases import require_distinct_entries
from ..reading.numbers import read_rational, to_sympy
from ..reading.symbols import symbols_in
from .balls import PRECISIONS, balls
from .fields import with_field
from .finite import Wanted, finite_solutions
from .formulas import MAX_FORMULA_DEGREE, NoFormula
from .generic import Families, Found, by_components, by_division
from .ring import TooLarge, Unsettled
from .selection import Solution, warn_of
from .system import PolynomialForm
from .values import approximation

# Over constants of at most this degree, the finite route is quick and its numbers are short.
MAX_PLAIN_DEGREE = 4
# Up to this degree its CRootOf are still better than the formulas for cubics and quartics.
MAX_INDEXED_DEGREE = 16
# A number this close to a fraction with a smaller denominator is suspected of being that fraction.
MAX_HIDDEN_DENOMINATOR = 10**4
# Pseudo-division would let the coefficients of more nonlinear equations swell.
MAX_DIVIDED_EQUATIONS = 12

NEEDS_NUMBERS = "a tolerance needs finitely many solutions and numbers as coefficients"


def _degree(constant: Any) -> int:
    """An estimate."""
    if constant.func in (sympy.sin, sympy.cos):
        return int(read_rational(constant.args[0] / sympy.pi).q.euler_phi())
    if isinstance(constant, sympy.CRootOf):
        return int(constant.poly.degree())
    return int(constant.exp.q) if constant.is_Pow else 2


def _field_degree(form: PolynomialForm) -> int:
    return math.prod(map(_degree, form.constants.values()))


def _is_linear(term: Any, variables: set[Any]) -> bool:
    if term.is_Add or term.is_Mul:
        moving = [part for part in term.args if not symbols_in(part).isdisjoint(variables)]
        return (term.is_Add or len(moving) < 2) and all(_is_linear(p, variables) for p in moving)
    return bool(term.is_Atom) or symbols_in(term).isdisjoint(variables)


def _suits_division(form: PolynomialForm) -> bool:
    """Of a system in numbers. Formulas in constants of high degree beat their ``CRootOf``."""
    if _field_degree(form) > MAX_PLAIN_DEGREE and len(form.polynomials) <= MAX_DIVIDED_EQUATIONS:
        return True
    variables = set(form.variables)
    return bool(form.constants) and all(_is_linear(p, variables) for p in form.polynomials)


def _hides_fraction(job: Job, number: Any) -> bool:
    """Only a guess, which sends the system to the route that proves such things."""
    if number.is_Rational:
        return False
    found = ball(number, job, PRECISIONS[0])
    if not (found.is_finite() and math.isfinite(near := float(found.real))):
        return True
    share = Fraction(near).limit_denominator(MAX_HIDDEN_DENOMINATOR)
    gap = ball(number - sympy.Rational(share), job, PRECISIONS[0])
    return bool(gap.contains(0))


def rounded(job: Job, number: Any, tolerance: fmpq) -> Any:
    if symbols_in(number):
        raise InputError(NEEDS_NUMBERS)
    if not any(found.rel_one_accuracy_bits() > PRECISIONS[0] // 2 for found in balls(number, job)):
        raise Unsettled("a solution cannot be evaluated; leave the tolerance out")
    real, imaginary = map(to_sympy, approximation(job, partial(ball, number), tolerance))
    return real + sympy.I * imaginary


def place_of(job: Job, solution: Solution) -> list[Any]:
    """A key that sorts solutions in numbers, real ones first."""
    near = [complex(ball(value, job, PRECISIONS[0])) for value in solution.values()]
    return [any(z.imag for z in near), *((z.real, z.imag) for z in near)]


def _finished(job: Job, form: PolynomialForm, found: Found, wanted: Wanted) -> list[Solution]:
    solutions = found.solutions
    for solution in solutions:
        require_distinct_entries(solution, form.unknowns)
    if (
        found.is_finite
        and len(solutions) > 1
        and not any(map(symbols_in, form.parameters.values()))
    ):
        solutions.sort(key=partial(place_of, job))
    if (tolerance := wanted.tolerance) is not None:
        pairs = ([(x, solution.get(x, x)) for x in form.unknowns] for solution in solutions)
        solutions = [{x: rounded(job, value, tolerance) for x, value in own} for own in pairs]
    warn_of(found.doubts)
    return solutions


def _by_short_formulas(job: Job, form: PolynomialForm, wanted: Wanted) -> list[Solution] | None:
    """For finitely many solutions in algebraic numbers; None if the finite route may do better."""
    is_short = _field_degree(form) <= MAX_INDEXED_DEGREE
    with suppress(InputError):
        found = by_division(job, form, 2 if is_short else MAX_FORMULA_DEGREE, is_hasty=True)
        pairs = (pair for solution in found.solutions for pair in solution.items())
        shares = (value / sympy.pi if x in form.angles else value for x, value in pairs)
        if found.is_finite and not any(_hides_fraction(job, share) for share in shares):
            return _finished(job, form, found, wanted)
    return None


def finitely_many(job: Job, form: PolynomialForm, wanted: Wanted) -> list[Solution]:
    """For a system in algebraic numbers. Infinitely many solutions are an error."""
    if _suits_division(form) and (found := _by_short_formulas(job, form, wanted)) is not None:
        return found
    form = with_field(job, form)
    return finite_solutions(job, form, form.polynomials, wanted)


def all_solutions(job: Job, form: PolynomialForm, wanted: Wanted) -> list[Solution]:
    if not (form.parameters or form.knowns) and len(form.polynomials) >= len(form.variables):
        with suppress(InfinitelyMany):
            return finitely_many(job, form, wanted)
    if wanted.tolerance is not None and any(map(symbols_in, form.parameters.values())):
        raise InputError(NEEDS_NUMBERS)
    try:
        found = by_division(job, form, MAX_FORMULA_DEGREE, is_hasty=False)
    except (Families, TooLarge, NoFormula) as error:
        if isinstance(error, Families) and wanted.tolerance is not None:
            raise InputError(NEEDS_NUMBERS) from None
        # Only components show the factors that a polynomial has over the constants.
        if isinstance(error, NoFormula) and (form.related or not (form.constants or form.knowns)):
            raise
        found = by_components(job, form, wanted._replace(tolerance=None))
    return _finished(job, form, found, wanted)
