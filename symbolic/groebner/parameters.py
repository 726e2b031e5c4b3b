"""Bases over the field of rational functions of parameters."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from flint import fmpz_mpoly, fmpz_mpoly_ctx

from sympy_cones.parallel import Job, LimitError

from .dependencies import guided_fglm
from .fields import OverBudget
from .functions import FunctionCoefficients
from .monomials import ExponentOverflow
from .orders import Monomial, Order
from .polynomials import Polynomial
from .routes import direct, needs_no_detour, reduced_basis, weights_of
from .rows import parameter_ring
from .steps import CONSTANTS, Support
from .widths import widening

# This much work takes about 2 ms, as long as the way through grevlex needs to get going.
FIRST_BUDGET = 50_000
# The direct route's vain attempts add at most a quarter to the work.
GROWTH = 3
LEAD = 6
# FLINT's gcd is dense in each parameter, and ends the process when memory runs out.
MAX_PARAMETER_DEGREE = 10**6


class Parametric(NamedTuple):
    """Greatest term first. The coefficients are coprime, and the first has a positive lead."""

    monomials: Sequence[Monomial]
    coefficients: Sequence[fmpz_mpoly]


Terms = dict[Monomial, fmpz_mpoly]
Outcome = tuple[list[Parametric], str]  # the basis and its guarantee


def _grouped(polynomial: Polynomial, ring: fmpz_mpoly_ctx) -> Terms:
    groups: dict[Monomial, dict[Monomial, int]] = {}
    cut = -ring.nvars()
    for monomial, value in zip(*polynomial, strict=True):
        groups.setdefault(monomial[:cut], {})[monomial[cut:]] = int(value)
    if max(max(monomial[cut:]) for monomial in polynomial.monomials) > MAX_PARAMETER_DEGREE:
        raise LimitError(f"a parameter has an exponent above {MAX_PARAMETER_DEGREE:,}")
    return {monomial: ring.from_dict(terms) for monomial, terms in groups.items()}


class _Overtaken(Exception):
    """The direct route has finished."""

    def __init__(self, found: Outcome) -> None:
        self.found = found


def _within(budget: float, work: int) -> None:
    if work > budget:
        raise OverBudget


class _Race:
    """F4 in the order itself can be far quicker than the way through grevlex, or far slower.

    So it is tried first, and again whenever the other has done several times as much work.
    """

    def __init__(
        self, job: Job, given: list[Terms], order: Order, numbers: int, certify: bool, bits: int
    ) -> None:
        self._job, self._order, self._numbers = job, order, numbers
        self._certify, self._bits, self._budget = certify, bits, FIRST_BUDGET
        ring = next(iter(given[0].values())).context()
        self._start, self._generators = list(map(ring.constant, CONSTANTS)), list[Support]()
        for terms in given:
            self._generators.append(Support(len(self._start), list(terms)))
            self._start += terms.values()

    def _run(self, route: Callable[..., list[Support]], watch: Callable[[int], None]) -> Outcome:
        field = FunctionCoefficients(self._job, self._start.copy(), self._certify, watch)
        supports = route(self._job, field, self._generators, self._order, self._bits)
        found = [Parametric(ms, field.values[at : at + len(ms)]) for at, ms in supports]
        return found, "proved" if field.is_proved else "checked"

    def _direct(self, budget: float) -> Outcome:
        route = partial(direct, weights=weights_of(self._order, self._numbers))
        return self._run(route, partial(_within, budget))

    def _challenge(self, work: float) -> None:
        if work > LEAD * self._budget:
            with suppress(OverBudget, ExponentOverflow):
                raise _Overtaken(self._direct(self._budget))
            self._budget *= GROWTH

    def outcome(self) -> Outcome:
        if needs_no_detour(self._generators, self._order, self._numbers):
            return self._direct(math.inf)
        try:
            self._challenge(math.inf)
            route = partial(reduced_basis, numbers=self._numbers, to_lex=guided_fglm)
            return self._run(route, self._challenge)
        except _Overtaken as overtaken:
            return overtaken.found


def parametric_basis(
    job: Job,
    polynomials: Sequence[Polynomial],
    order: Order,
    parameters: int,
    certify: bool,
    numbers: int = 0,
) -> Outcome:
    """The reduced basis, greatest first, and its guarantee.

    The given monomials end with the parameters. ``numbers`` is as for ``groebner_basis``.
    """
    ring = parameter_ring(parameters)
    given = [_grouped(polynomial, ring) for polynomial in polynomials if polynomial.monomials]
    if not given:
        return [], "proved"
    return widening(lambda bits: _Race(job, given, order, numbers, certify, bits).outcome())
