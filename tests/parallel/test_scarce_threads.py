"""Jobs end, with fewer workers, where threads or cores are not to be had."""

import os
import queue
import subprocess
import sys
import threading

import pytest

from sympy_cones import TimeLimitError
from sympy_cones.parallel import Job
from sympy_cones.parallel.errors import Cancelled
from sympy_cones.parallel.interruptible import run_interruptibly
from sympy_cones.parallel.shared_loop import SharedLoop
from sympy_cones.parallel.spinning import LONGEST_PAUSE_SECONDS, Spinners

LONG = 100.0
STEPS = """
import joblib, multiprocessing, warnings
from sympy_cones.parallel import Job
warnings.simplefilter("ignore")

def steps(backend=None):
    with Job(3, backend) as job:
        assert job.map(Job.workers, [100] * 4, 100) == [1] * 4
        job.shared_loop(100)
        return len(job.team(lambda job, team: team.allgather(0), 100))

def nested(depth):
    if not depth:
        return steps()
    return joblib.Parallel(2, "threading")([joblib.delayed(nested)(depth - 1)])[0]
"""


def printed(code, **environment):
    command = [sys.executable, "-c", STEPS + code]
    return subprocess.check_output(command, env=os.environ | environment, text=True, timeout=60)


def test_a_serial_joblib_gives_one_worker():
    code = "print(*map(steps, [None, 'threading', 'loky', 'multiprocessing']))"
    assert printed(code, JOBLIB_MULTIPROCESSING="0") == "1 1 1 1\n"


def test_inside_other_workers_and_configurations():
    code = """
with multiprocessing.get_context("fork").Pool(1) as daemons:
    print(*daemons.map(steps, [None, "loky", "multiprocessing"]))
print(nested(1), nested(2))
for config in {"backend": "sequential"}, {"require": "sharedmem"}, {"prefer": "processes"}:
    with joblib.parallel_config(**config):
        print(steps(), steps("threading"))
"""
    assert printed(code) == "3 3 3\n3 1\n1 3\n3 3\n3 3\n"


@pytest.mark.parametrize(("granted", "size"), [(0, 1), (1, 1), (4, 1), (5, 3), (6, 4), (99, 6)])
def test_a_team_has_the_threads_that_the_system_grants(granted, size, monkeypatch):
    start, ours = threading.Thread.start, []

    def limited(thread):
        if sum(map(threading.Thread.is_alive, ours)) >= granted:
            raise RuntimeError("can't start new thread")
        start(thread)
        ours.append(thread)

    monkeypatch.setattr(threading.Thread, "start", limited)
    with Job(6) as job:
        assert job.team(lambda job, team: team.allgather(team.rank), LONG) == list(range(size))
        assert job.share(lambda job, n: -n, range(9), LONG) == [-n for n in range(9)]
    for thread in ours:
        thread.join(10)
        assert not thread.is_alive()


def test_fewer_threads_spin_while_the_cores_are_shared():
    spinners = Spinners(7)
    assert [spinners.allowed(1, True) for _ in range(3)] == [3, 1, 0]
    assert [spinners.allowed(now, False) for now in (1.01, 2, 2.01, 3, 4, 5)] == [0, 1, 1, 3, 7, 7]


def test_tries_become_rare_on_a_machine_that_stays_busy():
    spinners, spinning, tries = Spinners(1), 0, 0
    for tick in range(10_000):
        spinning = spinners.allowed(tick / 1000, bool(spinning))
        tries += spinning
    assert 5 < tries < 8 + 10 / LONGEST_PAUSE_SECONDS


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity")
def test_a_helper_notices_that_its_core_is_shared():
    cores, loop = os.sched_getaffinity(0), SharedLoop(2)
    os.sched_setaffinity(0, {min(cores)})
    try:
        with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as busy:
            try:
                for _ in range(30):
                    assert loop.summon(1) == 1
                    loop.serve(1)
            finally:
                busy.kill()
    finally:
        os.sched_setaffinity(0, cores)
    assert (loop.was_crowded(), loop.was_crowded()) == (True, False)


def test_a_call_that_does_not_poll_is_left_behind():
    release, ending = threading.Event(), queue.SimpleQueue()

    def call(poll):
        release.wait(10)
        try:
            poll()
        except Cancelled as error:
            ending.put(error)

    with pytest.raises(TimeLimitError):
        run_interruptibly(call, Job(time_limit=0.01).check)
    assert ending.empty()
    release.set()
    assert ending.get(timeout=10)
    with pytest.raises(ZeroDivisionError):
        run_interruptibly(lambda poll: 1 / 0, Job().check)
