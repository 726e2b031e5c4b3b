"""A team whose members are ranks."""

from collections.abc import Callable
from typing import Any, TypeVar

from ..team import Team
from .wire import Wire, pack

T = TypeVar("T")


class RankTeam(Team):
    def __init__(self, wire: Wire, step: int, check: Callable[[], None]) -> None:
        self.rank, self.size = wire.rank, wire.size
        self._wire, self._step, self._check = wire, step, check

    def _from(self, kind: str, rank: int | None) -> Any:
        return self._wire.wait(lambda: self._wire.take(kind, self._step, rank), self._check)

    def allgather(self, value: T) -> list[T]:
        self._wire.send(self._wire.others, "gather", self._step, pack(value))
        values = [
            value if r == self.rank else self._from("gather", r).open() for r in range(self.size)
        ]
        self._wire.flush(self._check)
        return values

    def exchange(self, values: list[T]) -> list[T]:
        """Give ``values[r]`` to rank r, and return what each rank gave to this one."""
        for rank in self._wire.others:
            self._wire.send([rank], "gather", self._step, pack(values[rank]))
        found = [
            values[r] if r == self.rank else self._from("gather", r).open()
            for r in range(self.size)
        ]
        self._wire.flush(self._check)
        return found

    def shift(self, value: T) -> T:
        """Give the value to the next rank of the ring, and return that of the rank before."""
        self._wire.send([(self.rank + 1) % self.size], "gather", self._step, pack(value))
        found: T = self._from("gather", (self.rank - 1) % self.size).open()
        self._wire.flush(self._check)
        return found

    def broadcast(self, value: T, root: int = 0) -> T:
        if self.rank != root:
            return self._from("gather", root).open()  # type: ignore[no-any-return]
        self._wire.send(self._wire.others, "gather", self._step, pack(value))
        self._wire.flush(self._check)
        return value

    def send(self, rank: int, message: object) -> None:
        self._wire.send([rank], "mail", self._step, pack(message))
        self._wire.pump()

    def next_message(self) -> Any:
        return self._from("mail", None).open()

    def receive(self, wait: bool = True) -> tuple[int, Any] | None:
        self._wire.pump()
        message = self._from("mail", None) if wait else self._wire.take("mail", self._step)
        return message and (message.sender, message.open())
