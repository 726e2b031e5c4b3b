"""The limits of Linux's control groups, versions 1 and 2, and the cores that they leave.

The limits of every enclosing group apply.
"""

import math
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

PROCESS = Path("/proc/self")
# Version 1 writes "no limit" as a number close to 2⁶³.
UNLIMITED = 1 << 62


def _lines(path: Path) -> list[str]:
    try:
        return path.read_text(errors="surrogateescape").splitlines()
    except OSError:
        return []


def number_in(path: Path, key: str = "", place: int = 0) -> int | None:
    """The number in that place after ``key``, at the start of a line of a kernel file."""
    rests = (line[len(key) :] for line in _lines(path) if line.startswith(key))
    try:
        return int(next(rests).split()[place])
    except (ValueError, IndexError, StopIteration):
        return None


def _mounts(controller: str) -> Iterator[tuple[str, str, str]]:
    """The hierarchy's name in /proc/self/cgroup, the group that is mounted, and where."""
    for line in _lines(PROCESS / "mountinfo"):
        place, found, kind = line.partition(" - cgroup")
        is_unified = kind.startswith("2")
        if found and (is_unified or controller in kind.rpartition(" ")[2].split(",")):
            top, folder = (
                re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), field)
                for field in place.split(" ")[3:5]
            )
            yield "" if is_unified else controller, top, folder


def _folders(controller: str) -> Iterator[Path]:
    """Of this process's group and those around it, as far as they are mounted."""
    entries = (line.split(":", 2) for line in _lines(PROCESS / "cgroup"))
    own = {name: e[2] for e in entries if len(e) == 3 for name in e[1].split(",")}
    for name, top, folder in _mounts(controller):
        if name in own and (group := PurePosixPath(own[name])).is_relative_to(top):
            inner = group.relative_to(top)
            if ".." not in inner.parts:
                yield from (Path(folder, part) for part in (inner, *inner.parents))


def memory_left() -> Iterator[int]:
    """The bytes under each limit. Cached files do not count, as the kernel would drop them."""
    for folder in _folders("memory"):
        stat = folder / "memory.stat"
        if (limit := number_in(folder / "memory.max")) is not None:
            held = "anon ", "shmem "
        else:
            # The hierarchical limit includes the groups that a container cannot see.
            limit = number_in(folder / "memory.limit_in_bytes")
            limits = limit, number_in(stat, "hierarchical_memory_limit ")
            limit = min((found for found in limits if found is not None), default=UNLIMITED)
            held = "total_rss ", "total_shmem "
        if limit < UNLIMITED:
            yield limit - sum(number_in(stat, key) or 0 for key in held)


def cpu_quota() -> float:
    """How many cores' worth of time the process may use; infinite without a quota."""
    shares = [math.inf]
    for folder in _folders("cpu"):
        quota = number_in(folder / "cpu.max") or number_in(folder / "cpu.cfs_quota_us")
        if quota is not None and quota > 0:
            period = number_in(folder / "cpu.max", place=1)
            if period := period or number_in(folder / "cpu.cfs_period_us"):
                shares.append(quota / period)
    return min(shares)


def usable_cores() -> float:
    """joblib knows the affinity, but of the quotas only the outermost group's."""
    import joblib

    return min(float(joblib.cpu_count()), cpu_quota())
