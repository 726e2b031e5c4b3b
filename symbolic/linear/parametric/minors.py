"""Cramer's rule, with Laplace's expansion along one row after another.

Each product is of a minor with an entry and nothing is divided, so relations can be applied at
every step. With many symbols this beats elimination (Gentleman and Johnson, 1976), whose products
of two minors are far longer than any result. A set of columns is a bit mask.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq_mpoly

from sympy_cones.parallel import Job

from ..products import product
from .ring import Ring, Row, Table


class Plan(NamedTuple):
    order: list[int]  # of the rows
    levels: list[set[int]]  # after each row, the columns of the minors that are needed


def permutation_sign(images: Sequence[int]) -> int:
    left, sign = list(images), 1
    for i in range(len(left)):
        while (j := left[i]) != i:
            left[i], left[j], sign = left[j], j, -sign
    return sign


def _narrow_order(masks: list[int]) -> list[int]:
    """Each next row opens few new columns."""
    left, order, seen = set(range(len(masks))), [], 0
    while left:
        order.append(min((int.bit_count(masks[i] & ~seen), i) for i in left)[1])
        left.remove(order[-1])
        seen |= masks[order[-1]]
    return order


def plan(job: Job, rows: Sequence[Row], most_products: int) -> Plan | None:
    """For a square A. A minor holds at most one column of B, in place of one of A."""
    size = len(rows)
    square = (1 << size) - 1
    masks = [sum(1 << j for j in row if j < size) for row in rows]
    order, spare = _narrow_order(masks), any(j >= size for row in rows for j in row)
    closed = [square]
    for i in reversed(order[1:]):
        closed.append(closed[-1] & ~masks[i])
    levels = [{0}]
    for i, finished in zip(order, reversed(closed), strict=True):
        job.check()
        if (most_products := most_products - len(levels[-1]) * len(rows[i])) < 0:
            return None
        bits = [1 << j for j in rows[i]]
        wider = {m | b for m in levels[-1] for b in bits if not m & b and min(m, b) <= square}
        levels.append({m for m in wider if (finished & ~m).bit_count() <= spare})
    return Plan(order, levels[1:])


def expand(job: Job, ring: Ring, rows: Sequence[Row], steps: Plan) -> tuple[fmpq_mpoly, Table]:
    """The determinant, and the solution if that is not 0."""
    size = len(rows)
    minors = {0: ring.one * permutation_sign(steps.order)}
    for done, (i, level) in enumerate(zip(*steps, strict=True)):
        job.report("rows", done, size)
        entries, wider = [(1 << j, a, -a) for j, a in rows[i].items()], {}
        for mask in level:
            minor = ring.zero
            for bit, entry, negative in entries:
                if mask & bit and (other := minors.get(mask ^ bit)) is not None:
                    is_even = (mask & -bit).bit_count() & 1
                    minor += product(job, other, entry if is_even else negative)
            if minor := ring.reduced(minor):
                wider[mask] = minor
        minors = wider
    square = (1 << size) - 1
    determinant = minors.pop(square, ring.zero)
    table: Table = {j: {} for j in range(size)}
    for mask, minor in minors.items():
        j = (square & ~mask).bit_length() - 1
        table[j][mask.bit_length() - 1] = minor if (size - j) % 2 else -minor, determinant
    return determinant, table
