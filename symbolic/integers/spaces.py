"""Linear subspaces, through FLINT: ranks, echelon forms and null spaces of integer rows."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from flint import fmpz_mat

from sympy_cones.parallel import Job

from . import rows as ops
from .rows import Rows


def as_matrix(rows: Rows) -> fmpz_mat:
    return fmpz_mat(ops.unpack(rows)) if rows.size else fmpz_mat(len(rows), rows.shape[1])


def primitive(row: Iterable[int]) -> list[int]:
    entries = list(row)
    content = math.gcd(*entries)
    return [entry // content for entry in entries] if content > 1 else entries


def rank(rows: Rows) -> int:
    return len(independent(rows))


def _reduced(matrix: fmpz_mat) -> tuple[list[list[int]], list[int]]:
    """The nonzero rows of the reduced echelon form, primitive with positive pivots; the pivots."""
    form, denominator, count = matrix.rref()
    sign = 1 if denominator > 0 else -1
    rows = [primitive(sign * int(entry) for entry in row) for row in form.tolist()[:count]]
    return rows, [next(j for j, entry in enumerate(row) if entry) for row in rows]


def independent(rows: Rows) -> list[int]:
    """The first rows that form a basis of the span.

    They are taken in batches: the rest is skipped at full rank, or sifted by the null space.
    """
    width = rows.shape[1]
    chosen: list[int] = []
    pending = list(range(len(rows)))
    while pending and len(chosen) < width:
        batch, pending = chosen + pending[: 2 * width], pending[2 * width :]
        form, _, count = as_matrix(rows[batch]).transpose().rref()
        chosen, j = [], 0
        for i in range(count):
            while not form[i, j]:
                j += 1
            chosen.append(batch[j])
        if pending and count < width:
            normals = Subspace.spanned_by(rows[chosen]).complement().basis
            outside = ops.multiply(Job.serial(), rows[pending], normals)[:, :, 0].any(axis=1)
            pending = [pending[i] for i in np.flatnonzero(outside)]
    return chosen


class Subspace(NamedTuple):
    """A canonical basis: row i ends at column ``pivots[i]``, positive there, where others are 0.

    Read as equations, each row fixes the last of its variables in terms of earlier ones.
    """

    basis: Rows
    pivots: list[int]

    @classmethod
    def spanned_by(cls, rows: Rows) -> "Subspace":
        count, width, _ = rows.shape
        if not count:
            return cls(rows, [])
        if count > 2 * width:
            rows = rows[independent(rows)]
        basis, pivots = _reduced(as_matrix(ops.columns(rows, range(width - 1, -1, -1))))
        return cls(
            ops.pack((row[::-1] for row in reversed(basis)), width),
            [width - 1 - pivot for pivot in reversed(pivots)],
        )

    @property
    def free(self) -> list[int]:
        return [j for j in range(self.basis.shape[1]) if j not in self.pivots]

    def _null_vectors(self) -> Rows:
        """One per free column, with the same positive entry there."""
        width = self.basis.shape[1]
        basis = list(zip(ops.unpack(self.basis), self.pivots, strict=True))
        scale = math.lcm(*(row[pivot] for row, pivot in basis))
        vectors = []
        for j in self.free:
            vector = [0] * width
            vector[j] = scale
            for row, pivot in basis:
                vector[pivot] = -row[j] * (scale // row[pivot])
            vectors.append(vector)
        return ops.pack(vectors, width)

    def complement(self) -> "Subspace":
        """The vectors orthogonal to this subspace."""
        return Subspace.spanned_by(self._null_vectors())

    def reduce(self, job: Job, rows: Rows) -> Rows:
        """Each row modulo the subspace: primitive, and 0 at the pivots."""
        if not self.pivots:
            return ops.primitive(job, rows)
        reduced = ops.primitive(job, ops.multiply(job, rows, self._null_vectors()))
        return ops.scatter(reduced, self.free, rows.shape[1])
