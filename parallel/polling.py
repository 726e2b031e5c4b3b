"""Loops in Python that look at the stop signal when they are long, and cost nothing when short."""

import itertools
from collections.abc import Collection, Iterable, Iterator
from typing import TypeVar

from .control import check_current

T = TypeVar("T")

# So many operations on exact numbers take a few milliseconds.
STRIDE = 4096


def polled(items: Collection[T], entries: int | None = None) -> Iterable[T]:
    """The items, with looks at the current job. Rows come with their number of ``entries``."""
    if len(items) + (entries or 0) <= STRIDE:
        return items
    return itertools.chain.from_iterable(_runs(items, STRIDE if entries is None else 1))


def _runs(items: Collection[T], length: int) -> Iterator[Iterable[T]]:
    rest = iter(items)
    for _ in range(0, len(items), length):
        check_current()
        yield itertools.islice(rest, length)
    yield rest
