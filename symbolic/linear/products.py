"""Products and exact quotients of polynomials, in pieces between which the job is polled."""

import math
from typing import TypeVar

from flint import fmpq_mpoly, fmpz_mpoly

from sympy_cones.parallel import Job

P = TypeVar("P", fmpz_mpoly, fmpq_mpoly)

# FLINT takes about 0.2 s for this many products of terms, or for a dense result of this size.
MOST_PRODUCTS = 10_000_000
MOST_DENSE_TERMS = 200_000


def is_quick(a: P, b: P) -> bool:
    if len(a) * len(b) <= MOST_PRODUCTS or min(len(a), len(b)) == 1:
        return True
    box = math.prod(int(i + j + 1) for i, j in zip(a.degrees(), b.degrees(), strict=True))
    return box <= MOST_DENSE_TERMS


def _cut(a: P) -> P:
    """A power of the first variable that the terms differ in, which divides only some of them."""
    first, last = a.monomial(0), a.monomial(len(a) - 1)
    k = next(k for k, (i, j) in enumerate(zip(first, last, strict=True)) if i != j)
    return a.context().gen(k) ** int((first[k] + last[k] + 1) // 2)


def product(job: Job, a: P, b: P) -> P:
    """In a ring with the lex order."""
    job.check()
    if is_quick(a, b):
        return a * b
    if len(a) < len(b):
        a, b = b, a
    high, low = divmod(a, power := _cut(a))
    return product(job, high, b) * power + product(job, low, b)


def quotient(job: Job, a: P, b: P) -> P:
    """For b that divides a: long division in one variable, on the leading coefficients."""
    job.check()
    if not a or is_quick(a, b):
        return a / b
    k = next(k for k, degree in enumerate(b.degrees()) if degree)
    x, degree = b.context().gen(k), int(b.degrees()[k])
    lead, result = b // x**degree, a * 0
    while a:
        top = int(a.degrees()[k])
        part = quotient(job, a // x**top, lead) * x ** (top - degree)
        result, a = result + part, a - product(job, part, b)
    return result
