"""``real_solutions``."""

import math
from collections.abc import Sequence
from typing import Any

import sympy
from flint import fmpq
from sympy.polys.polyroots import preprocess_roots

from sympy_cones.parallel import InputError, Job, collective
from sympy_cones.symbolic.groebner import Polynomial
from sympy_cones.symbolic.roots.parametrisation import parametrise
from sympy_cones.symbolic.roots.real import Algebraic, RealNumber, real_points

from ..display.printing import excerpt
from ..inputs import Backend, Constraints, Number, Variables
from ..internals import root_of
from ..reading.aliases import require_distinct_entries
from ..reading.assumptions import broken_assumption
from ..reading.gathering import gather, require_characteristic_zero
from ..reading.numbers import clear_denominators, read_rational, to_sympy
from ..reading.polynomials import PolynomialReader
from ..reading.symbols import is_bare, listed, sort_symbols, symbols_in
from ..reading.variables import read_symbols

# SymPy's own constructor factors the coefficients as integers, which takes for ever on long ones.
MAX_NORMALISED_BITS = 64
# To rescale a polynomial it tries every divisor of the coefficients' gcd, at 1 µs each.
MAX_DIVISORS = 10_000
TRIAL_DIVISION_LIMIT = 1 << 15
# Solutions are sorted by their values to this accuracy, or to the tolerance if that is finer.
SORTING_TOLERANCE = fmpq(1, 10**30)

_X = sympy.Symbol("x")


def _sympy_scales_quickly(coefficients: Sequence[int]) -> bool:
    *lower, lead = coefficients
    if abs(lead) >= abs(lower[0]) or not any(lower[1:]):
        return True  # it factors nothing
    factors = sympy.factorint(
        math.gcd(*lower), TRIAL_DIVISION_LIMIT, use_rho=False, use_pm1=False, use_ecm=False
    )
    is_factored = all(p.bit_length() <= MAX_NORMALISED_BITS or sympy.isprime(p) for p in factors)
    return is_factored and math.prod(e + 1 for e in factors.values()) <= MAX_DIVISORS


def _root(number: Algebraic) -> Any:
    """A multiple of a CRootOf that SymPy does not rescale when it rebuilds or unpickles it."""
    coefficients, degree = number.polynomial, len(number.polynomial) - 1
    polynomial = sympy.PurePoly(coefficients[::-1], _X, domain=sympy.ZZ)
    if max(map(abs, coefficients)).bit_length() <= MAX_NORMALISED_BITS:
        return sympy.rootof(polynomial, number.rank, radicals=degree == 2)
    if _sympy_scales_quickly(coefficients):
        scale, polynomial = preprocess_roots(polynomial)
    else:
        # SymPy leaves alone a polynomial whose lead is at least as large as its constant.
        shift = (coefficients[0].bit_length() - coefficients[-1].bit_length()) // degree + 1
        scaled = [c << shift * k for k, c in enumerate(coefficients)]
        scale = 1 << shift
        polynomial = sympy.PurePoly(scaled[::-1], _X, domain=sympy.ZZ).primitive()[1]
    return scale * root_of(polynomial, number.rank)


def exact_value(job: Job, number: RealNumber) -> Any:
    return _root(number.algebraic(job)) if number.rational is None else to_sympy(number.rational)


def _read_system(job: Job, source: Any, gens: Any) -> tuple[list[Any], list[Polynomial]]:
    gens = listed(gens)
    given = require_characteristic_zero(gather(source, gens, equations=True))
    items = given.items
    for item in items:
        if isinstance(item, sympy.Poly) and item.domain.is_FiniteField:
            raise InputError(f"{excerpt(item)} is not over the rationals")
    symbols = set().union(*map(symbols_in, items))
    gens = read_symbols(gens, symbols, "generators") if gens else given.with_others(symbols)
    for stray in sort_symbols(set().union(*(symbols_in(item, gens) for item in items)) - set(gens)):
        raise InputError(
            f"{stray} is not among the unknowns; give it a value first, "
            "or let groebner_parallel take it as a parameter"
        )
    reader = PolynomialReader(gens, job.check)
    sparse = (terms for item in items if (terms := reader.read(item)))
    return gens, [
        Polynomial(list(terms), clear_denominators(terms.values())[0]) for terms in sparse
    ]


def real_numbers(job: Job, F: Any, gens: Any, certify: bool = True) -> list[dict[Any, RealNumber]]:
    """The real solutions as the engine holds them, without regard to assumptions."""
    symbols, system = _read_system(job, F, gens)
    if not symbols:
        return [] if system else [{}]
    found = parametrise(job, system, len(symbols), certify)
    return [dict(zip(symbols, p, strict=True)) for p in real_points(job, found)] if found else []


def _is_admitted(point: dict[Any, RealNumber], near: list[fmpq]) -> bool:
    if all(map(is_bare, point)):
        return True
    # An irrational algebraic number of the right sign answers every assumption alike.
    like = {
        x: to_sympy(n) if number.rational is not None else sympy.sign(to_sympy(n)) * sympy.sqrt(2)
        for (x, number), n in zip(point.items(), near, strict=True)
    }
    return not any(broken_assumption(x, value, like) for x, value in like.items())


@collective
def real_solutions(
    F: Constraints,
    *gens: Variables,
    tolerance: Number | None = None,
    certify: bool = True,
    n_jobs: int | None = None,
    backend: Backend = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> list[dict[Any, Any]]:
    """Every real solution, once, of polynomial equations with finitely many complex ones.

    Values are exact: rationals, square roots or ``CRootOf``. With a ``tolerance`` they are
    rationals at most that far from the true ones. ``certify=False`` takes the number of complex
    solutions from a basis that is checked but not proved.

    >>> from sympy.abc import x, y
    >>> real_solutions([x**2 + y**2 - 4, (x - y)**2], x, y)
    [{x: -sqrt(2), y: -sqrt(2)}, {x: sqrt(2), y: sqrt(2)}]
    >>> real_solutions([x**5 - x - 1], tolerance=0.001)
    [{x: 11673/10000}]
    """
    accuracy = None if tolerance is None else read_rational(tolerance)
    if accuracy is not None and accuracy <= 0:
        raise InputError(f"the tolerance must be positive, not {excerpt(tolerance)}")
    with Job(n_jobs, backend, time_limit, progress) as job:

        def value(number: RealNumber) -> Any:
            if accuracy is None:
                return exact_value(job, number)
            return to_sympy(number.approximation(job, accuracy))

        solutions = []
        for point in real_numbers(job, F, gens, certify):
            fine = min(SORTING_TOLERANCE, accuracy or SORTING_TOLERANCE)
            near = [number.approximation(job, fine) for number in point.values()]
            if _is_admitted(point, near):
                solutions.append((near, {x: value(number) for x, number in point.items()}))
                require_distinct_entries(solutions[-1][1], point)
        return [solution for _, solution in sorted(solutions, key=lambda pair: pair[0])]
