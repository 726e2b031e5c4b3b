"""Systems of any shape and rank."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial, reduce
from itertools import chain, repeat
from typing import NamedTuple

import gmpy2

from sympy_cones.parallel import Job
from sympy_cones.symbolic.modular import descending_primes, in_pieces

from . import costs
from .elimination import find_pivots
from .fraction_free import echelon_form
from .matrix import PRIME_BITS, IntegerMatrix, Quotient, Rows, wrong_columns
from .square import solve_square


def _product_modulo(modulus: int, factors: Iterable[int]) -> int:
    one: int = gmpy2.mpz(1)
    return reduce(lambda total, factor: total * factor % modulus, factors, one)


class Solution(NamedTuple):
    """The reduced echelon form of (A | B): X[pivots] + C·X[free] = P, with table = (C | P)."""

    pivots: list[int]
    free: list[int]
    consistent: bool
    table: Quotient

    def fractions(
        self, job: Job, divisors: Sequence[int] | None = None
    ) -> list[list[tuple[int, int]]]:
        """The table as (p, q) in lowest terms, with each column divided by its divisor.

        A gcd costs many products, so one on the product of all entries shows what can cancel.
        """
        numerators, denominator = self.table
        sign, common = (1 if denominator > 0 else -1), gmpy2.mpz(abs(denominator))

        # Entries share few denominators, and each is made once.
        @cache
        def below(factor: int, divisor: int) -> int:
            return int(common * divisor // factor)

        def cancelled(numerator: int, divisor: int) -> tuple[int, int]:
            if not numerator:
                return 0, 1
            factor = gmpy2.gcd(numerator, shared * divisor)
            above = numerator if factor == sign else numerator // (sign * factor)
            return int(above), below(factor, divisor)

        entries = [numerator for row in numerators for numerator in row if numerator]
        product = partial(_product_modulo, common)
        shared = gmpy2.gcd(product(in_pieces(job, product, entries, common.bit_length())), common)
        rows = []
        for row in numerators:
            job.check()
            rows.append(list(map(cancelled, row, divisors or repeat(1))))
        return rows


def _others(count: int, chosen: Sequence[int]) -> list[int]:
    return sorted(set(range(count)).difference(chosen))


def _solve_fraction_free(job: Job, a: IntegerMatrix, b: IntegerMatrix) -> Solution:
    augmented = [[*left, *right] for left, right in zip(a.rows, b.rows, strict=True)]
    rows, denominator = echelon_form(job, augmented, costs.fraction_free(a, b))
    leading = (next(j for j, entry in enumerate(row) if entry) for row in rows)
    pivots = [j for j in leading if j < a.width]
    kept = _others(a.width + b.width, pivots)
    table = Quotient([[row[j] for j in kept] for row in rows[: len(pivots)]], denominator)
    return Solution(pivots, kept[: a.width - len(pivots)], len(rows) == len(pivots), table)


def _solve_on_minor(
    job: Job, a: IntegerMatrix, b: IntegerMatrix, method: str, prime: int, primes: Iterator[int]
) -> Solution | None:
    """Solve on the pivots that the prime finds; None if they are not the true ones."""
    rows, pivots = find_pivots(job, a.limbs, a.height, a.width, prime)
    free, rest = _others(a.width, pivots), _others(a.height, rows)
    width = len(free) + b.width
    right = b.rows
    if free:
        right = [[*(p[j] for j in free), *q] for p, q in zip(a.rows, b.rows, strict=True)]
    table = Quotient([[] for _ in pivots], 1)
    if pivots and width:
        sides = IntegerMatrix(job, [right[i] for i in rows], width)
        table = solve_square(job, a.part(rows, pivots), sides, method, chain([prime], primes))
    # The pivots are the true ones when each free column is a combination of the pivot columns
    # to its left, in the other rows too.
    for pivot, row in zip(pivots, table.numerators, strict=True):
        if any(entry for column, entry in zip(free, row, strict=False) if column < pivot):
            return None
    wrong = wrong_columns(job, a.part(rest, pivots), table, [right[i] for i in rest])
    if any(column < len(free) for column in wrong):
        return None
    return Solution(pivots, free, not wrong, table)


def solve(job: Job, a_rows: Rows, unknowns: int, b_rows: Rows, sides: int, method: str) -> Solution:
    """All X with A X = B, for A of ``unknowns`` columns and B of ``sides`` columns."""
    job.check()
    a, b = IntegerMatrix(job, a_rows, unknowns), IntegerMatrix(job, b_rows, sides)
    if not a.bits:
        return Solution([], list(range(unknowns)), not b.bits, Quotient([], 1))
    if method == "auto" and costs.prefer_fraction_free(a, b):
        return _solve_fraction_free(job, a, b)
    # A failure means that the prime divides one nonzero minor, so few primes fail.
    primes = descending_primes(PRIME_BITS)
    while (solution := _solve_on_minor(job, a, b, method, next(primes), primes)) is None:
        pass
    return solution
