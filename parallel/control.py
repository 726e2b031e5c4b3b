"""Cancellation, and the limits on time and memory."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from .errors import Cancelled, TimeLimitError
from .memory import WATCH_SECONDS, MemoryWatch


class Control:
    """The stop signal of some work. Cancelling it stops its children too, but not its parent."""

    def __init__(self, time_limit: float | None, deadline: float | None = None) -> None:
        self.time_limit = time_limit
        if deadline is None:
            deadline = math.inf if time_limit is None else time.monotonic() + time_limit
        self.deadline = deadline
        self.cancelled = False
        self.watch: Callable[[], None] | None = None  # raises what other ranks report
        self._parent: Control | None = None
        self._memory, self._next_look = MemoryWatch(), time.monotonic() + WATCH_SECONDS

    def child(self) -> Control:
        child = Control(self.time_limit, self.deadline)
        child._parent = self
        return child

    def check(self) -> None:
        if self.cancelled:
            raise Cancelled
        if self._parent is not None:
            self._parent.check()
            return
        if (now := time.monotonic()) >= self.deadline:
            raise TimeLimitError(f"the time limit of {self.time_limit:g} s was reached")
        if now >= self._next_look:
            self._next_look = now + WATCH_SECONDS
            self._memory.look()
        if self.watch is not None:
            self.watch()

    def __reduce__(self) -> tuple[object, ...]:
        # Monotonic clocks differ between machines, so the deadline travels as a time of day.
        return _arrive, (self.time_limit, time.time() + self.deadline - time.monotonic())


def _arrive(time_limit: float | None, wall_deadline: float) -> Control:
    return Control(time_limit, time.monotonic() + wall_deadline - time.time())
