"""Sparse rows of polynomials over Z, which stand for their multiples by rational functions."""

import math
from typing import Any

from flint import fmpz_mpoly, fmpz_mpoly_ctx
from flint.utils.flint_exceptions import DomainError

from sympy_cones.parallel import Job, isolated

from ..linear.products import MOST_PRODUCTS, product, quotient

Row = dict[int, fmpz_mpoly]  # the entries that are not 0, by column

# FLINT's gcd takes about this long for each term, in the geometric mean of the two lengths.
GCD_SECONDS = 2e-5
# Sending the terms to another process takes half as long again, so it is done for long gcds only.
APART_SECONDS = 1.0


def _gcd_of_terms(count: int, *terms: dict[Any, Any]) -> dict[Any, Any]:
    first, second = map(parameter_ring(count).from_dict, terms)
    return first.gcd(second).to_dict()


def parameter_ring(count: int) -> fmpz_mpoly_ctx:
    return fmpz_mpoly_ctx.get(("a", count), "lex")


def gcd(job: Job, a: fmpz_mpoly, b: fmpz_mpoly) -> fmpz_mpoly:
    job.check()
    if (seconds := GCD_SECONDS * math.sqrt(len(a) * len(b))) < APART_SECONDS:
        return a.gcd(b)
    ring = a.context()
    return ring.from_dict(isolated(seconds, _gcd_of_terms, ring.nvars(), a.to_dict(), b.to_dict()))


def primitive(job: Job, row: Row) -> Row:
    """The gcd of two short entries nearly always divides the rest, which spares their gcds."""
    if len(row) < 2:
        return {j: value.context().constant(1) for j, value in row.items()}
    columns = sorted(row, key=lambda j: len(row[j]))
    content = gcd(job, row[columns[0]], row[columns[1]])
    done: Row = {}
    for j in columns:
        if content.is_one():
            return row
        try:
            done[j] = quotient(job, row[j], content)
        except (DomainError, ValueError):  # it does not divide
            smaller = gcd(job, content, row[j])
            excess, content = quotient(job, content, smaller), smaller
            if not content.is_one():
                done = scaled(job, done, excess)
                done[j] = quotient(job, row[j], content)
    return row if content.is_one() else done


def scaled(job: Job, row: Row, factor: fmpz_mpoly) -> Row:
    job.check()
    if len(factor) * terms_of(row) <= MOST_PRODUCTS:
        return {j: value * factor for j, value in row.items()}
    return {j: product(job, value, factor) for j, value in row.items()}


def terms_of(row: Row) -> int:
    return sum(map(len, row.values()))


def add_to(row: Row, other: Row) -> None:
    for j, term in other.items():
        if j not in row:
            row[j] = term
        elif total := row[j] + term:
            row[j] = total
        else:
            del row[j]


def cofactors(job: Job, a: fmpz_mpoly, b: fmpz_mpoly) -> tuple[fmpz_mpoly, fmpz_mpoly]:
    """Both, divided by their gcd."""
    if b.is_one() or (common := gcd(job, a, b)).is_one():
        return a, b
    return quotient(job, a, common), quotient(job, b, common)


def over_one_denominator(
    job: Job, one: fmpz_mpoly, denominators: list[fmpz_mpoly]
) -> tuple[fmpz_mpoly, list[fmpz_mpoly]]:
    """Their least common multiple, and its quotient by each."""
    common = one
    for denominator in denominators:
        common = product(job, common, cofactors(job, common, denominator)[1])
    return common, [quotient(job, common, denominator) for denominator in denominators]
