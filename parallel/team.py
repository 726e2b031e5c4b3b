"""A team: members that run one function side by side and exchange messages."""

from __future__ import annotations

import queue
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")

# How long a waiting thread sleeps between looks at the stop signal.
WAIT_SECONDS = 0.05


class Group(ABC):
    """One member's view. All members call the collectives, in the same order.

    Values may be shared rather than copied, so nobody changes one after passing it on.
    """

    rank: int
    size: int

    @abstractmethod
    def allgather(self, value: T) -> list[T]:
        """Every member's value, by rank."""

    def broadcast(self, value: T, root: int = 0) -> T:
        return self.allgather(value if self.rank == root else None)[root]  # type: ignore[return-value]


class Team(Group):
    """A group whose members can also write to each other."""

    @abstractmethod
    def send(self, rank: int, message: object) -> None:
        """Post a message without waiting. Those of one sender arrive in order."""

    @abstractmethod
    def receive(self, wait: bool = True) -> tuple[int, Any] | None:
        """The next (sender, message), or None if there is none and ``wait`` is false."""


class NestedGroup(Group):
    """The threads of all ranks. A rank's first thread speaks for it, as MPI wants."""

    def __init__(self, ranks: Group, threads: Group) -> None:
        self._ranks, self._threads = ranks, threads
        sizes = threads.broadcast(ranks.allgather(threads.size) if threads.rank == 0 else [])
        self.rank, self.size = sum(sizes[: ranks.rank]) + threads.rank, sum(sizes)

    def allgather(self, value: T) -> list[T]:
        near = self._threads.allgather(value)
        everywhere = self._ranks.allgather(near) if self._threads.rank == 0 else []
        return [item for part in self._threads.broadcast(everywhere) for item in part]


class Mailboxes:
    """The queues between the members of a team in one process."""

    def __init__(self, size: int) -> None:
        self.messages: list[queue.SimpleQueue[Any]] = [queue.SimpleQueue() for _ in range(size)]
        self.gathered: list[list[queue.SimpleQueue[Any]]] = [
            [queue.SimpleQueue() for _ in range(size)] for _ in range(size)
        ]


class LocalTeam(Team):
    """A team of threads, or of the calling thread alone."""

    def __init__(self, rank: int, boxes: Mailboxes, check: Callable[[], None]) -> None:
        self.rank = rank
        self.size = len(boxes.messages)
        self._boxes = boxes
        self._check = check

    def allgather(self, value: T) -> list[T]:
        for inboxes in self._boxes.gathered:
            inboxes[self.rank].put(value)
        return [wait_for(inbox, self._check) for inbox in self._boxes.gathered[self.rank]]

    def send(self, rank: int, message: object) -> None:
        self._boxes.messages[rank].put((self.rank, message))

    def receive(self, wait: bool = True) -> tuple[int, Any] | None:
        inbox: queue.SimpleQueue[tuple[int, Any]] = self._boxes.messages[self.rank]
        return wait_for(inbox, self._check) if wait or not inbox.empty() else None


def wait_for(inbox: queue.SimpleQueue[T], check: Callable[[], None]) -> T:
    while True:
        try:
            return inbox.get(timeout=WAIT_SECONDS)
        except queue.Empty:
            check()
