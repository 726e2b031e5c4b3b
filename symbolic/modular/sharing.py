"""Arithmetic on many long numbers, spread over threads."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import gmpy2

from sympy_cones.parallel import Job

Item = TypeVar("Item")
T = TypeVar("T")

# On shorter numbers, threads wait for the GIL as long as they compute without it.
SHARED_BITS = 20_000
# Estimated at that length, for a product and a remainder.
PRODUCT_SECONDS = 6e-5


def in_pieces(
    job: Job, work: Callable[[Iterator[Item]], T], items: Sequence[Item], bits: int
) -> list[T]:
    """``work`` on consecutive pieces of the items, each worth a product of ``mpz`` that long."""

    def checked(task: Job, start: int, stop: int) -> Iterator[Item]:
        for index in range(start, stop):
            if bits >= SHARED_BITS or not index % 64:
                task.check()
            yield items[index]

    def without_gil(task: Job, start: int, stop: int) -> T:
        with gmpy2.context(allow_release_gil=True):
            return work(checked(task, start, stop))

    if bits < SHARED_BITS:
        return [work(checked(job, 0, len(items)))]
    seconds = len(items) * PRODUCT_SECONDS * (bits / SHARED_BITS) ** 1.4
    return job.ranges(without_gil, len(items), seconds)


def each(job: Job, function: Callable[[Item], T], items: Sequence[Item], bits: int) -> list[T]:
    pieces = in_pieces(job, lambda piece: list(map(function, piece)), items, bits)
    return [result for piece in pieces for result in piece]
