"""Threads that live through a job's steps, so that joblib is entered once (it costs 10 ms)."""

from __future__ import annotations

import queue
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial

import joblib

from .cgroups import usable_cores
from .control import Control
from .errors import most_telling
from .settings import joblib_has_threads
from .shared_loop import SharedLoop
from .spinning import Spinners
from .team import WAIT_SECONDS

# joblib's pool has this many threads besides its workers.
JOBLIB_THREADS = 3
# A loop this long outweighs the time slice that a crowded helper can cost it.
LONG_LOOP_SECONDS = 0.1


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


def _startable(wanted: int) -> int:
    """How many threads the system grants. A pool that fails half way never frees its own."""
    release, started = threading.Event(), []
    try:
        with suppress(RuntimeError, MemoryError):
            for _ in range(wanted):
                thread = threading.Thread(target=release.wait, daemon=True)
                thread.start()
                started.append(thread)
    finally:
        release.set()
    for thread in started:
        thread.join()
    return len(started)


class ThreadPool:
    """The calling thread, as rank 0, and ``size - 1`` joblib threads: as many as are to be had."""

    def __init__(self, wanted: int) -> None:
        # An order is a function of the thread's number; None dismisses a thread.
        self._orders: queue.SimpleQueue[Callable[[int], None] | None] = queue.SimpleQueue()
        self._running: Iterable[None] = ()
        self.size = 1 + self._start(wanted - 1)
        self._loop = SharedLoop(self.size)
        self._spinners = Spinners(max(0, min(self.size, int(usable_cores())) - 1))

    def _start(self, helpers: int) -> int:
        # With n_jobs=1 joblib would run the loop in this thread.
        workers = _startable(max(2, helpers) + JOBLIB_THREADS) - JOBLIB_THREADS
        if workers < 2 or not joblib_has_threads():
            return 0
        helpers = min(helpers, workers)
        parallel = joblib.Parallel(
            n_jobs=workers,
            backend="threading",
            return_as="generator",
            batch_size=1,
            pre_dispatch="all",
            verbose=0,
        )
        try:
            self._running = parallel([joblib.delayed(self._serve)(k + 1) for k in range(helpers)])
        except (RuntimeError, OSError, AttributeError):  # the last is from the pool's own tidying
            return 0
        return helpers

    def _serve(self, number: int) -> None:
        while (order := self._orders.get()) is not None:
            order(number)
            del order  # an idle thread must not keep the step's arrays alive

    def shared_loop(self, seconds: float) -> SharedLoop:
        """With the threads on their way to it, unless they would only be in the way."""
        if was_crowded := self._loop.was_crowded():
            self._loop.recall()
        helpers = self._spinners.allowed(time.monotonic(), was_crowded)
        if seconds >= LONG_LOOP_SECONDS:
            helpers = self._spinners.most
        if not helpers:
            return SharedLoop(1)
        for _ in range(self._loop.summon(helpers)):
            self._orders.put(self._loop.serve)
        return self._loop

    def run(self, work: Callable[[int], None], ranks: int, control: Control) -> None:
        """Run ``work(rank)`` side by side, and return or raise only when all have ended."""
        step = _Step(work, control)
        pending = []

        def take_part(rank: int, finished: threading.Event, _number: int) -> None:
            step.run(rank)
            finished.set()

        self._loop.recall()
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
        self._loop.recall()
        for _ in range(self.size - 1):
            self._orders.put(None)
        list(self._running)
