"""Timing one contestant, in a process of its own."""

import operator
import os
import pickle
import select
import signal
import statistics
import sys
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

CASES = Path(__file__).resolve().parents[2] / "shared" / "cases"

# A quick run is repeated in its process, so that imports and page faults do not count.
REPEAT_SECONDS = 0.3
MAX_REPEATS = 25


class Clock:
    """``with clock:`` marks the part of a run that counts."""

    def __init__(self) -> None:
        self.seconds = 0.0

    def __enter__(self) -> None:
        self._start = time.perf_counter()

    def __exit__(self, *_: object) -> None:
        self.seconds += time.perf_counter() - self._start


@dataclass
class Case:
    """``product(clock, n_jobs)`` and each ``peer(clock)`` return answers that pickle."""

    group: str  # geometric means are taken per group
    name: str
    product: Callable[[Clock, int], Any]
    peers: dict[str, Callable[[Clock], Any]] = field(default_factory=dict)
    agree: Callable[[Any, Any], bool] = operator.eq  # (product's answer, peer's answer)
    timeout: float = 60.0
    workers: int = 1  # the product's n_jobs in the ratio
    sizes: tuple[str, Callable[[Any], int]] | None = None  # what to count in every answer
    check: Callable[[Any], Any] | None = None  # of the product's answer; None if it cannot tell


@dataclass
class Measurement:
    seconds: float
    megabytes: float
    answer: Any


def _repeat(run: Callable[[Clock], Any]) -> tuple[float, Any]:
    from sympy.core.cache import clear_cache

    times: list[float] = []
    start = time.perf_counter()
    while True:
        clear_cache()
        clock = Clock()
        answer = run(clock)
        times.append(clock.seconds)
        warm = times[1:]
        spent = sum(warm) > REPEAT_SECONDS or time.perf_counter() - start > 10 * REPEAT_SECONDS
        if times[0] > 4 * REPEAT_SECONDS or (warm and spent) or len(warm) == MAX_REPEATS:
            return statistics.median(warm or times), answer


def measure(run: Callable[[Clock], Any], timeout: float) -> Measurement | None:
    """Time and peak memory, programs that it starts included; None if it runs out of time."""
    reader, writer = os.pipe()
    sys.stdout.flush()
    child = os.fork()
    if child == 0:
        os.setpgrp()
        try:
            with os.fdopen(writer, "wb") as pipe:
                pickle.dump(_repeat(run), pipe)
        except BaseException:
            traceback.print_exc()
            os._exit(1)
        os._exit(0)
    os.close(writer)
    data = None
    try:
        with os.fdopen(reader, "rb") as pipe:
            if select.select([pipe], [], [], timeout)[0]:
                data = pipe.read()
    finally:
        if data is None:
            os.killpg(child, signal.SIGKILL)
        _, status, usage = os.wait4(child, 0)
    if data is None:
        return None
    if status != 0:
        raise RuntimeError("the run failed")
    seconds, answer = pickle.loads(data)
    return Measurement(
        seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), answer
    )
