"""A call into a library that cannot be stopped, made in a process that can."""

from __future__ import annotations

import os
import pickle
import select
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, BinaryIO, TypeVar, cast

from .control import check_current, kept_by_outermost_job
from .errors import LimitError
from .team import WAIT_SECONDS

T = TypeVar("T")

# The process takes about 0.2 s to start, once for each job.
ISOLATED_SECONDS = 0.4

# The caller takes Ctrl-C, and ends the process.
_SERVER = """
import pickle, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
requests, replies, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
sys.path[:] = pickle.load(requests)
while requests.peek(1):
    function, arguments = pickle.load(requests)
    try:
        reply = True, function(*arguments)
    except Exception as error:
        reply = False, error
    pickle.dump(reply, replies)
    replies.flush()
"""


class _Process:
    def __init__(self) -> None:
        pipe, command = subprocess.PIPE, [sys.executable, "-c", _SERVER]
        self._process: Any = subprocess.Popen(command, stdin=pipe, stdout=pipe)
        self._owner, self._requests = os.getpid(), cast(BinaryIO, self._process.stdin)
        pickle.dump(sys.path, self._requests)

    def call(self, function: Callable[..., T], arguments: tuple[Any, ...]) -> tuple[bool, Any]:
        try:
            pickle.dump((function, arguments), self._requests)
            self._requests.flush()
            replies = select.poll()
            replies.register(self._process.stdout, select.POLLIN)
            while not replies.poll(1000 * WAIT_SECONDS):
                check_current()
            reply: tuple[bool, Any] = pickle.load(self._process.stdout)
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            raise LimitError("a step ended its process, probably for lack of memory") from None
        return reply

    def close(self) -> None:
        if os.getpid() == self._owner:
            self._process.kill()
            with suppress(BrokenPipeError):
                self._requests.close()
            self._process.stdout.close()
            self._process.wait()


def isolated(seconds: float, function: Callable[..., T], *arguments: Any) -> T:
    """``function(*arguments)``, which may take that long. All of it must pickle."""
    if seconds < ISOLATED_SECONDS or (kept := kept_by_outermost_job()) is None:
        return function(*arguments)
    check_current()
    try:
        process = kept.pop() if kept else _Process()
    except OSError:
        return function(*arguments)
    try:
        succeeded, outcome = process.call(function, arguments)
    except BaseException:
        process.close()
        raise
    kept.append(process)
    if not succeeded:
        raise outcome
    result: T = outcome
    return result
