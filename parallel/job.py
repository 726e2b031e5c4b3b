"""The one interface that the engines are written against."""

from __future__ import annotations

import itertools
import math
import random
import sys
import time
from collections.abc import Callable, Sequence
from functools import cached_property, partial, wraps
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeVar

from .control import Control, Enforcing, nested_control
from .progress import Progress
from .settings import Workers, check_options, choose_workers, read_time_limit
from .shared_loop import SharedLoop
from .team import Group, LocalTeam, Mailboxes, NestedGroup, Team

if TYPE_CHECKING:
    from .mpi.ranks import Ranks
    from .threads import ThreadPool

P = ParamSpec("P")
Item = TypeVar("Item")
T = TypeVar("T")

# Entering and leaving joblib costs about 12 ms, so a job must be several times that long.
START_SECONDS = 0.05
# Handing a step to sleeping threads and collecting it costs about 0.4 ms.
STEP_SECONDS = 0.001
# Threads that spin make steps worthwhile that are this many times shorter.
SPINNING_GAIN = 30
# Worker processes take most of a second to start and every task is pickled.
PROCESS_SECONDS = 0.5
# Where the user chose no processes, their start must pay for itself at once.
UNASKED_PROCESS_SECONDS = 4.0
# A step on the ranks costs about 0.2 ms of messages.
RANK_SECONDS = 0.0005
PIECES_PER_RANK = 3
# Ranges are cut finely enough to even out unequal pieces, each still worth its 20 µs of Python.
PIECES_PER_WORKER = 16
PIECE_SECONDS = 0.0005


class Job:
    """One call's workers, stop signal and progress bar. Use it as a context manager.

    A driver runs top to bottom and hands out steps through ``map``, ``share`` and ``team``,
    each with an estimate of the step's serial ``seconds``; small steps run in place. A task gets
    a serial job of its own, with the same stop signal. Under MPI rank 0 runs the driver,
    and ``map``, ``group``, ``on_ranks`` and ``replicated`` functions reach the other ranks.
    """

    def __init__(
        self,
        n_jobs: int | None = None,
        backend: Any = None,
        time_limit: float | None = None,
        progress: bool | None = None,
    ) -> None:
        self._control = nested_control(read_time_limit(time_limit))
        # Inside a collective call the backend is its ranks; see mpi/calls.py.
        self._call: Ranks | None = None
        self._peers: Group | None = None
        self._in_step = False
        if hasattr(backend, "wire"):
            if backend.is_open:
                self._call, self._control.watch = backend, backend.watch
            n_jobs, backend = 1 if n_jobs is None else n_jobs, "threading"
        check_options(n_jobs, backend, progress)
        self._options = n_jobs, backend
        self._progress = Progress(progress)
        self._started = time.monotonic()
        self._pool: ThreadPool | None = None

    @classmethod
    def serial(cls) -> Job:
        """A silent job without workers or limit. It needs no closing."""
        return cls(1, progress=False)

    def __enter__(self) -> Job:
        self._enforcing = Enforcing(self._control, sys._getframe(1))
        self._enforcing.__enter__()
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        try:
            self._enforcing.__exit__(kind, error, traceback)
        finally:
            self._progress.close()
            if self._pool is not None:
                pool, self._pool = self._pool, None
                pool.close()

    def check(self) -> None:
        """Raise if the work should stop. Call it at least every 0.1 s."""
        self._control.check()

    def report(self, stage: str, done: int, total: int | None = None) -> None:
        """Move the progress bar, and ``check``."""
        self._control.check()
        self._progress.report(stage, done, total)

    @property
    def seconds_left(self) -> float:
        """Until the time limit; infinite without one."""
        return max(0.0, self._control.deadline - time.monotonic())

    @cached_property
    def random(self) -> random.Random:
        """Seeded from the ``random`` module, so that ``random.seed`` repeats a run."""
        return random.Random(random.getrandbits(64))

    @cached_property
    def _workers(self) -> Workers:
        return choose_workers(*self._options)

    def workers(self, seconds: float) -> int:
        """How many workers a ``map`` of that length gets. Results must not depend on it."""
        return self.ranks(seconds) * self._threads(seconds)

    def ranks(self, seconds: float = math.inf) -> int:
        """How many MPI ranks a step of that length gets; 1 inside another step."""
        if self._call is None or self._in_step or seconds < RANK_SECONDS:
            return 1
        return self._call.wire.size

    def _threads(self, seconds: float) -> int:
        if seconds < STEP_SECONDS:
            return 1
        if self._pool is None and seconds + time.monotonic() - self._started < START_SECONDS:
            return 1
        return self._workers.count

    def _started_threads(self, seconds: float) -> int:
        """The system may grant fewer than were asked for."""
        return 1 if self._threads(seconds) == 1 else self._started_pool().size

    def _backend(self, seconds: float, holds_gil: bool) -> Any:
        if seconds < PROCESS_SECONDS or self._threads(seconds) == 1:
            return None
        wants_processes = holds_gil and seconds >= UNASKED_PROCESS_SECONDS
        return self._workers.processes if wants_processes else self._workers.backend

    def processes(self, seconds: float) -> int:
        """How many share a ``map`` of that length whose tasks hold the GIL."""
        return self.ranks(seconds) * (self._workers.count if self._backend(seconds, True) else 1)

    def map(
        self,
        task: Callable[[Job, Item], T],
        items: Sequence[Item],
        seconds: float,
        *,
        holds_gil: bool = False,
    ) -> list[T]:
        """``task(job, item)`` for each item, in order, on any backend.

        The task (a module-level function or a partial of one), the items and the results must
        pickle, and the task changes nothing that it is given.
        """
        if len(items) > 1 and (size := self.ranks(seconds)) > 1:
            assert self._call is not None
            sent = None if task is self._call.task else task
            shares = [
                partial(_map_share, sent, items[r::size], seconds / size) for r in range(size)
            ]
            parts = self.on_ranks(shares)
            return [parts[k % size][k // size] for k in range(len(items))]
        if len(items) < 2 or (backend := self._backend(seconds, holds_gil)) is None:
            return self.share(task, items, 0 if holds_gil else seconds)
        import joblib

        parallel = joblib.Parallel(n_jobs=self._workers.count, backend=backend)
        call = joblib.delayed(_run_elsewhere)
        return list(parallel(call(task, self._control, item) for item in items))

    def share(
        self, task: Callable[[Job, Item], T], items: Sequence[Item], seconds: float
    ) -> list[T]:
        """Like ``map``, on this process's threads: tasks may be closures and write to arrays."""
        results: list[Any] = [None] * len(items)
        tickets = itertools.count()

        def take_items(job: Job, _rank: int) -> None:
            while (index := next(tickets)) < len(items):
                job.check()
                results[index] = task(job, items[index])

        ranks = min(len(items), self._started_threads(seconds)) if len(items) > 1 else 1
        self._on_threads(take_items, ranks)
        return results

    def ranges(self, task: Callable[..., T], count: int, seconds: float, *shared: Any) -> list[T]:
        """``share`` over consecutive pieces of range(count): ``task(job, start, stop, *shared)``.

        There is at least one piece, and their number depends on the workers.
        """
        workers = self._threads(seconds)
        if workers == 1 or count < 2:
            return [task(self, 0, count, *shared)]
        pieces = min(count, PIECES_PER_WORKER * workers, max(workers, int(seconds / PIECE_SECONDS)))
        cuts = list(itertools.pairwise(count * i // pieces for i in range(pieces + 1)))
        return self.share(lambda job, cut: task(job, *cut, *shared), cuts, seconds)

    def team(self, member: Callable[[Job, Team], T], seconds: float) -> T:
        """Run ``member(job, team)`` on every thread at once, and return the first's result."""
        size = self._started_threads(seconds)
        boxes = Mailboxes(size)
        results: list[Any] = [None] * size

        def take_part(job: Job, rank: int) -> None:
            results[rank] = member(job, LocalTeam(rank, boxes, job.check))

        self._on_threads(take_part, size)
        first: T = results[0]
        return first

    def group(
        self, leader: Callable[[Job, Group], T], member: Callable[[Job, Group], Any], seconds: float
    ) -> T:
        """A ``team`` of all ranks' threads. The first runs ``leader``; ``member`` must pickle."""
        if (size := self.ranks(seconds)) == 1:
            return self.team(
                lambda job, team: (member if team.rank else leader)(job, team), seconds
            )
        others = [partial(_nested, member, member, seconds)] * (size - 1)
        first: T = self.on_ranks([partial(_nested, leader, member, seconds), *others])[0]
        return first

    def on_ranks(self, calls: Sequence[Callable[[Job, Any], Any]]) -> list[Any]:
        """``calls[r](job, team)`` on rank r, with its threads. All but the first must pickle."""
        assert self._call is not None
        return self._call.run(calls, self.take_part, self.check)

    def take_part(self, call: Callable[[Job, Team], T], team: Team) -> T:
        self._in_step = True
        try:
            return call(self, team)
        finally:
            self._in_step, self._peers = False, None

    def across(self, task: Callable[[Job, int, int], T], count: int, seconds: float) -> list[T]:
        """``task(job, start, stop)`` on pieces of range(count), in order.

        Inside a ``replicated`` function the ranks share the pieces, and all get all the results.
        """
        if self._peers is None or seconds < RANK_SECONDS:
            return [task(self, 0, count)]
        size, pieces = self._peers.size, self._peers.size * PIECES_PER_RANK
        cuts = list(itertools.pairwise(count * i // pieces for i in range(pieces + 1)))
        parts = self._peers.allgather([task(self, *cut) for cut in cuts[self._peers.rank :: size]])
        return [parts[k % size][k // size] for k in range(pieces)]

    def gathered(self, task: Callable[..., T], count: int, seconds: float, *shared: Any) -> list[T]:
        """``ranges``, ``across`` the ranks, for a task that only returns its result."""

        def on_threads(job: Job, start: int, stop: int) -> list[T]:
            def shifted(job: Job, low: int, high: int) -> T:
                return task(job, start + low, start + high, *shared)

            return job.ranges(shifted, stop - start, seconds * (stop - start) / max(1, count))

        return [result for part in self.across(on_threads, count, seconds) for result in part]

    def shared_loop(self, seconds: float) -> SharedLoop:
        """For a kernel's loop that is one of many in quick succession; see shared_loop.pxd."""
        if seconds * SPINNING_GAIN < STEP_SECONDS or self._threads(max(seconds, STEP_SECONDS)) == 1:
            return SharedLoop(1)
        return self._started_pool().shared_loop(seconds)

    def _started_pool(self) -> ThreadPool:
        if self._pool is None:
            from .threads import ThreadPool

            self._pool = ThreadPool(self._workers.count)
        return self._pool

    def _on_threads(self, work: Callable[[Job, int], None], ranks: int) -> None:
        if ranks <= 1:
            work(_task_job(self._control, self._progress), 0)
            return
        control = self._control.child()

        def run_rank(rank: int) -> None:
            with Enforcing(control):
                work(_task_job(control, self._progress if rank == 0 else None), rank)

        self._started_pool().run(run_rank, ranks, control)


def replicated(function: Callable[Concatenate[Job, P], T]) -> Callable[Concatenate[Job, P], T]:
    """Under MPI every rank runs it, to share its ``across`` steps. It must be deterministic."""

    @wraps(function)
    def everywhere(job: Job, /, *arguments: P.args, **options: P.kwargs) -> T:
        if (size := job.ranks()) == 1:
            return function(job, *arguments, **options)
        first: T = job.on_ranks([partial(_replica, everywhere, arguments, options)] * size)[0]
        return first

    return everywhere


def _replica(
    function: Callable[..., Any], arguments: Any, options: Any, job: Job, team: Group
) -> Any:
    job._peers = team
    result = function(job, *arguments, **options)
    return None if team.rank else result


def _map_share(task: Any, items: Sequence[Any], seconds: float, job: Job, _: Group) -> list[Any]:
    assert job._call is not None
    job._call.task = task or job._call.task
    return job.share(job._call.task, items, seconds)


def _nested(first: Any, other: Any, seconds: float, job: Job, ranks: Group) -> Any:
    def member(job: Job, threads: Group) -> Any:
        return (other if threads.rank else first)(job, NestedGroup(ranks, threads))

    return job.team(member, seconds)


def _task_job(control: Control, progress: Progress | None = None) -> Job:
    job = Job.serial()
    job._control = control
    if progress is not None:
        job._progress = progress
    return job


def _run_elsewhere(task: Callable[[Job, Item], T], control: Control, item: Item) -> T:
    control.check()
    with Enforcing(control):
        return task(_task_job(control), item)
