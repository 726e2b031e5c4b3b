"""The steps of one collective call: rank 0 orders them, and the other ranks serve.

A step ends on every rank before the next begins, whether it succeeds or fails.
"""

from __future__ import annotations

import pickle
import threading
import traceback
from collections.abc import Callable, Sequence
from typing import Any

from ..errors import Cancelled, ConesError, most_telling
from .team import RankTeam
from .wire import Message, Wire, pack

_LAST = "outcome", "bye"


def packed_failure(error: BaseException, rank: int) -> list[memoryview]:
    """An error that is sure to unpickle. Where it is a fault, it carries its traceback."""
    if not isinstance(error, ConesError | Cancelled | KeyboardInterrupt):
        error.add_note(f"on rank {rank}:\n" + "".join(traceback.format_tb(error.__traceback__)))
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        error = ConesError(f"rank {rank} failed with {error!r}")
    return pack(error)


class Ranks:
    """It stands for ``backend`` inside a collective call, and for no backend after it."""

    def __init__(self, wire: Wire, communicator: Any) -> None:
        self.wire, self.communicator = wire, communicator
        self.is_open = True
        self.kept: list[Any] = []
        self.task: Any = None  # that of the latest map, which is not sent again
        self._step = 0
        self._thread = threading.get_ident()

    def watch(self) -> None:
        """Raise if another rank has failed, or if rank 0 has given up this step."""
        if self.is_open and threading.get_ident() == self._thread:
            self.wire.pump()
            if self.wire.take("cancel", self._step):
                raise Cancelled
            if failure := self.wire.take("failed"):
                raise failure.open()

    def run(
        self,
        calls: Sequence[Callable[..., Any]],
        here: Callable[..., Any],
        check: Callable[[], None],
    ) -> list[Any]:
        """On rank 0: ``calls[r]`` on rank r; and each rank's result."""
        wire = self.wire
        orders = [pack(call) for call in calls[1:]]
        self._step += 1
        for rank, order in zip(wire.others, orders, strict=True):
            wire.send([rank], "order", self._step, order)
        replies: dict[int, Message] = {}

        def all_replied() -> bool:
            while reply := wire.take("done", self._step):
                replies[reply.sender] = reply
            return len(replies) == len(wire.others)

        try:
            wire.flush(check)
            own = here(calls[0], RankTeam(wire, self._step, check))
            wire.wait(all_replied, check)
            self.watch()  # a rank that fails says so before it replies
        except BaseException as error:
            self.task = None
            wire.send(wire.others, "cancel", self._step, [])
            wire.wait(all_replied)
            failures = [message.open() for message in wire.inbox if message.kind == "failed"]
            raise most_telling([error, *failures]) from None
        finally:
            wire.inbox.clear()
        return [own, *(replies[rank].open() for rank in wire.others)]

    def serve(self, here: Callable[..., Any], check: Callable[[], None]) -> Message:
        """On the other ranks, until the call's outcome arrives."""
        wire = self.wire
        while True:
            try:
                message: Message = wire.wait(lambda: wire.take("order") or wire.take("outcome"))
            except KeyboardInterrupt as interrupt:
                wire.send([0], "failed", self._step, pack(interrupt))
                continue
            if message.kind == "outcome":
                return message
            reply: list[memoryview]
            self._step, reply = message.step, []
            wire.inbox[:] = [m for m in wire.inbox if m.step >= self._step or m.kind in _LAST]
            try:
                reply = pack(here(message.open(), RankTeam(wire, self._step, check)))
            except Cancelled:
                pass
            except BaseException as error:
                wire.send([0], "failed", self._step, packed_failure(error, wire.rank))
            wire.send([0], "done", self._step, reply)
            del message, reply
