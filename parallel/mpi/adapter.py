"""The one place that imports mpi4py, which starts MPI."""

import sys
from typing import Any

from ..errors import InputError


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


def pool(size: int | None) -> Any:
    """Ranks that are started from this process, which need not run under mpiexec."""
    library()
    from mpi4py.futures import MPIPoolExecutor

    return MPIPoolExecutor(size, main=False)


def communicator(backend: Any) -> Any:
    mpi = library()
    if mpi.Is_finalized():
        raise InputError("MPI has been finalized")
    chosen = mpi.COMM_WORLD if isinstance(backend, str) else backend
    if chosen == mpi.COMM_NULL:
        raise InputError("this rank is not in the communicator: it is COMM_NULL")
    if chosen.Is_inter():
        raise InputError("the backend must be an intracommunicator")
    return chosen
