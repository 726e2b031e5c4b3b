"""``integer_point``."""

import itertools
from collections.abc import Iterator
from typing import Any

import sympy

from sympy_cones.parallel import InputError, Job, collective
from sympy_cones.symbolic.presburger.affine import Affine
from sympy_cones.symbolic.presburger.algebra import renamed
from sympy_cones.symbolic.presburger.search import Point, find_point

from ..display.printing import excerpt
from ..inputs import Backend, Constraints, Variables
from ..reading.assumptions import require_assumptions
from ..reading.numbers import to_sympy
from .reading import read_region
from .region import Region

# With products of parameters the question is undecidable. So many values of the factors are tried.
MOST_FACTOR_VALUES = 3000


def _near(centre: list[int]) -> Iterator[tuple[int, ...]]:
    """All integer points, shell by shell."""
    for radius in itertools.count():
        steps = [0, *(side * k for k in range(1, radius + 1) for side in (1, -1))]
        for offsets in itertools.product(steps, repeat=len(centre)):
            if radius in map(abs, offsets):
                yield tuple(map(int.__add__, centre, offsets))


def point_in(job: Job, region: Region, wants_point: bool = True) -> Point | None:
    """One at which each product of parameters has its true value."""
    known = region.known
    products = [term for term in known if term.is_Mul or term.is_Pow]
    point = find_point(job, region.formula, wants_point or bool(products))
    if point is None or not products:
        return point
    factors = [x for x in region.parameters if any(term.has(x) for term in products)]
    own, centre = [*factors, *products], [point.get(known.index(x), 0) for x in factors]
    for values in itertools.islice(_near(centre), MOST_FACTOR_VALUES):
        given = dict(zip(factors, map(sympy.Integer, values), strict=True))
        fixed = {known.index(term): int(term.xreplace(given)) for term in own}
        formula = renamed(region.formula, {x: Affine(value) for x, value in fixed.items()})
        if (point := find_point(job, formula)) is not None:
            return point | fixed
    raise InputError(
        f"the product {excerpt(products[0])} is not linear, and {MOST_FACTOR_VALUES:,} values of "
        "its factors gave no point; real_point searches bounded nonlinear problems"
    )


def whole_values(job: Job, region: Region) -> dict[Any, Any] | None:
    if (point := point_in(job, region)) is None:
        return None
    symbols = (*region.variables, *region.parameters)
    values = {x: to_sympy(point.get(region.terms.index(x), 0)) for x in symbols}
    require_assumptions(values)
    return values


@collective
def integer_point(
    constraints: Constraints,
    variables: Variables | None = None,
    *,
    n_jobs: int | None = None,
    backend: Backend = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> dict[Any, Any] | None:
    """Find integers that satisfy linear constraints, or prove that there are none.

    Parameters
    ----------
    constraints
        Whatever ``IntegerSet`` takes. They need not bound the symbols.
    variables
        The symbols that come first in the result. The others may be multiplied with each other.

    Returns
    -------
    A dict with a value for every symbol, or None.

    Examples
    --------
    >>> integer_point("27 <= 11x + 13y <= 45, -10 <= 7x - 9y <= 4") is None
    True
    >>> integer_point("x % 7 = 3, x % 11 = 5, 0 <= x < 77")
    {x: 38}
    """
    with Job(n_jobs, backend, time_limit, progress) as job:
        return whole_values(job, read_region(job, constraints, variables, closed=True))
