"""Systems whose matrix holds only numbers, for the engine of integers.

An unknown becomes its coordinates in the field of the numbers, and an entry the matrix of the
multiplication by it. Each monomial in the parameters of B is a right-hand side of its own.
"""

from collections.abc import Sequence
from typing import Any

from flint import fmpq

from sympy_cones.parallel import Job

from ...groebner.polynomials import as_integers
from ..sparse import solve_sparse
from .ring import Reduced, Ring, Row, Table

# The integer system is this many times as large, and its solution as much longer.
MOST_DEGREE = 16
# Each is solved for on its own.
MOST_SIDES = 1000

Monomial = tuple[int, ...]


def solve_in_numbers(job: Job, ring: Ring, rows: Sequence[Row], unknowns: int) -> Reduced | None:
    """None if it does not apply. Inconsistency is that of independent parameters."""
    matrix = {id(a): a for row in rows for j, a in row.items() if j < unknowns}.values()
    is_rational = all(entry.is_constant() for entry in matrix)
    if not (is_rational or (ring.degree <= MOST_DEGREE and all(map(ring.is_number, matrix)))):
        return None
    basis = [ring.one] if is_rational else ring.basis
    degree, cut = len(basis), ring.context.nvars() if is_rational else ring.first_number
    inner = [tuple(map(int, m.monomial(0)))[cut:] for m in basis]
    places, width = {m: k for k, m in enumerate(inner)}, unknowns * degree
    sides: dict[tuple[int, Monomial], int] = {}
    blocks: dict[int, list[tuple[int, int, Any]]] = {}
    integer_rows = []
    for row in rows:
        job.check()
        own: list[dict[int, Any]] = [{} for _ in basis]
        for j, entry in row.items():
            if j >= unknowns:
                for m, c in ring.reduced(entry).terms():
                    own[places[m[cut:]]][sides.setdefault((j, m[:cut]), width + len(sides))] = c
                continue
            if id(entry) not in blocks:
                images = enumerate(ring.reduced(entry * m) for m in basis)
                blocks[id(entry)] = [
                    (places[m[cut:]], k, c) for k, p in images for m, c in p.terms()
                ]
            for i, k, c in blocks[id(entry)]:
                own[i][j * degree + k] = c
        if len(sides) > MOST_SIDES:
            return None
        integer_rows += [dict(zip(r, as_integers(list(r.values()), 0), strict=True)) for r in own]
    found = solve_sparse(job, integer_rows, width, len(sides))
    # A free unknown's first coordinate stands for it: the other columns are multiples of that one.
    meanings = {column: side for side, column in sides.items()}
    meanings |= {j: (j // degree, (0,) * cut) for j in found.free if j % degree == 0}
    terms: dict[int, dict[int, dict[Monomial, fmpq]]] = {j // degree: {} for j in found.pivots}
    for pivot, entries in zip(found.pivots, found.table, strict=found.consistent):
        job.check()
        for column, c in entries.items():
            if column in meanings:
                j, outer = meanings[column]
                monomial = outer + inner[pivot % degree]
                value = fmpq(int(c.numerator), int(c.denominator))
                terms[pivot // degree].setdefault(j, {})[monomial] = value
    table: Table = {
        pivot: {j: (ring.context.from_dict(own), ring.one) for j, own in row.items()}
        for pivot, row in terms.items()
    }
    return Reduced(table, found.consistent)
