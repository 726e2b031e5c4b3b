"""Arithmetic on many long numbers, spread over threads and ranks."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import TypeVar

import gmpy2

from sympy_cones.parallel import Job

Item = TypeVar("Item")
T = TypeVar("T")

# On shorter numbers, threads wait for the GIL as long as they compute without it.
SHARED_BITS = 20_000
# Estimated at that length, for a product and a remainder.
PRODUCT_SECONDS = 6e-5
# Long numbers go both ways, so a step on the ranks must be this many times the shortest.
SENDING_FACTOR = 4


def in_pieces(
    job: Job, work: Callable[[Iterator[Item]], T], items: Sequence[Item], bits: int
) -> list[T]:
    """``work`` on consecutive pieces of the items, each worth a product of ``mpz`` that long.

    Outside a step of the ranks, ``work``, the items and the results must pickle.
    """

    def checked(task: Job, start: int, stop: int) -> Iterator[Item]:
        step = 1 if bits >= SHARED_BITS else 64

        def batch(at: int) -> Sequence[Item]:
            task.check()
            return items[at : min(stop, at + step)]

        return chain.from_iterable(map(batch, range(start, stop, step)))

    def without_gil(task: Job, start: int, stop: int) -> T:
        with gmpy2.context(allow_release_gil=True):
            return work(checked(task, start, stop))

    if bits < SHARED_BITS:
        return [work(checked(job, 0, len(items)))]
    seconds = len(items) * PRODUCT_SECONDS * (bits / SHARED_BITS) ** 1.4
    if len(items) < 2 or (size := job.ranks(seconds / SENDING_FACTOR)) == 1:
        return job.ranges(without_gil, len(items), seconds)
    shares = (items[len(items) * r // size : len(items) * (r + 1) // size] for r in range(size))
    parts = job.on_ranks([partial(_on_a_rank, work, share, bits) for share in shares])
    return [piece for part in parts for piece in part]


def _on_a_rank(
    work: Callable[[Iterator[Item]], T], items: Sequence[Item], bits: int, job: Job, _: object
) -> list[T]:
    return in_pieces(job, work, items, bits)


def _mapped(function: Callable[[Item], T], piece: Iterator[Item]) -> list[T]:
    return list(map(function, piece))


def each(job: Job, function: Callable[[Item], T], items: Sequence[Item], bits: int) -> list[T]:
    pieces = in_pieces(job, partial(_mapped, function), items, bits)
    return [result for piece in pieces for result in piece]
