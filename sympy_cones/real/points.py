"""A point of a formula, as SymPy's numbers."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from flint import fmpq

from sympy_cones.parallel import InputError, Job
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
from ..reading.aliases import aliases
from ..reading.quantifiers import free_symbols
from ..reading.symbols import require_distinct_names, sort_symbols
from .constants import enclosure, written
from .reader import Reading, declared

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
            "not algebraic"
        )
    if point is None:
        return None
    pairs = ((x, k) for x, k in reading.variables.items() if not opaque >> k & 1)
    return {x: written(job, point.get(k, fmpq())) for x, k in pairs}
