"""Exact proofs that rows reduce to zero."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from flint import nmod_mat

from sympy_cones.parallel import Job

from ..modular import random_primes
from .division import Rows
from .steps import Matrix

RANK_BITS = 61
# The rows that a worker takes at once, and the time for each and an entry of the matrix.
PIECE_ROWS = 24
ENTRY_SECONDS = 1e-8
# Below this, unpacking the coefficients in Python is most of the work.
SHARED_SECONDS = 1.0


class Claim(NamedTuple):
    """The pivots' rows span the others. A row's coefficients are found by its offset.

    If there are ``new`` pivots, which come last, their rows lie in the span of all the others too.
    """

    matrix: Matrix
    new: int = 0


def _factors(
    values: Rows, prime: int, job: Job, piece: tuple[Claim, range]
) -> list[list[int]] | None:
    """For each row, those of the new pivots modulo the prime. None if a remainder is left."""
    (matrix, new), numbers = piece
    clearing, first, found = values.clearing(matrix), matrix.pivots - new, []
    for number in numbers:
        found.append(own := [0] * new)
        for pivot, factor, scale in clearing.clear(job, number, first):
            own[pivot - first] = int(factor * (clearing.scale // scale) % prime)
        if clearing.remainder():
            return None
    return found


def all_hold(job: Job, values: Rows, claims: Sequence[Claim]) -> bool:
    """True is a proof."""
    pieces = [
        (claim, range(start, min(start + PIECE_ROWS, len(claim.matrix.rows))))
        for claim in claims
        for start in range(claim.matrix.pivots, len(claim.matrix.rows), PIECE_ROWS)
    ]
    prime = next(random_primes(job.random, RANK_BITS))
    seconds = ENTRY_SECONDS * sum(len(m.columns) * m.targets for m, _ in claims)
    results = job.map(
        partial(_factors, values, prime), pieces, seconds, holds_gil=seconds < SHARED_SECONDS
    )
    squares: dict[int, list[list[int]]] = {}
    for (claim, _), found in zip(pieces, results, strict=True):
        if found is None:
            return False
        squares.setdefault(id(claim), []).extend(found)
    return all(nmod_mat(squares[id(c)], prime).rank() == c.new for c in claims if c.new)
