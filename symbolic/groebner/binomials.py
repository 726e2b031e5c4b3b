"""Ideals of binomials, toric ones among them. F4 would take one row for each step of a division."""

from collections import Counter
from collections.abc import Callable, Sequence
from operator import sub
from typing import Any

from flint import fmpq

from sympy_cones.parallel import Job

from ..lp import LinearProgram, solve_lp
from .buchberger import Binomials
from .fields import OverBudget
from .orders import Monomial, Order, sort_key
from .polynomials import Polynomial, as_integers

# Times exponents below 2**31, thousands of such weights add up within a word.
MAX_WEIGHT = 2**21
# A division of rationals of this length takes 0.1 s. Primes need not meet such numbers on the way.
MAX_FACTOR_BITS = 2**20

# left − factor · right, or left alone.
Binomial = tuple[Monomial, Monomial | None, Any]


def _is_saturated(sides: list[tuple[Monomial, Monomial]]) -> bool:
    """A sufficient test: some equations each define a variable, and the others invert theirs."""
    while sides:
        uses = Counter(k for pair in sides for side in pair for k, e in enumerate(side) if e)
        rest = [
            pair
            for pair in sides
            if not any(sum(side) == 1 and uses[side.index(1)] == 1 for side in pair)
        ]
        if len(rest) == len(sides):
            break
        sides = rest
    return not any(any(left) and any(right) for left, right in sides)


def _grading(job: Job, sides: list[tuple[Monomial, Monomial]], count: int) -> list[int] | None:
    """Small positive weights that give both sides of each equation the same degree."""
    if all(sum(left) == sum(right) for left, right in sides):
        return [1] * count
    if not all(any(left) and any(right) for left, right in sides):
        return None
    rows = [{k: fmpq(e) for k, e in enumerate(map(sub, *pair)) if e} for pair in sides]
    ones, zeros = [fmpq(1)] * count, [fmpq(0)] * len(rows)
    program = LinearProgram(ones, rows, [*ones, *zeros], [*[None] * count, *zeros])
    found = solve_lp(job, program)
    if found.status != "optimal":
        return None
    weights = as_integers(found.point, 0)
    return weights if max(weights) <= MAX_WEIGHT else None


def _bounded_power(factor: fmpq, times: int) -> fmpq:
    if (factor.height_bits() - 1) * times > MAX_FACTOR_BITS:
        raise OverBudget
    return factor**times


def binomial_basis(
    job: Job,
    polynomials: Sequence[Polynomial],
    order: Order,
    field: Callable[[int], Any],
    modulus: int,
    bits: int,
) -> list[Polynomial]:
    """The reduced basis of polynomials with one or two terms, computed in the field itself."""
    one, count = field(1), sum(block.size for block in order)
    given: list[Binomial] = [
        (ms[0], ms[1], -field(int(cs[1])) / int(cs[0])) if len(ms) == 2 else (ms[0], None, one)
        for ms, cs in polynomials
    ]
    sides = [(left, right) for left, right, _ in given if right is not None]
    saturated = len(sides) == len(given) and _is_saturated(sides)
    weights = _grading(job, sides, count)
    is_scaled = any(factor != one for _, _, factor in given)
    power = (pow if modulus else _bounded_power) if is_scaled else None
    basis = Binomials(job, order, bits, weights or (), one, power, saturated, bool(weights))
    for binomial in given:
        basis.add(*binomial)
    basis.complete()
    return [
        Polynomial([lead], [1])
        if tail is None
        else Polynomial([lead, tail], as_integers([one, -factor], modulus))
        for lead, tail, factor in sorted(
            basis.reduced(), key=lambda member: sort_key(order, member[0]), reverse=True
        )
    ]
