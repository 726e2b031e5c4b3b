"""Cancellation, and the limits on time and memory."""

from __future__ import annotations

import math
import sys
import threading
import time
from collections.abc import Callable
from types import FrameType
from typing import Any

from .alarm import Alarm, Overdue, accept_time_limit
from .errors import Cancelled, LimitError, TimeLimitError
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
            accept_time_limit()
            raise self.lateness()
        if now >= self._next_look:
            self._next_look = now + WATCH_SECONDS
            self._memory.look()
            # Beside busy threads a look can outlast the pause, and work must still go on.
            self._next_look = time.monotonic() + WATCH_SECONDS
        if self.watch is not None:
            self.watch()

    def lateness(self) -> TimeLimitError:
        return TimeLimitError(f"the time limit of {self.time_limit:g} s was reached")

    def __reduce__(self) -> tuple[object, ...]:
        # Monotonic clocks differ between machines, so the deadline travels as a time of day.
        return _arrive, (self.time_limit, time.time() + self.deadline - time.monotonic())


def _arrive(time_limit: float | None, wall_deadline: float) -> Control:
    return Control(time_limit, time.monotonic() + wall_deadline - time.time())


class _Current(threading.local):
    control: Control | None = None
    kept: list[Any] | None = None


_current = _Current()


def nested_control(time_limit: float | None) -> Control:
    """For a new job. One that starts inside another keeps that one's limit, if it is earlier."""
    own, outer = Control(time_limit), _current.control
    if outer is None or outer.deadline >= own.deadline:
        return own
    return Control(outer.time_limit, outer.deadline)


def check_current() -> None:
    """``job.check()``, for code that is not handed the job that it runs in."""
    if _current.control is not None:
        _current.control.check()


def kept_by_outermost_job() -> list[Any] | None:
    """Things that are closed when this thread's outermost job ends; None outside a job."""
    if _current.kept is None and _current.control is not None:
        _current.kept = []
    return _current.kept


class Enforcing:
    """Makes a control this thread's current one, and holds the block to its time limit."""

    def __init__(self, control: Control, entry: FrameType | None = None) -> None:
        self._control, self._entry = control, entry

    def __enter__(self) -> None:
        self._outer, deadline = _current.control, self._control.deadline
        is_new = deadline < (math.inf if self._outer is None else self._outer.deadline)
        self._alarm = Alarm(deadline, self._entry or sys._getframe(1)) if is_new else None
        self._entry, _current.control = None, self._control

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        _current.control = self._outer
        if self._alarm is not None:
            self._alarm.cancel()
        if self._outer is None and (kept := _current.kept) is not None:
            _current.kept = None
            for thing in kept:
                thing.close()
        # A reader may have taken it for a limit of its own, and added a place to the message.
        causes = (error, error.__context__) if isinstance(error, LimitError) else ()
        if (
            any(isinstance(cause, Overdue) for cause in causes)
            and self._control.time_limit is not None
        ):
            accept_time_limit()
            raise self._control.lateness() from None
