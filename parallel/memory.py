"""Refusing an allocation that the machine cannot hold, before trying it."""

import os
import resource
from pathlib import Path

from .cgroups import PROCESS, memory_left, number_in
from .errors import LimitError

# Asking the system costs about 0.5 ms, which smaller requests are spared.
ALWAYS_GRANTED = 32 << 20
# What is left over serves the interpreter and temporaries.
USABLE_SHARE = 0.8
# A watch leaves this much, and room for twice the last growth up to a cap.
RESERVE = 16 << 20
LARGEST_RESERVE = 256 << 20
WATCH_SECONDS = 0.05


def available_memory() -> int:
    """The bytes still to be had under the limits of the machine, its groups and the process."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    if (free := number_in(Path("/proc/meminfo"), "MemAvailable:")) is not None:
        limits.append(free << 10)
    limits += memory_left()
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        limits.append(address_space - ((number_in(PROCESS / "status", "VmSize:") or 0) << 10))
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
        self._sizes: list[int] = []

    def look(self) -> None:
        # What is mapped counts against `ulimit -v`, and what is resident against a group.
        before = self._sizes
        self._sizes = [number_in(PROCESS / "statm", place=place) or 0 for place in (0, 1)]
        pages = max((new - old for new, old in zip(self._sizes, before, strict=False)), default=0)
        grown = pages * resource.getpagesize()
        if grown > 0 and (left := available_memory()) < RESERVE + min(2 * grown, LARGEST_RESERVE):
            raise LimitError(f"memory is running out: {left >> 20:,} MB are left")
