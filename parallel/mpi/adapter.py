"""The one place that imports mpi4py, which starts MPI."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import InputError

_turn = threading.RLock()

# How to pickle some types between ranks, where the value needs no checking on arrival.
QUICK_REDUCERS: dict[type, Any] = {}


def is_mpi(backend: object) -> bool:
    """A communicator can exist only if mpi4py is loaded already."""
    loaded = sys.modules.get("mpi4py.MPI")
    if isinstance(backend, str):
        return backend == "mpi"
    return loaded is not None and isinstance(backend, loaded.Comm)


def library() -> Any:
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise InputError(
            "MPI needs mpi4py and an MPI library: install this package with its `mpi` extra, as in "
            f'pip install ".[mpi]" ({str(error).splitlines()[0]})'
        ) from None
    return MPI


def forbids_threads() -> bool:
    """Whether the program has promised a running MPI to have one thread only."""
    mpi = sys.modules.get("mpi4py.MPI")
    if mpi is None or not mpi.Is_initialized() or mpi.Is_finalized():
        return False
    return bool(mpi.Query_thread() == mpi.THREAD_SINGLE)


def _running() -> Any:
    """Any other call would end the process."""
    mpi = library()
    if mpi.Is_finalized():
        raise InputError("MPI has been finalized")
    if not mpi.Is_initialized():
        raise InputError("MPI has not been initialized: call MPI.Init_thread() first")
    return mpi


def _level_error(who: str, level: str) -> InputError:
    return InputError(
        f"MPI's thread level is too low for {who}: "
        f'set mpi4py.rc.thread_level = "{level}" before MPI starts'
    )


@contextmanager
def permission() -> Iterator[None]:
    """Lets this thread call MPI, if the thread level does."""
    mpi = _running()
    level = mpi.Query_thread()
    if level < mpi.THREAD_SERIALIZED and not mpi.Is_thread_main():
        raise _level_error("a call outside the thread that started it", "serialized")
    if level == mpi.THREAD_MULTIPLE:
        yield
        return
    # Waiting could deadlock, as the ranks' threads need not take their turns in the same order.
    if not _turn.acquire(blocking=False):
        raise _level_error("calls from two threads at once", "multiple")
    try:
        yield
    finally:
        _turn.release()


def require_pool() -> None:
    """mpi4py.futures calls MPI from a thread of its own."""
    mpi = _running()
    if mpi.Query_thread() < mpi.THREAD_SERIALIZED:
        raise _level_error('backend="mpi4py"', "multiple")


def pool(size: int | None) -> Any:
    """Ranks that are started from this process, which need not run under mpiexec."""
    require_pool()
    from mpi4py.futures import MPIPoolExecutor

    return MPIPoolExecutor(size, main=False)


def communicator(backend: Any) -> Any:
    mpi = library()
    chosen = mpi.COMM_WORLD if isinstance(backend, str) else backend
    if chosen == mpi.COMM_NULL:
        raise InputError("this rank is not in the communicator: it is COMM_NULL")
    if chosen.Is_inter():
        raise InputError("the backend must be an intracommunicator")
    return chosen
