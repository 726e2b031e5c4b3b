import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import ranks_table

ROOT = Path(__file__).resolve().parents[1]
BIN = Path(sys.executable).parent
# Shared memory only, so that nothing leaves this machine.
ENVIRONMENT = os.environ | {
    "PYTHONPATH": str(ROOT),
    "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}",
    "HYDRA_IFACE": "lo",
    "UCX_TLS": "self,sm",
    "FI_PROVIDER": "shm,tcp",
    "FI_TCP_IFACE": "lo",
}


def run(ranks, *arguments, **options):
    launcher = [BIN / "mpiexec", "-n", str(ranks)] if ranks else []
    command = [*launcher, sys.executable, *arguments]
    return subprocess.run(
        command, env=ENVIRONMENT, capture_output=True, text=True, timeout=150, **options
    )


@pytest.fixture(scope="module")
def serial():
    return ranks_table.table(n_jobs=1)


def test_joblib_gives_the_serial_results(serial, monkeypatch):
    ranks_table.spread_everything(monkeypatch.setattr)
    assert ranks_table.table(n_jobs=3) == serial


@pytest.mark.parametrize("ranks", [1, 2, 3, 4])
def test_every_rank_gets_the_serial_results_and_every_fault(serial, ranks, tmp_path):
    done = run(ranks, ranks_table.__file__, tmp_path)
    assert done.returncode == 0, done.stderr
    for rank in range(ranks):
        report = json.loads((tmp_path / f"{rank}.json").read_text())
        assert report["table"] == serial
        assert report["faults"] == {
            "input": "2",
            "bad input": "InputError: the term x*y in x*y < 1 is not linear; "
            "solve_inequalities or Store takes polynomial inequalities",
            "bad option": "InputError: n_jobs must be a nonzero integer or None, not 0",
            "time": "TimeLimitError: the time limit of 0.3 s was reached",
            "error": "ZeroDivisionError: division by zero",
            "halves": "True",
            "own half": "0",
            "sent": "True",
        }


KILLED = """
import os, signal, threading
from mpi4py import MPI
from benchmarks.families import random_inequalities
from sympy_cones import fourier_motzkin
if MPI.COMM_WORLD.rank == 1:
    threading.Timer(1, os.kill, (os.getpid(), signal.SIGKILL)).start()
fourier_motzkin(*random_inequalities((200, 14, 0.0), 0), backend="mpi")
print("an answer")
"""


def test_a_killed_rank_ends_the_job():
    done = run(2, "-c", KILLED)
    assert done.returncode != 0
    assert "an answer" not in done.stdout


def test_the_command_prints_once():
    done = run(3, "-m", "sympy_cones", "bounds", "-", "--mpi", "--no-prune", input="x < y < 3")
    assert (done.returncode, done.stdout) == (0, "x < 3\nx < y < 3\n")
    done = run(2, "-m", "sympy_cones", "bounds", "x*y < 3", "--mpi")
    assert (done.returncode, done.stderr.count("not linear")) == (2, 1)


WITHOUT = """
import sys
import sympy_cones
assert sympy_cones.det_crt([[3]], n_jobs=2) == 3 and "mpi4py" not in sys.modules
sys.modules["mpi4py"] = None
sympy_cones.det_crt([[3]], backend="mpi")
"""


def test_mpi_starts_only_when_asked_for_and_says_what_to_install():
    assert 'pip install ".[mpi]"' in run(0, "-c", WITHOUT).stderr


NOTEBOOK = """
import os, joblib, sympy_cones
from sympy_cones.parallel import job
job.START_SECONDS = job.STEP_SECONDS = job.PROCESS_SECONDS = 0
A = [[(i + 2) ** (9 * j) for j in range(8)] for i in range(8)]
solve = lambda **options: sympy_cones.solve_exact_crt(A, range(8), method="crt", **options)
assert solve(backend="mpi4py", n_jobs=2) == solve(n_jobs=1)
sympy_cones.register_mpi_backend()
with joblib.parallel_config(backend="mpi4py", n_jobs=2):
    print(os.getpid() not in joblib.Parallel()(joblib.delayed(os.getpid)() for _ in range(4)))
"""


def test_a_process_outside_mpiexec_reaches_ranks():
    done = run(0, "-c", NOTEBOOK)
    assert (done.returncode, done.stdout) == (0, "True\n"), done.stderr


LEVELS = """
import sys, mpi4py
from concurrent.futures import ThreadPoolExecutor
mpi4py.rc.thread_level = sys.argv[1]
from mpi4py import MPI
from sympy_cones import InputError
from sympy_cones.parallel import Job, collective

@collective
def threads(inside=None, backend=None, time_limit=None):
    with Job(2, backend) as job:
        return inside() if inside else job.team(lambda job, team: team.size, 100)

def tried(backend="mpi"):
    try:
        return threads(backend=backend)
    except InputError as error:
        return "refused" if "thread_level" in str(error) else error

def elsewhere():
    return ThreadPoolExecutor(1).submit(tried).result()

print(tried(), elsewhere(), threads(elsewhere, backend="mpi"), tried("mpi4py"))
"""


@pytest.mark.parametrize(
    ("level", "expected"),
    [
        ("single", "1 refused refused refused"),
        ("funneled", "2 refused refused refused"),
        ("serialized", "2 2 refused 2"),
        ("multiple", "2 2 2 2"),
    ],
)
def test_the_thread_level_is_kept(level, expected):
    done = run(1, "-c", LEVELS, level)
    assert done.stdout.strip() == expected, done.stderr


WATCHED = """
import sys, threading, mpi4py
mpi4py.rc.thread_level = sys.argv[1]
from mpi4py import MPI
from sympy_cones.parallel import Job

with Job(1, time_limit=60):
    print(threading.active_count())
"""


@pytest.mark.parametrize(("level", "threads"), [("single", "1"), ("funneled", "2")])
def test_a_time_limit_starts_a_thread_only_where_it_may(level, threads):
    done = run(1, "-c", WATCHED, level)
    assert done.stdout.strip() == threads, done.stderr


def test_an_uninitialized_mpi_is_an_error():
    code = "import mpi4py, sympy_cones; mpi4py.rc.initialize = False\n"
    done = run(0, "-c", code + "sympy_cones.det_crt([[3]], backend='mpi')")
    assert "InputError: MPI has not been initialized" in done.stderr


SENT_ONCE = """
import random, sympy_cones
from sympy_cones.parallel.mpi.wire import sent
rng = random.Random(0)
A = [[rng.getrandbits(64) for _ in range(150)] for _ in range(150)]
sympy_cones.solve_exact_crt(A, [1] * 150, method="crt", backend="mpi")
assert sent.size < 3 * (8 * 4 * 150**2), sent
"""


def test_the_matrix_is_not_sent_with_every_round_of_primes():
    done = run(2, "-c", SENT_ONCE)
    assert done.returncode == 0, done.stderr
