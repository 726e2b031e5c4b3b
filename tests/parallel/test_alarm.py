"""Code that never polls is stopped too, and nothing is left behind."""

import contextlib
import sys
import threading
import time

import pytest

from sympy_cones import TimeLimitError
from sympy_cones.parallel import Job, alarm, check_current


def spin(seconds):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        pass


def test_code_that_does_not_poll_is_stopped():
    with pytest.raises(TimeLimitError, match=r"limit of 0\.05 s") as raised, Job(time_limit=0.05):
        spin(20)
    assert raised.type is TimeLimitError


def test_workers_that_do_not_poll_are_stopped(options):
    def task(job, item):
        end = time.monotonic() + 40
        while time.monotonic() < end:
            pass

    started = time.monotonic()
    with pytest.raises(TimeLimitError), Job(**options, time_limit=0.05) as job:
        job.map(task, range(3), 100)
    assert time.monotonic() - started < 30


def test_a_thread_that_has_noticed_is_left_to_report():
    with Job(time_limit=0) as job:
        with pytest.raises(TimeLimitError):
            job.check()
        spin(2 * alarm.GRACE_SECONDS)
        with pytest.raises(TimeLimitError):
            job.check()


def test_an_import_is_not_broken_off(tmp_path, monkeypatch):
    slow = "import time\nfor _ in range(60):\n    time.sleep(0.01)\nwhole = True\n"
    (tmp_path / "slow_module.py").write_text(slow)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(TimeLimitError), Job(time_limit=0):
        __import__("slow_module")
        spin(20)
    assert sys.modules.pop("slow_module").whole


def test_nothing_outlives_the_call():
    with Job(time_limit=0):
        watchers = [thread for thread in threading.enumerate() if thread.name == "time limits"]
    spin(2 * alarm.GRACE_SECONDS)
    check_current()
    watchers[-1].join(5)
    assert not watchers[-1].is_alive()


def test_an_inner_job_keeps_the_outer_limit():
    with Job(time_limit=0), pytest.raises(TimeLimitError, match="of 0 s"):
        Job(time_limit=100).check()
    with Job(time_limit=100):
        with pytest.raises(TimeLimitError), Job(time_limit=0):
            check_current()
        check_current()


def test_an_error_that_is_swallowed_comes_again():
    with pytest.raises(TimeLimitError), Job(time_limit=0):
        with contextlib.suppress(Exception):
            spin(20)
        spin(20)
