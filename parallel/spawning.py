"""Starting a thread that the caller can do without."""

import threading
from collections.abc import Callable

from .mpi.adapter import forbids_threads


def start_thread(run: Callable[[], None], name: str, *, daemon: bool) -> bool:
    """False if MPI's thread level forbids a thread, or the system has none to give."""
    if forbids_threads():
        return False
    try:
        threading.Thread(target=run, name=name, daemon=daemon).start()
    except RuntimeError:
        return False
    return True
