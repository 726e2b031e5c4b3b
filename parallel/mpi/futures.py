"""A joblib backend on mpi4py.futures, for a process that is not under mpiexec."""

import atexit
import math
from typing import Any

import joblib

from ..cgroups import usable_cores
from .adapter import pool

NAME = "mpi4py"

_pools: dict[int, Any] = {}


def _pool(size: int) -> Any:
    """Starting ranks takes seconds, so they stay for later calls."""
    if size not in _pools:
        _pools[size] = pool(size)
        atexit.register(_pools[size].shutdown, cancel_futures=True)
    return _pools[size]


class FuturesBackend(joblib.parallel.ParallelBackendBase):  # type: ignore[misc]
    supports_retrieve_callback = True
    default_n_jobs = -1

    def effective_n_jobs(self, n_jobs: int | None) -> int:
        n_jobs = n_jobs or -1
        return n_jobs if n_jobs > 0 else max(1, math.ceil(usable_cores()) + 1 + n_jobs)

    def configure(self, n_jobs: int = 1, parallel: Any = None, **_: Any) -> int:
        self.parallel, self._size = parallel, self.effective_n_jobs(n_jobs)
        self._futures: list[Any] = []
        return self._size

    def submit(self, func: Any, callback: Any = None) -> Any:
        future = _pool(self._size).submit(func)
        self._futures = [*(f for f in self._futures if not f.done()), future]
        if callback is not None:
            future.add_done_callback(callback)
        return future

    apply_async = submit  # its name before joblib 1.5

    def retrieve_result_callback(self, future: Any) -> Any:
        return future.result()

    def abort_everything(self, ensure_ready: bool = True) -> None:
        for future in self._futures:
            future.cancel()


def register_mpi_backend() -> None:
    """Make ``joblib.parallel_config(backend="mpi4py")`` work. MPI starts at its first task."""
    joblib.register_parallel_backend(NAME, FuturesBackend)
