"""Refusing an allocation that the machine cannot hold, before trying it."""

import os
import resource
from pathlib import Path

from .errors import LimitError

# Asking the system costs about 0.1 ms, which smaller requests are spared.
ALWAYS_GRANTED = 32 << 20
# What is left over serves the interpreter and temporaries.
USABLE_SHARE = 0.8
# A watch leaves this much, and room for twice the last growth up to a cap.
RESERVE = 16 << 20
LARGEST_RESERVE = 256 << 20
WATCH_SECONDS = 0.05


def _number_in(path: str, key: str = "") -> int | None:
    """The number that follows ``key`` at the start of a line of a kernel file."""
    try:
        lines = Path(path).read_text().splitlines()
        return next(int(line[len(key) :].split()[0]) for line in lines if line.startswith(key))
    except (OSError, ValueError, IndexError, StopIteration):
        return None


def available_memory() -> int:
    """The bytes still to be had under the machine's, the container's and the process's limits."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    if (free := _number_in("/proc/meminfo", "MemAvailable:")) is not None:
        limits.append(free << 10)
    if (container := _number_in("/sys/fs/cgroup/memory.max")) is not None:
        limits.append(container - (_number_in("/sys/fs/cgroup/memory.stat", "anon ") or 0))
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        limits.append(address_space - ((_number_in("/proc/self/status", "VmSize:") or 0) << 10))
    return max(0, min(limits))


def require_memory(size: int, what: str) -> None:
    """Raise LimitError, naming ``what``, unless ``size`` more bytes fit."""
    if size > ALWAYS_GRANTED and size > (usable := int(USABLE_SHARE * available_memory())):
        raise LimitError(
            f"{what} needs {size >> 20:,} MB of memory, and {usable >> 20:,} MB are available"
        )


class MemoryWatch:
    """Stops growing work shortly before memory runs out: GMP and FLINT would end the process."""

    def __init__(self) -> None:
        self._mapped: int | None = None

    def look(self) -> None:
        before, pages = self._mapped, _number_in("/proc/self/statm")
        if pages is None:
            return
        self._mapped = pages * resource.getpagesize()
        grown = 0 if before is None else self._mapped - before
        if grown > 0 and (left := available_memory()) < RESERVE + min(2 * grown, LARGEST_RESERVE):
            raise LimitError(f"memory is running out: {left >> 20:,} MB are left")
