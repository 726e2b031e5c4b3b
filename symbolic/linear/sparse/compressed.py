"""Sparse integer matrices: as rows for Python, and in arrays for the kernels."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.intp]
Words = NDArray[np.int64]
# The nonzero entries by their columns.
Row = dict[int, int]

# Below this a word can be negated.
_WORD_LIMIT = 1 << 62


def as_array(numbers: Sequence[int]) -> NDArray[Any]:
    """Of words, if all the numbers are short."""
    are_short = not numbers or max(max(numbers), -min(numbers)) < _WORD_LIMIT
    return np.array(numbers, np.int64 if are_short else object)


def starts_of(lengths: NDArray[Any]) -> Indices:
    return np.concatenate([np.zeros(1, np.intp), np.cumsum(lengths, dtype=np.intp)])


def pattern(rows: Sequence[Collection[int]]) -> tuple[Indices, Indices]:
    """Where each row starts in the list of all their columns, and that list."""
    starts = starts_of(np.fromiter(map(len, rows), np.intp, len(rows)))
    return starts, np.fromiter(chain.from_iterable(rows), np.intp, starts[-1])


class Compressed(NamedTuple):
    starts: Indices
    columns: Indices
    values: NDArray[Any]
    width: int

    @classmethod
    def of(cls, rows: Sequence[Row], width: int) -> Compressed:
        """Columns from ``width`` on are left out."""
        starts, columns = pattern(rows)
        values = as_array(list(chain.from_iterable(map(dict.values, rows))))
        kept = columns < width
        return cls(starts_of(kept)[starts], columns[kept], values[kept], width)

    @property
    def height(self) -> int:
        return len(self.starts) - 1

    def row_numbers(self) -> Indices:
        """Of each entry."""
        return np.arange(self.height).repeat(np.diff(self.starts))

    def residues(self, prime: int) -> Words:
        return np.asarray(self.values % prime, np.int64)

    def transposed(self) -> Compressed:
        order = np.argsort(self.columns, kind="stable")
        starts = starts_of(np.bincount(self.columns, minlength=self.width))
        return Compressed(starts, self.row_numbers()[order], self.values[order], self.height)

    def part(self, rows: Indices, columns: Indices) -> Compressed:
        """The submatrix on increasing indices."""
        places, is_chosen = np.full(self.width, -1), np.zeros(self.height, bool)
        places[columns], is_chosen[rows] = np.arange(len(columns)), True
        renamed = places[self.columns]
        kept = (renamed >= 0) & is_chosen[self.row_numbers()]
        starts = starts_of(kept)[self.starts[np.append(rows, self.height)]]
        return Compressed(starts, renamed[kept], self.values[kept], len(columns))
