"""Waiting for a foreign call that releases the GIL, and may go seconds without polling."""

import queue
import threading
from collections.abc import Callable

from .errors import Cancelled
from .spawning import start_thread
from .team import wait_for

Check = Callable[[], None]


def run_interruptibly(call: Callable[[Check], None], check: Check) -> None:
    """``call(poll)`` on a thread of its own, if there is one to be had.

    When ``check`` raises, the caller leaves at once, and the call ends at its next ``poll()``.
    """
    outcome: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()
    abandoned = threading.Event()

    def poll() -> None:
        if abandoned.is_set():
            raise Cancelled

    def run() -> None:
        try:
            call(poll)
            outcome.put(None)
        except BaseException as error:
            outcome.put(error)

    try:
        # A daemon that returns from C++ while Python shuts down aborts the process.
        if not start_thread(run, "foreign call", daemon=False):
            call(check)
        elif (error := wait_for(outcome, check)) is not None:
            raise error
    finally:
        abandoned.set()
