"""Polynomials stored for the kernel, and their remainders on several workers."""

import itertools
import time
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sympy_cones.parallel import Job

from .remainders import divide
from .ring import Order, Polynomial

Words = NDArray[np.uint64]
# A sum of multiples: (factor, number of a stored polynomial).
Sum = Sequence[tuple[int, int]]


def _share(arguments: tuple[Any, ...], job: Job, sums: tuple[Any, ...]) -> tuple[Words, Any]:
    return divide(job, *arguments, *sums)


class Store:
    """Polynomials by number. Those that divide have their leading monomial first."""

    def __init__(self, order: Order) -> None:
        self._order, self._words = order, max(1, order.words)
        self._terms = np.empty((16, self._words), np.uint64)
        self._spans: list[tuple[int, int]] = []
        self._divisors = self._packed([]), np.empty((0, 2), np.int64)
        self._seconds_each = 0.0

    def _packed(self, monomials: Iterable[int]) -> Words:
        data = b"".join(monomial.to_bytes(8 * self._words, "big") for monomial in monomials)
        return np.frombuffer(data, ">u8").astype(np.uint64).reshape(-1, self._words)

    def _unpacked(self, rows: Words) -> list[int]:
        if self._words == 1:
            return rows[:, 0].tolist()  # type: ignore[no-any-return]
        return [int.from_bytes(row.tobytes(), "big") for row in rows.astype(">u8")]

    def add(self, polynomial: Polynomial) -> int:
        start = self._spans[-1][1] if self._spans else 0
        stop = start + len(polynomial)
        if stop > len(self._terms):
            self._terms = np.concatenate([self._terms, np.empty((stop, self._words), np.uint64)])
        self._terms[start:stop] = self._packed(polynomial)
        self._spans.append((start, stop))
        return len(self._spans) - 1

    def divide_by(self, numbers: Iterable[int]) -> None:
        spans = np.array([self._spans[number] for number in numbers], np.int64).reshape(-1, 2)
        spans = spans[np.argsort(spans[:, 1] - spans[:, 0], kind="stable")]  # short ones first
        self._divisors = self._terms[spans[:, 0]], spans + np.array([1, 0])

    def _arrays(self, sums: Sequence[Sum]) -> tuple[Any, ...]:
        parts = [part for its in sums for part in its]
        spans = np.array([self._spans[number] for _, number in parts], np.int64).reshape(-1, 2)
        ends = np.cumsum([len(its) for its in sums], dtype=np.int64)
        return self._packed(factor for factor, _ in parts), spans, ends

    def remainders(self, job: Job, sums: Sequence[Sum]) -> list[list[int]]:
        if not sums:
            return []
        seconds, started = len(sums) * self._seconds_each, time.perf_counter()
        workers = min(len(sums), job.workers(seconds))
        terms = self._terms[: self._spans[-1][1]]
        task = partial(_share, (self._order.graded, bool(self._order.flip), terms, *self._divisors))
        shares = [self._arrays(sums[k::workers]) for k in range(workers)]
        found: list[list[int]] = [[]] * len(sums)
        for k, (rows, stops) in enumerate(job.map(task, shares, seconds)):
            monomials = self._unpacked(rows)
            cuts = itertools.pairwise([0, *stops.tolist()])
            found[k::workers] = [monomials[start:stop] for start, stop in cuts]
        self._seconds_each = (time.perf_counter() - started) * workers / len(sums)
        return found


def normal_forms(
    job: Job, order: Order, basis: Sequence[Sequence[int]], polynomials: Sequence[Polynomial]
) -> list[list[int]]:
    store = Store(order)
    store.divide_by(list(map(store.add, basis)))
    return store.remainders(job, [[(0, store.add(polynomial))] for polynomial in polynomials])
