"""Turning ``n_jobs``, ``backend`` and ``joblib.parallel_config`` into workers."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass
from typing import Any

from .cgroups import usable_cores
from .errors import InputError
from .mpi.adapter import forbids_threads, require_pool

# joblib drops these where it has no multiprocessing.
_PROCESS_BACKENDS = "loky", "multiprocessing"


@dataclass(frozen=True)
class Workers:
    count: int
    # The joblib backend of independent tasks, or None where they run on the job's threads.
    backend: Any = None
    # The same for long tasks that hold the GIL: processes, unless the user asked for threads.
    processes: Any = None


def check_options(n_jobs: object, backend: object, progress: object) -> None:
    is_count = isinstance(n_jobs, numbers.Integral) and not isinstance(n_jobs, bool)
    if n_jobs is not None and (not is_count or n_jobs == 0):
        raise InputError(f"n_jobs must be a nonzero integer or None, not {n_jobs!r}")
    if progress not in (None, True, False):
        raise InputError(f"progress must be True, False or None, not {progress!r}")
    if backend is not None:
        from joblib.parallel import BACKENDS, EXTERNAL_BACKENDS

        if backend == "mpi4py":
            from .mpi.futures import register_mpi_backend

            require_pool()
            register_mpi_backend()
        names = sorted({*BACKENDS, *EXTERNAL_BACKENDS, *_PROCESS_BACKENDS, "mpi4py"})
        if backend not in names:
            raise InputError(
                f"backend must be None, mpi, a communicator or one of {', '.join(names)}, "
                f"not {backend!r}"
            )


def read_time_limit(time_limit: Any) -> float | None:
    if time_limit is None:
        return None
    try:
        seconds = math.nan if isinstance(time_limit, str | bool) else float(time_limit)
    except OverflowError:
        seconds = math.inf if time_limit > 0 else -math.inf
    except (TypeError, ValueError):
        seconds = math.nan
    if not seconds >= 0:
        raise InputError(f"time_limit must be a number of seconds, 0 or more, not {time_limit!r}")
    return seconds


def joblib_has_threads() -> bool:
    """Under JOBLIB_MULTIPROCESSING=0, or without semaphores, it runs every task in the caller."""
    import joblib

    with joblib.parallel_config("threading"):
        return bool(joblib.effective_n_jobs(2) > 1)


def choose_workers(n_jobs: int | None, backend: str | None) -> Workers:
    if n_jobs == 1 or backend == "sequential" or forbids_threads():
        return Workers(1)
    if backend in (None, "threading", *_PROCESS_BACKENDS) and not joblib_has_threads():
        return Workers(1)
    from joblib.parallel import SequentialBackend, ThreadingBackend, get_active_backend

    # Preferring threads shows whether the user configured a backend, but hides their n_jobs.
    configured, _ = get_active_backend(prefer="threads")
    default, configured_jobs = get_active_backend()
    if n_jobs is None:
        n_jobs = configured_jobs
    if n_jobs is None:
        # Inside the user's own joblib worker the cores are taken already.
        n_jobs = 1 if configured.nesting_level else -1
    count = int(n_jobs) if n_jobs > 0 else max(1, math.ceil(usable_cores()) + 1 + int(n_jobs))
    if backend is not None:
        return Workers(count) if backend == "threading" else Workers(count, backend, backend)
    if isinstance(configured, SequentialBackend):
        return Workers(1)
    return Workers(
        count,
        *(None if isinstance(its, ThreadingBackend) else its for its in (configured, default)),
    )
