"""Threads that live through a job's steps, so that joblib is entered once (it costs 10 ms)."""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable

import joblib

from .control import Control
from .errors import Cancelled
from .team import WAIT_SECONDS


class _Step:
    """One function, run for each rank. The first failure cancels the rest."""

    def __init__(self, work: Callable[[int], None], control: Control) -> None:
        self.work = work
        self.control = control
        self.errors: list[BaseException] = []

    def run(self, rank: int) -> None:
        try:
            self.work(rank)
        except BaseException as error:
            self.fail(error)

    def fail(self, error: BaseException) -> None:
        self.errors.append(error)
        self.control.cancelled = True

    def raise_failure(self) -> None:
        def importance(error: BaseException) -> tuple[bool, bool]:
            return isinstance(error, KeyboardInterrupt), not isinstance(error, Cancelled)

        if self.errors:
            raise max(self.errors, key=importance)


class Crew:
    """The calling thread, as rank 0, and ``size - 1`` joblib threads."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._orders: queue.SimpleQueue[tuple[_Step, int, threading.Event] | None]
        self._orders = queue.SimpleQueue()
        # With n_jobs=1 joblib would run the loop in this thread.
        parallel = joblib.Parallel(
            n_jobs=max(2, size - 1),
            backend="threading",
            return_as="generator",
            batch_size=1,
            pre_dispatch="all",
            verbose=0,
        )
        self._running = parallel([joblib.delayed(self._serve)() for _ in range(size - 1)])

    def _serve(self) -> None:
        while (order := self._orders.get()) is not None:
            step, rank, finished = order
            step.run(rank)
            finished.set()
            del order, step  # an idle thread must not keep the step's arrays alive

    def run(self, work: Callable[[int], None], ranks: int, control: Control) -> None:
        """Run ``work(rank)`` side by side, and return or raise only when all have ended."""
        step = _Step(work, control)
        pending = []
        try:
            for rank in range(1, ranks):
                finished = threading.Event()
                self._orders.put((step, rank, finished))
                pending.append(finished)
            work(0)
        except BaseException as error:
            step.fail(error)
        for finished in pending:
            while not finished.is_set():
                try:
                    finished.wait(WAIT_SECONDS)
                except BaseException as error:
                    step.fail(error)
        step.raise_failure()

    def close(self) -> None:
        for _ in range(self._size - 1):
            self._orders.put(None)
        list(self._running)
