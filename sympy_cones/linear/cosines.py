"""Sines and cosines of rational multiples of π, as polynomials in one cosine."""

import math
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_poly, fmpz_poly

from sympy_cones.parallel import Job

from ..constants.algebraic import cosine_polynomial, is_cosine, share_of_pi

# Of π. A tenth of a degree is within it.
MOST_DENOMINATOR = 2000
# The largest field of cosines to compute in. In larger ones, results are longer than formulas.
MOST_DEGREE = 16
# So few entries are usually those of a rotation, whose formulas are short.
FEW_ENTRIES = 16


@cache
def _surds() -> dict[Any, tuple[fmpq, int, int]]:
    """Those that SymPy writes cosines with. Each is a·cos(share·π) + b."""
    found = {(1, 4): sympy.sqrt(2), (1, 6): sympy.sqrt(3)}
    nested = [(1, 8), (3, 8), (1, 10), (3, 10)]
    return (
        {x: (fmpq(*share), 2, 0) for share, x in found.items()}
        | {sympy.cos(sympy.pi * p / q): (fmpq(p, q), 1, 0) for p, q in nested}
        | {sympy.sqrt(5): (fmpq(1, 5), 4, -1)}
    )


def _form(number: Any) -> tuple[fmpq, int, int] | None:
    return (share_of_pi(number), 1, 0) if is_cosine(number) else _surds().get(number)


def common_denominator(numbers: Iterable[Any]) -> int:
    return math.lcm(*(int(form[0].q) for form in map(_form, numbers) if form))


def suit_a_field(numbers: Collection[Any], entries: int) -> bool:
    """Otherwise their cosines are better kept as they are, like those of symbols."""
    cosines = list(filter(is_cosine, numbers))
    order = common_denominator(cosines)
    if order > MOST_DENOMINATOR or (len(cosines) > 1 and entries <= FEW_ENTRIES):
        return False
    # Joining another number to a field of degree 8 takes seconds.
    others = set(numbers).difference(in_one_cosine(numbers, order), [sympy.I])
    return (len(cosine_polynomial(2 * order)) - 1) << 2 * len(others) <= MOST_DEGREE


def in_one_cosine(numbers: Iterable[Any], order: int) -> dict[Any, fmpq_poly]:
    """Those that are polynomials in cos(π/order), by Chebyshev's."""
    minimal, found = fmpq_poly(list(cosine_polynomial(2 * order))), {}
    for x in numbers:
        if (form := _form(x)) and (multiple := form[0] * order).q == 1:
            cosine = fmpq_poly(fmpz_poly.chebyshev_t(int(multiple.p) % (2 * order)))
            found[x] = form[1] * cosine % minimal + form[2]
    return found


def vanishes_by_cosines(job: Job, p: fmpq_mpoly, values: Sequence[Any]) -> bool:
    """Whether the relations between the cosines among the values of its variables make p 0."""
    present = [x for x, degree in zip(values, p.degrees(), strict=True) if degree > 0]
    if not any(map(is_cosine, present)):
        return False
    if (order := common_denominator(present)) > MOST_DENOMINATOR:
        return False
    minimal, found = fmpq_poly(list(cosine_polynomial(2 * order))), in_one_cosine(present, order)
    images = {k: found[x] for k, x in enumerate(values) if x in found}
    sums: dict[tuple[Any, ...], fmpq_poly] = {}
    for monomial, c in p.terms():
        term = fmpq_poly([c])
        for k, image in images.items():
            for _ in range(monomial[k]):
                job.check()
                term = term * image % minimal
        rest = tuple(e for k, e in enumerate(monomial) if k not in images)
        sums[rest] = sums.get(rest, 0) + term
    return not any(sums.values())
