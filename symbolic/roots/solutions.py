"""From a system to its points. Unrelated equations, and factors, are solved apart."""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from flint import fmpz_poly

from sympy_cones.parallel import Job, LimitError

from ..groebner import Polynomial
from ..groebner.dimension import linked
from .balls import FIRST_PRECISION
from .complex import Number, points
from .discs import ComplexRoots
from .factors import PATTERN_DEGREE, distinct_factors, has_no_rational_root, irreducible_factors
from .heights import bezout
from .isolation import RealRoots
from .parametrisation import InfinitelyMany, Parametrisation, System, TooMany, parametrise
from .portable import Portable
from .real import coordinates
from .verification import away_from

MAX_POINTS = 1_000_000
# The time for a system grows with the cube of its solutions, from about this many and this time on.
SMALL_CASE = 24
CASE_SECONDS = 0.015
MAX_CASES = 5000

# Equations, and polynomials that are not 0.
Case = tuple[System, list[Polynomial]]


class Wanted(NamedTuple):
    certify: bool = True
    only_real: bool = False
    only_near: bool = False  # no minimal polynomial will be asked of a variable that stands alone
    precision: int = FIRST_PRECISION  # to which workers prepare the values


def _blocks(
    system: Sequence[Polynomial], size: int
) -> Iterator[tuple[list[int], list[Polynomial]]]:
    """Variables, with their equations."""
    masks = [
        sum(1 << k for k, es in enumerate(zip(*ms, strict=True)) if any(es)) for ms, _ in system
    ]
    for group in linked([*masks, *(1 << k for k in range(size))]):
        places = sorted({k for k in range(size) for mask in group if mask >> k & 1})
        own = [p for p, mask in zip(system, masks, strict=True) if mask in group]
        if len(places) < size:
            own = [Polynomial([tuple([m[k] for k in places]) for m in ms], cs) for ms, cs in own]
        yield places, own


def _cases(job: Job, system: System, size: int) -> list[Case]:
    """With one factor of some equations each. Their solutions do not overlap."""
    if not 1 < size == len(system) or bezout(system) <= SMALL_CASE:
        return [(system, [])]
    choices = [distinct_factors(polynomial) for polynomial in system]
    pending, found = [(system, list[Polynomial](), 0)], []
    while pending:
        job.check()
        own, excluded, first = pending.pop()
        place = next((k for k in range(first, size) if len(choices[k]) > 1), None)
        if place is None or bezout(own) <= SMALL_CASE:
            found.append((own, excluded))
            continue
        for k, factor in enumerate(choices[place]):
            chosen = [*own[:place], factor, *own[place + 1 :]]
            pending.append((chosen, excluded + choices[place][:k], place + 1))
        if len(found) + len(pending) > MAX_CASES:
            return [(system, [])]
    return found


def _solved(
    size: int, certify: bool, job: Job, case: Case
) -> Portable[tuple[Parametrisation, fmpz_poly] | None]:
    """With the eliminant's factor that gives the case's own solutions."""
    system, excluded = case
    if (found := parametrise(job, system, size, certify)) is None:
        return Portable(None)
    whole = found.eliminant.numer()
    return Portable((found, away_from(job, excluded, *found[:2]) if excluded else whole))


def _points(
    job: Job, found: Parametrisation, own: fmpz_poly, wanted: Wanted
) -> Iterator[list[Number]]:
    is_enough = wanted.only_near and len(found.numerators) == 1 and own.degree() >= PATTERN_DEGREE
    if is_enough and has_no_rational_root(own):
        factors = [own]
    elif found.factors is None:
        factors = irreducible_factors(job, own)
    else:
        factors = [factor for factor in found.factors if not own % factor]
    isolate = RealRoots if wanted.only_real else ComplexRoots
    for part, its in coordinates(job, found, factors, isolate, wanted.precision):
        yield from points(part, its)


def solutions(job: Job, system: System, size: int, wanted: Wanted) -> list[list[Number]]:
    """Each once. No polynomial may be zero."""
    if not all(any(map(any, monomials)) for monomials, _ in system):
        return []
    found, places, refusal = [], [], None
    for own, equations in _blocks(system, size):
        task, cases = partial(_solved, len(own), wanted.certify), _cases(job, equations, len(own))
        try:
            if len(cases) == 1:
                results = [task(job, *cases)]
            else:
                results = job.map(task, cases, CASE_SECONDS * len(cases), holds_gil=True)
        except (InfinitelyMany, TooMany) as error:
            refusal = refusal if isinstance(refusal, InfinitelyMany) else error
            continue
        found.append([result.value for result in results if result.value])
        places += own
        if not found[-1]:
            return []
    if refusal:
        raise refusal
    parts = [[point for its in block for point in _points(job, *its, wanted)] for block in found]
    if math.prod(map(len, parts)) > MAX_POINTS:
        raise LimitError(f"the system has more than {MAX_POINTS:,} solutions")
    order, listed = sorted(range(size), key=places.__getitem__), []
    for pieces in itertools.product(*parts):
        job.check()
        joined = [number for piece in pieces for number in piece]
        listed.append([joined[k] for k in order])
    return listed
