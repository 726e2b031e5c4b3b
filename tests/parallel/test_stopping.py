"""The time limit and Ctrl-C stop every worker."""

import os
import signal
import threading
import time
from contextlib import contextmanager

import numpy as np
import pytest

from sympy_cones import TimeLimitError, solve_exact_crt
from sympy_cones.parallel import Job

LONG = 100.0
STOP_SECONDS = 1.0


def endless(folder):
    """A task that appends to a file for as long as it runs, in whatever process."""

    def task(job, *_):
        for _ in range(3000):
            job.check()
            with (folder / "pulse").open("a") as pulse:
                pulse.write(".")
            time.sleep(0.01)

    return task


def assert_still(folder):
    before = (folder / "pulse").read_text()
    time.sleep(0.1)
    assert (folder / "pulse").read_text() == before


STEPS = {
    "map": lambda job, task: job.map(task, range(6), LONG),
    "ranges": lambda job, task: job.ranges(task, 100, LONG),
    "team": lambda job, task: job.team(task, LONG),
}


@contextmanager
def ctrl_c(when):
    """Interrupt the block once ``when()`` holds; it must end promptly."""
    sent, over = [], threading.Event()

    def press():
        while not over.wait(0.05):
            if when():
                sent.append(time.monotonic())
                os.kill(os.getpid(), signal.SIGINT)
                return

    # A shell starts background commands with SIGINT ignored.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    finger = threading.Thread(target=press)
    finger.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
        assert time.monotonic() - sent[0] < STOP_SECONDS
    finally:
        over.set()
        finger.join()
        signal.signal(signal.SIGINT, handler)


@pytest.mark.parametrize("step", STEPS)
def test_time_limit(step, options, tmp_path):
    (tmp_path / "pulse").touch()
    started = time.monotonic()
    with pytest.raises(TimeLimitError, match=r"0\.1 s"), Job(**options, time_limit=0.1) as job:
        STEPS[step](job, endless(tmp_path))
    # Worker processes notice the limit only once they have started, which a busy machine delays.
    assert 0.1 <= time.monotonic() - started < (10 if "loky" in options.values() else STOP_SECONDS)
    assert_still(tmp_path)


@pytest.mark.parametrize("step", STEPS)
def test_ctrl_c(step, options, tmp_path):
    with ctrl_c((tmp_path / "pulse").exists), Job(**options) as job:
        STEPS[step](job, endless(tmp_path))
    assert_still(tmp_path)


def test_ctrl_c_while_the_caller_waits_leaves_no_thread(tmp_path):
    before, task = set(threading.enumerate()), endless(tmp_path)
    with ctrl_c((tmp_path / "pulse").exists), Job(3) as job:
        job.team(lambda job, team: team.rank and task(job), LONG)
    for thread in set(threading.enumerate()) - before:
        thread.join(STOP_SECONDS)
        assert not thread.is_alive()


def test_ctrl_c_reaches_kernels_without_the_gil():
    a = np.random.default_rng(0).integers(-(2**60), 2**60, (900, 900)).tolist()
    due = time.monotonic() + 0.7
    with ctrl_c(lambda: time.monotonic() > due):
        solve_exact_crt(a, [1] * 900, method="crt", n_jobs=2)
    used = time.process_time()
    time.sleep(0.2)
    assert time.process_time() - used < 0.05
