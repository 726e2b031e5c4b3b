"""Threads that live through a job's steps, so that joblib is entered once (it costs 10 ms)."""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable
from functools import partial

import joblib

from .control import Control
from .errors import most_telling
from .relay import Relay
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
        if self.errors:
            raise most_telling(self.errors)


class Crew:
    """The calling thread, as rank 0, and ``size - 1`` joblib threads."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._relay = Relay(size)
        # An order is a function of the thread's number; None dismisses a thread.
        self._orders: queue.SimpleQueue[Callable[[int], None] | None] = queue.SimpleQueue()
        # With n_jobs=1 joblib would run the loop in this thread.
        parallel = joblib.Parallel(
            n_jobs=max(2, size - 1),
            backend="threading",
            return_as="generator",
            batch_size=1,
            pre_dispatch="all",
            verbose=0,
        )
        self._running = parallel([joblib.delayed(self._serve)(k) for k in range(1, size)])

    def _serve(self, number: int) -> None:
        while (order := self._orders.get()) is not None:
            order(number)
            del order  # an idle thread must not keep the step's arrays alive

    def relay(self) -> Relay:
        """With the threads on their way to it."""
        for _ in range(self._relay.summon()):
            self._orders.put(self._relay.serve)
        return self._relay

    def run(self, work: Callable[[int], None], ranks: int, control: Control) -> None:
        """Run ``work(rank)`` side by side, and return or raise only when all have ended."""
        step = _Step(work, control)
        pending = []

        def take_part(rank: int, finished: threading.Event, _number: int) -> None:
            step.run(rank)
            finished.set()

        self._relay.recall()
        try:
            for rank in range(1, ranks):
                finished = threading.Event()
                self._orders.put(partial(take_part, rank, finished))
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
        self._relay.recall()
        for _ in range(self._size - 1):
            self._orders.put(None)
        list(self._running)
