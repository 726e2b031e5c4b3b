"""Spreading work: map, share, ranges and team, and the choice of workers."""

import math
import os
import pickle
import random
import threading
from fractions import Fraction
from functools import partial
from operator import methodcaller

import joblib
import numpy as np
import pytest

from sympy_cones import ConesError, InputError, LimitError, TimeLimitError
from sympy_cones.parallel import Job, memory, require_memory
from sympy_cones.parallel.cgroups import usable_cores

LONG = 100.0
# Other processes cannot import this file, so their tasks must be pickled by value.
PROCESS_ID = lambda job, item: os.getpid()  # noqa: E731


def test_map_keeps_the_order(options):
    with Job(**options) as job:
        assert job.map(lambda job, n: n * n, range(50), LONG) == [n * n for n in range(50)]
        assert job.map(lambda job, n: n, [], LONG) == []


def test_tasks_are_serial_inside(options):
    def nested(job, n):
        return job.workers(LONG), job.map(lambda job, k: n + k, [1, 2], LONG)

    with Job(**options) as job:
        assert job.map(nested, [10, 20], LONG) == [(1, [11, 12]), (1, [21, 22])]


@pytest.mark.parametrize("how", ["map", "share"])
def test_a_failure_reaches_the_caller_and_the_job_goes_on(how, options):
    def task(job, n):
        if n == 7:
            raise InputError("seven")
        return n

    with Job(**options) as job:
        with pytest.raises(InputError, match="seven"):
            getattr(job, how)(task, range(20), LONG)
        assert job.share(task, range(5), LONG) == list(range(5))


def test_share_runs_side_by_side_on_lasting_threads():
    barrier = threading.Barrier(3, timeout=10)

    def meet(job, _):
        barrier.wait()
        return threading.current_thread()

    with Job(3) as job:
        first, second = (set(job.share(meet, range(3), LONG)) for _ in range(2))
    assert len(first) == 3
    assert first == second


@pytest.mark.parametrize("count", [0, 1, 2, 7, 1000])
def test_ranges_cover_each_index_once(count, options):
    def mark(job, start, stop, visits):
        visits[start:stop] += 1
        return range(start, stop)

    visits = np.zeros(count, int)
    with Job(**options) as job:
        pieces = job.ranges(mark, count, LONG, visits)
    assert pieces
    assert [i for piece in pieces for i in piece] == list(range(count))
    assert (visits == 1).all()


def test_team_collectives_and_messages(options):
    def member(job, team):
        assert team.receive(wait=False) is None
        rounds = [team.allgather((step, team.rank)) for step in range(20)]
        assert rounds == [[(step, rank) for rank in range(team.size)] for step in range(20)]
        assert team.broadcast(team.rank, root=team.size - 1) == team.size - 1
        for number in range(5):
            team.send((team.rank + 1) % team.size, number)
        left = (team.rank - 1) % team.size
        assert [team.receive() for _ in range(5)] == [(left, number) for number in range(5)]
        return team.rank, team.size

    with Job(**options) as job:
        assert job.team(member, LONG) == (0, options["n_jobs"])


@pytest.mark.parametrize("failing", [0, 2])
@pytest.mark.parametrize("wait", [methodcaller("receive"), methodcaller("allgather", 0)])
def test_a_failing_member_releases_those_that_wait(failing, wait):
    def member(job, team):
        return 1 / 0 if team.rank == failing else wait(team)

    with Job(3, time_limit=10) as job, pytest.raises(ZeroDivisionError):
        job.team(member, LONG)


def test_tiny_steps_stay_on_the_calling_thread():
    with Job(-1) as job:
        threads = job.map(lambda job, _: threading.get_ident(), range(100), 1e-5)
        assert job.team(lambda job, team: team.size, 1e-5) == 1
    assert set(threads) == {threading.get_ident()}


def test_worker_counts():
    cores = math.ceil(usable_cores())
    counts = [Job(n).workers(LONG) for n in (None, 1, 5, np.int64(3), -1, -2, -1000)]
    assert counts == [cores, 1, 5, 3, cores, max(1, cores - 1), 1]
    assert Job(4, "sequential").workers(LONG) == 1


@pytest.mark.parametrize(
    ("config", "count"),
    [
        ({"n_jobs": 5}, 5),
        ({"n_jobs": 1}, 1),
        ({"backend": "threading", "n_jobs": 3}, 3),
        ({"backend": "loky", "n_jobs": 3}, 3),
        ({"backend": "sequential"}, 1),
    ],
)
def test_parallel_config_gives_the_count(config, count):
    with joblib.parallel_config(**config):
        assert Job().workers(LONG) == count
        assert Job(7, "threading").workers(LONG) == 7


def test_processes_are_used_only_when_asked_for():
    def elsewhere(*options):
        with Job(*options) as job:
            return os.getpid() not in job.map(PROCESS_ID, range(4), LONG)

    assert not elsewhere(2)
    assert elsewhere(2, "loky")
    with joblib.parallel_config(n_jobs=2):
        assert not elsewhere()
    with joblib.parallel_config("loky", n_jobs=2):
        assert elsewhere()
        assert not elsewhere(2, "threading")


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_multiprocessing_backend():
    with Job(2, "multiprocessing") as job:
        assert job.map(Job.workers, [LONG] * 4, LONG) == [1] * 4


@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_a_job_inside_the_users_worker_is_serial(backend):
    call = joblib.delayed(lambda: Job().workers(LONG))
    assert joblib.Parallel(2, backend=backend)([call(), call()]) == [1, 1]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("n_jobs", value) for value in (0, 1.5, "2", True)),
        *(("backend", value) for value in ("thread", 3)),
        *(("time_limit", value) for value in (-1, math.nan, "5", True, [1])),
        ("progress", "yes"),
    ],
)
def test_bad_options(name, value):
    with pytest.raises(InputError, match=f"{name} must be"):
        Job(**{name: value})


def test_seconds_left():
    assert Job().seconds_left == Job(time_limit=10**400).seconds_left == math.inf
    assert 50 < Job(time_limit=Fraction(121, 2)).seconds_left <= 60.5
    assert Job(time_limit=0).seconds_left == 0


def test_randomness_follows_the_seed():
    def draw(seed):
        random.seed(seed)
        return Job().random.getrandbits(64)

    assert draw(1) == draw(1) != draw(2)


def test_error_types():
    assert issubclass(InputError, ValueError)
    assert issubclass(TimeLimitError, LimitError)
    for kind in (InputError, LimitError, TimeLimitError):
        error = pickle.loads(pickle.dumps(kind("why")))
        assert isinstance(error, ConesError)
        assert (type(error), str(error)) == (kind, "why")


def test_memory_is_refused_before_it_is_taken():
    need = partial(require_memory, what="the table")
    need(memory.available_memory() // 10)
    with pytest.raises(LimitError, match="the table needs 1,099,511,627,776 MB"):
        need(1 << 60)
