"""Common factors, sums of fractions, and the shortest way to write a fraction."""

import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, TypeVar

from flint import fmpq_mpoly
from flint.utils.flint_exceptions import DomainError

from sympy_cones.parallel import Job

from ...roots.portable import Portable, stoppable
from ..products import is_quick, product, quotient
from . import imaginary
from .ring import Fraction, Ring, Row, Table

T = TypeVar("T")

# For each term, measured on circuits: a gcd, one over Z[i], and the way to a worker and back.
GCD_SECONDS = 4e-6
GAUSSIAN_GCD_SECONDS = 3e-5
TRANSFER_SECONDS = 1e-5
# FLINT's gcd is dense in some variable, so it takes this long for each degree.
DEGREE_SECONDS = 1e-5
# Clearing the roots from a denominator squares its length at each of them.
MOST_CONJUGATE_TERMS = 150


def _stoppable(
    function: Callable[..., T], a: fmpq_mpoly, b: fmpq_mpoly, each: float = GCD_SECONDS
) -> T:
    """For a function that takes a gcd of a and b."""
    if len(a) == 1 or len(b) == 1:
        return function(a, b)
    degree = min(int(max(a.total_degree(), b.total_degree())), 1 << 62)
    seconds = each * (len(a) + len(b)) + DEGREE_SECONDS * degree
    return stoppable(seconds, function, a, b)


def _gcd(a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
    return a.gcd(b)


def _step(
    function: Callable[..., T], shared: Portable[Any], job: Job, item: Portable[Any]
) -> Portable[T]:
    return Portable(function(job, *shared.value, item.value))


def spread(
    job: Job, function: Callable[..., T], shared: Any, items: Sequence[Any], sizes: Sequence[int]
) -> list[T]:
    """``function(job, *shared, item)``, on the workers if that outweighs sending so many terms.

    FLINT chooses among methods of very different speeds, so the first item is timed.
    """
    if not items:
        return []
    start = time.perf_counter()
    found, rest = [function(job, *shared, items[0])], items[1:]
    each = (time.perf_counter() - start) / max(1, sizes[0]) - 2 * TRANSFER_SECONDS
    if job.processes(seconds := max(0.0, each) * sum(sizes[1:])) == 1:
        return found + [function(job, *shared, item) for item in rest]
    task, packed = partial(_step, function, Portable(shared)), list(map(Portable, rest))
    return found + [own.value for own in job.map(task, packed, seconds, holds_gil=True)]


def divided(row: Row, divisor: fmpq_mpoly) -> Row | None:
    """None unless it is soon found to divide every entry. A gcd takes far longer to show that."""
    if not all(is_quick(entry, divisor) for entry in row.values()):
        return None
    try:
        return {j: entry / divisor for j, entry in row.items()}
    except DomainError:
        return None


def cancelled(job: Job, above: fmpq_mpoly, below: fmpq_mpoly) -> Fraction:
    """Without the factors that are common whatever the relations. The denominator is monic."""
    job.check()
    if not above:
        return above, above + 1
    if not (below.is_constant() or (common := _stoppable(_gcd, above, below)).is_one()):
        above, below = quotient(job, above, common), quotient(job, below, common)
    lead = below.leading_coefficient()
    return (above, below) if lead == 1 else (above / lead, below / lead)


def primitive(job: Job, row: Row) -> tuple[fmpq_mpoly, Row]:
    """The content of a row that has entries, and the row over it."""
    content, *others = sorted(row.values(), key=len)
    lead = content.leading_coefficient()
    for entry in others:
        if content.is_constant():
            break
        job.check()
        content = _stoppable(_gcd, content, entry) * lead
        # The first gcd is nearly always the last.
        if len(content) > 1 and (found := divided(row, content)):
            return content, found
    if content.is_one():
        return content, row
    return content, {j: quotient(job, entry, content) for j, entry in row.items()}


def over_one_denominator(
    job: Job, fractions: Sequence[Fraction]
) -> tuple[list[fmpq_mpoly], fmpq_mpoly]:
    common = fractions[0][1]
    for _, below in fractions:
        if below != common and not below.is_one():
            common = product(job, common, cancelled(job, common, below)[1])
    return [
        above if below == common else product(job, above, quotient(job, common, below))
        for above, below in fractions
    ], common


def total(job: Job, fractions: Sequence[Fraction]) -> Fraction:
    """Their sum, not cancelled."""
    if len(fractions) == 1:
        return fractions[0]
    numerators, common = over_one_denominator(job, fractions)
    # In pairs, so that a long sum is not copied for each term.
    while len(numerators) > 1:
        pairs = zip(numerators[::2], numerators[1::2], strict=False)
        numerators = [a + b for a, b in pairs] + numerators[len(numerators) & ~1 :]
    return numerators[0], common


def substituted(job: Job, ring: Ring, row: Row, table: Table) -> dict[int, Fraction]:
    """The row, with the pivots of the table eliminated."""
    terms: dict[int, list[Fraction]] = {}
    for k, entry in row.items():
        if k not in table:
            terms.setdefault(k, []).append((entry, ring.one))
            continue
        for j, (above, below) in table[k].items():
            terms.setdefault(j, []).append((product(job, -entry, above), below))
    sums = ((j, total(job, own)) for j, own in terms.items())
    return {j: fraction for j, fraction in sums if ring.reduced(fraction[0])}


def size(fraction: Iterable[fmpq_mpoly]) -> int:
    return sum(len(p) + max(0, int(p.total_degree())) for p in fraction)


def _by_cosines(ring: Ring, p: fmpq_mpoly) -> fmpq_mpoly:
    """A reduced polynomial, with 1 − sin² for cos² wherever that is shorter."""
    for circle, cosine in ring.circles:
        if p.degrees()[cosine] > 1:
            square = ring.context.gen(cosine) ** 2
            other = square - circle / circle[square.monomial(0)]
            rest, power, found = p, ring.one, ring.zero
            while rest:
                rest, part = divmod(rest, square)
                found, power = found + part * power, power * other
            p = min(p, found, key=len)
    return p


def _rationalised(job: Job, ring: Ring, above: fmpq_mpoly, below: fmpq_mpoly) -> Fraction | None:
    """Of a reduced fraction. A conjugate of the denominator may be 0, so the result is checked."""
    if (cofactor := ring.cofactor(job, below, MOST_CONJUGATE_TERMS)) is None or cofactor.is_one():
        return None
    if not (norm := ring.reduced(product(job, below, cofactor))):
        return None
    a, b = cancelled(job, ring.reduced(product(job, above, cofactor)), norm)
    if ring.is_number(below):
        return a, b
    is_equal = not below % b and not ring.reduced(product(job, a, below) - product(job, b, above))
    return (a, b) if is_equal else None


def lowest(job: Job, ring: Ring, fraction: Fraction) -> Fraction:
    """A short form. With no roots but i it is unique, and is the one that SymPy's domains have."""
    fraction = cancelled(job, *fraction)
    if not ring.relations:
        return fraction
    above, below = map(ring.reduced, fraction)
    if not above or (below.is_constant() and not ring.circles):
        return cancelled(job, above, below)
    if (above, below) != fraction:
        above, below = cancelled(job, above, below)
    forms = [(above, below)]
    if ring.circles:
        plain = [*ring.roots, *ring.tower]
        forms.insert(0, (ring.reduced(fraction[0], plain), ring.reduced(fraction[1], plain)))
        forms.append(cancelled(job, _by_cosines(ring, above), _by_cosines(ring, below)))
    i = ring.context.gen(ring.context.nvars() - 1)
    has_i = bool(ring.tower) and ring.tower[-1].polynomial == i**2 + 1
    may_shorten = len(ring.relations) > has_i or ring.is_number(below)
    if may_shorten and (rational := _rationalised(job, ring, above, below)):
        if ring.is_number(below):
            return _by_cosines(ring, rational[0]), ring.one
        forms.append((_by_cosines(ring, rational[0]), rational[1]))
    above, below = min(forms, key=size)
    if has_i and not below.is_constant() and (above // i or below // i):
        found = imaginary.if_coprime(above, below)
        return found or _stoppable(imaginary.by_gcd, above, below, each=GAUSSIAN_GCD_SECONDS)
    return above, below


def in_lowest_terms(job: Job, ring: Ring, table: Table) -> Table:
    fractions = [fraction for row in table.values() for fraction in row.values()]
    sizes = [len(above) + len(below) for above, below in fractions]
    found = iter(spread(job, lowest, (ring,), fractions, sizes))
    return {
        pivot: {j: fraction for j, fraction in zip(row, found, strict=False) if fraction[0]}
        for pivot, row in table.items()
    }
