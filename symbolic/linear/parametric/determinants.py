"""The determinant, as the product of those of the blocks.

It is a polynomial in the entries, so it is right whatever relations the ring does not know of.
"""

from collections.abc import Sequence

from flint import fmpq_mpoly

from sympy_cones.parallel import Job

from ..products import product, quotient
from ..sparse.structure import block_triangular
from . import minors
from .elimination import Elimination, is_reducing
from .fractions import cancelled, lowest
from .pencils import determinant_in_one_variable
from .ring import Fraction, Ring, Row, Zeros
from .routes import FEW_ROWS, expansion, is_dense


def _sign(pairs: Sequence[tuple[int, int]]) -> int:
    return minors.permutation_sign([j for _, j in sorted(pairs)])


def _by_elimination(job: Job, ring: Ring, rows: Sequence[Row]) -> fmpq_mpoly:
    # A ring that is no domain could lose a product of pivots, so its relations wait for the end.
    ring = ring if is_reducing(ring, len(rows)) else Ring(ring.context)
    done = Elimination(job, Zeros(ring), rows, len(rows), scaled=True)
    if len(done.steps) < len(rows):
        return ring.zero
    above, below = ring.one * _sign([(i, j) for i, j, _ in done.steps]), ring.one
    for i, j, row in done.steps:
        multiplier, divisor = done.scales[i]
        # So far this is a minor, and the row's multiplier is usually most of it.
        above, multiplier = cancelled(job, above, multiplier)
        above = ring.reduced(product(job, above, product(job, row[j], divisor)))
        below = ring.reduced(product(job, below, multiplier))
        cofactor = ring.cofactor(job, below)
        assert cofactor is not None
        above, below = cancelled(job, *(ring.reduced(p * cofactor) for p in (above, below)))
    return quotient(job, above, below)


def _of_block(job: Job, ring: Ring, rows: Sequence[Row]) -> fmpq_mpoly:
    if len(rows) == 1:
        return rows[0][0]
    suits = ring.context.nvars() == 1 and len(rows) > FEW_ROWS and is_dense(rows, len(rows))
    if suits and (found := determinant_in_one_variable(job, ring, rows)) is not None:
        return found
    if plan := expansion(job, ring, rows):
        return minors.expand(job, ring, rows, plan)[0]
    return _by_elimination(job, ring, rows)


def _product(job: Job, ring: Ring, factors: list[fmpq_mpoly]) -> fmpq_mpoly:
    if len(factors) < 2:
        return factors[0] if factors else ring.one
    halves = (_product(job, ring, factors[k::2]) for k in (0, 1))
    return ring.reduced(product(job, *halves))


def determinant(job: Job, ring: Ring, rows: Sequence[Row], scales: list[fmpq_mpoly]) -> Fraction:
    """That of the rows, each divided by its scale."""
    if (blocks := block_triangular(rows, len(rows), job)) is None:
        return ring.zero, ring.one
    factors = []
    for own, columns in blocks:
        places = {j: k for k, j in enumerate(columns)}
        block = [{places[j]: a for j, a in rows[i].items() if j in places} for i in own]
        factors.append(_of_block(job, ring, block))
        if not factors[-1]:
            return ring.zero, ring.one
    sign = _sign([pair for block in blocks for pair in zip(*block, strict=True)])
    return lowest(job, ring, (sign * _product(job, ring, factors), _product(job, ring, scales)))
