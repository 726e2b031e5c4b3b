"""``real_point``."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from flint import fmpq

from sympy_cones.parallel import InputError, Job, collective
from sympy_cones.symbolic.real.formulas import (
    Formula,
    all_of,
    any_of,
    negation,
    quantified,
    relation,
)
from sympy_cones.symbolic.real.integers import MOST_VALUES, Unbounded, mixed_point, spelled_out
from sympy_cones.symbolic.real.numbers import Number
from sympy_cones.symbolic.real.reduction import opened
from sympy_cones.symbolic.real.ring import NEGATIVE, POSITIVE, ZERO

from ..display.printing import excerpt
from ..inputs import Backend, Constraints, Variables
from ..reading.aliases import aliases
from ..reading.gathering import flatten
from ..reading.symbols import given_symbols, listed, require_distinct_names, sort_symbols
from ..reading.variables import read_symbols
from .constants import enclosure, written
from .reader import Reading, declared, free_symbols

# In bits. A question about a constant such as pi that these leave open is refused.
PRECISIONS = (40, 160, 640)


class Undecidable(InputError):
    """Integers without bounds occur nonlinearly, or a transcendental term matters."""


@contextmanager
def refusing_unbounded(reading: Reading) -> Iterator[None]:
    try:
        yield
    except Unbounded as error:
        raise Undecidable(
            f"the integer {excerpt(reading.terms[error.args[0]])} occurs in a nonlinear problem, "
            f"and can have more than {MOST_VALUES:,} values: bound it, or let it be real"
        ) from None


def with_implicit(items: Sequence[Any], symbols: Iterable[Any] = ()) -> list[Any]:
    """And what their free symbols' types say."""
    own = set(symbols).union(*map(free_symbols, items))
    require_distinct_names(own)
    return [*items, *declared(sort_symbols(own)), *(alias.rule() for alias in aliases(own))]


def enclosed(reading: Reading, precision: int) -> Formula:
    """Bounds on the transcendental constants."""
    ring, found = reading.ring, list[Formula]()
    for term in reading.opaque:
        if term.is_number and (ends := enclosure(ring.job, term, precision)):
            x = ring.context.gen(reading.variables[term])
            found.append(relation(ring, POSITIVE | ZERO, x - ends[0]))
            found.append(relation(ring, NEGATIVE | ZERO, x - ends[1]))
    return all_of(*found)


def point_in(reading: Reading, formula: Formula) -> dict[int, Number] | None:
    """Each opaque term is a variable of its own."""
    problem, integers = reading.problem, reading.integers
    if not (formula.mask | formula.inner) & integers:
        return problem.point(formula)
    with refusing_unbounded(reading):
        body = spelled_out(problem, opened(0, formula)[1], integers)
        return mixed_point(problem, body, integers)


def find_point(
    job: Job, items: Sequence[Any], symbols: Sequence[Any] = ()
) -> dict[Any, Any] | None:
    """SymPy's numbers for the ``symbols`` and then for the other free ones."""
    reading = Reading(job, with_implicit(items, symbols), symbols)
    formula, opaque = reading.formula, sum(1 << reading.variables[t] for t in reading.opaque)
    point = point_in(reading, formula) if not opaque else None
    for bits in PRECISIONS if opaque else ():
        near = enclosed(reading, bits)
        if point_in(reading, all_of(near, formula)) is None:
            return None
        point = point_in(reading, quantified(False, opaque, any_of(negation(near), formula)))
        if point is not None:
            break
    if point is None and opaque:
        raise Undecidable(
            f"the answer depends on the exact value of {excerpt(reading.opaque[0])}, which is "
            "not algebraic; solve_inequalities takes it as a parameter"
        )
    if point is None:
        return None
    pairs = ((x, k) for x, k in reading.variables.items() if not opaque >> k & 1)
    return {x: written(job, point.get(k, fmpq())) for x, k in pairs}


@collective
def real_point(
    formula: Constraints,
    variables: Variables | None = None,
    *,
    n_jobs: int | None = None,
    backend: Backend = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> dict[Any, Any] | None:
    """Find real numbers that satisfy polynomial relations, or prove that there are none.

    Parameters
    ----------
    formula
        Whatever ``solve_inequalities`` takes: relations between polynomials, quotients, roots
        and Abs, with any connectives and quantifiers.
    variables
        Symbols that come first in the result. All other free symbols get values too.

    Returns
    -------
    A dict of exact numbers, or None. They are rational if the solutions have an interior.

    Examples
    --------
    >>> from sympy import Eq
    >>> from sympy.abc import x, y
    >>> real_point([x**2 + y**2 < 1, x*y > 0.4])
    {x: 1/2, y: 5/6}
    >>> real_point([Eq(x**2, 2), x > 0])
    {x: sqrt(2)}
    >>> real_point([x**2 + y**2 < 1, x*y > 0.5]) is None
    True
    """
    with Job(n_jobs, backend, time_limit, progress) as job:
        variables = listed(variables) or []
        items = flatten(formula, given_symbols(variables), variables or None)
        known = set().union(*map(free_symbols, items))
        return find_point(job, items, read_symbols(variables, known))
