"""Messages between ranks. Nothing here blocks, so a waiting rank can always be stopped."""

import copyreg
import io
import os
import pickle
import time
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .adapter import QUICK_REDUCERS, library

# MPI counts in 32-bit integers.
PIECE_BYTES = 1 << 30
# A wait spins at first, as most end within a millisecond; then it leaves the core to others.
SPIN_SECONDS = 0.002
SHORTEST_NAP_SECONDS = 0.00002
LONGEST_NAP_SECONDS = 0.0005
# A spinning rank that is kept from running this long shares its core or its CPU quota, and for a
# while takes naps instead.
CROWDED_SECONDS = 0.001
CROWDED_PAUSE_SECONDS = 0.5

_HEADER, _PIECE = range(2)


@dataclass
class Traffic:
    """What this process has sent."""

    messages: int = 0
    size: int = 0


sent = Traffic()


class Message(NamedTuple):
    sender: int
    kind: str
    step: int
    buffers: list[Any]

    def open(self) -> Any:
        return pickle.loads(self.buffers[0], buffers=self.buffers[1:])


def pack(value: object) -> list[memoryview]:
    """The pickle, then the memory of each array in it, which is not copied."""
    buffers: list[pickle.PickleBuffer] = []
    pickler = pickle.Pickler(data := io.BytesIO(), 5, buffer_callback=buffers.append)
    pickler.dispatch_table = copyreg.dispatch_table | QUICK_REDUCERS
    pickler.dump(value)
    return [data.getbuffer(), *(buffer.raw() for buffer in buffers)]


def _pieces(buffers: Iterable[Any]) -> list[Any]:
    return [b[at : at + PIECE_BYTES] for b in buffers for at in range(0, len(b), PIECE_BYTES)]


class Wire:
    """One thread uses it. The messages of one sender arrive in order."""

    def __init__(self, communicator: Any) -> None:
        self._mpi = library()
        self._comm = communicator.Dup()  # so that the user's own messages never mix with ours
        self.rank: int = communicator.Get_rank()
        self.size: int = communicator.Get_size()
        self.others = [rank for rank in range(self.size) if rank != self.rank]
        self.inbox: list[Message] = []
        self._crowded_until = 0.0
        self._sending: list[tuple[list[Any], object]] = []
        self._arriving: list[deque[tuple[list[Any], Message]]] = [deque() for _ in range(self.size)]

    def send(self, ranks: Iterable[int], kind: str, step: int, buffers: list[memoryview]) -> None:
        header = pickle.dumps((kind, step, [len(buffer) for buffer in buffers]))
        for rank in ranks:
            requests = [self._comm.Isend(header, rank, _HEADER)]
            requests += [self._comm.Isend(piece, rank, _PIECE) for piece in _pieces(buffers)]
            self._sending.append((requests, (header, buffers)))
            sent.messages += 1
            sent.size += len(header) + sum(map(len, buffers))

    def pump(self) -> None:
        """Move what is under way, and put whole messages in the inbox."""
        status, done = self._mpi.Status(), self._mpi.Request.Testall
        while self._comm.Iprobe(self._mpi.ANY_SOURCE, _HEADER, status):
            sender, header = status.Get_source(), bytearray(status.Get_count())
            self._comm.Recv(header, sender, _HEADER)
            kind, step, sizes = pickle.loads(header)
            buffers = [np.empty(size, np.uint8) for size in sizes]
            requests = [self._comm.Irecv(piece, sender, _PIECE) for piece in _pieces(buffers)]
            self._arriving[sender].append((requests, Message(sender, kind, step, buffers)))
        for queue in self._arriving:
            while queue and done(queue[0][0]):
                self.inbox.append(queue.popleft()[1])
        self._sending = [entry for entry in self._sending if not done(entry[0])]

    def take(self, kind: str, step: int | None = None, sender: int | None = None) -> Message | None:
        for index, message in enumerate(self.inbox):
            if (
                message.kind == kind
                and step in (None, message.step)
                and sender in (None, message.sender)
            ):
                return self.inbox.pop(index)
        return None

    def wait(self, ready: Callable[[], Any], check: Callable[[], None] = lambda: None) -> Any:
        """The first true value of ``ready``."""
        start = time.monotonic()
        while True:
            self.pump()
            if found := ready():
                return found
            check()
            self._pause(start)

    def _pause(self, start: float) -> None:
        now, in_transit = time.monotonic(), self._sending or any(self._arriving)
        if now >= self._crowded_until and (in_transit or now < start + SPIN_SECONDS):
            os.sched_yield()
            if time.monotonic() > now + CROWDED_SECONDS:
                self._crowded_until = now + CROWDED_PAUSE_SECONDS
        else:
            # A quarter of the wait so far delays its end but little.
            nap = 0 if in_transit else min((now - start) / 4, LONGEST_NAP_SECONDS)
            time.sleep(max(nap, SHORTEST_NAP_SECONDS))

    def flush(self, check: Callable[[], None] = lambda: None) -> None:
        """A large message moves only while its sender is here, and not in a kernel."""
        self.wait(lambda: not self._sending, check)

    def close(self) -> None:
        """Collective. Each rank's farewell follows all its other messages, so none is left over."""
        self.send(self.others, "bye", 0, [])
        for rank in self.others:
            self.wait(lambda: self.take("bye", sender=rank))  # noqa: B023
        self.flush()
        self._comm.Free()
