"""python -m benchmarks.ranks: time, memory and traffic under mpiexec with 1, 2 and 4 ranks."""

import hashlib
import json
import random
import resource
import subprocess
import sys
import time
from pathlib import Path

import sympy

import sympy_cones as cones

from .families import knapsacks, random_inequalities
from .harness import CASES


def unpruned(count):
    system = random_inequalities((count, 4, 0.0), 0)
    return lambda: cones.fourier_motzkin(*system, prune=False, backend="mpi"), lambda b: (
        b.row_counts,
        b.sample(),
    )


def crt():
    rng = random.Random(0)
    A = [[rng.randint(-1024, 1024) for _ in range(650)] for _ in range(650)]
    return lambda: cones.solve_exact_crt(A, [1] * 650, method="crt", backend="mpi"), lambda x: hex(
        x[0].p
    )


def katsura(size):
    u = sympy.symbols(f"u:{size}")
    span = range(1 - size, size)
    F = [
        sum(u[abs(k)] * u[abs(m - k)] for k in span if abs(m - k) < size) - u[m]
        for m in range(size - 1)
    ]
    F.append(sum(u[abs(k)] for k in span) - 1)
    return lambda: cones.groebner_parallel(F, order="grevlex", backend="mpi"), lambda G: G[-2]


def one_prime():
    F = cones.read(CASES / "polynomials" / "katsura10-modp.ms")
    return lambda: cones.groebner_parallel(F, order="grevlex", backend="mpi"), lambda G: G[-2]


def pruned():
    system = random_inequalities("sparse 60×14", 0)
    return lambda: cones.fourier_motzkin(*system, backend="mpi"), lambda b: b.row_counts


def hull():
    P = cones.read(CASES / "polyhedra" / "prodst62.ext")
    return lambda: P.using(backend="mpi"), lambda Q: list(Q.inequalities)


def milp():
    model = cones.Model(*knapsacks(1), maximize=True)
    return lambda: cones.milp_bnb(model, backend="mpi"), lambda result: result.value


JOBS = {
    "unpruned 10⁷": lambda: unpruned(24),
    "unpruned 5·10⁷": lambda: unpruned(29),
    "CRT": crt,
    "Gröbner over Q": lambda: katsura(10),
    "Gröbner mod p": one_prime,
    "pruned": pruned,
    "hull": hull,
    "MILP": milp,
}


def on_a_rank(name):
    from mpi4py import MPI

    from sympy_cones.parallel.mpi.wire import sent

    def megabytes():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024

    call, summary = JOBS[name]()
    cones.fourier_motzkin("x < y < 1", prune=False, backend="mpi")
    idle, before, start = megabytes(), (sent.messages, sent.size), time.perf_counter()
    result = call()
    seconds = time.perf_counter() - start
    own = megabytes() - idle, sent.messages - before[0], (sent.size - before[1]) / 2**20
    if figures := MPI.COMM_WORLD.gather(own):
        answer = hashlib.sha256(str(summary(result)).encode()).hexdigest()
        print(json.dumps([seconds, answer, *map(max, zip(*figures, strict=True))]))


def main(names):
    launcher, failed = Path(sys.executable).with_name("mpiexec"), False
    for name in names or JOBS:
        runs = []
        for ranks in (1, 2, 4) if "10⁷" in name and "·" not in name else (1, 2):
            command = [
                launcher,
                "-n",
                str(ranks),
                sys.executable,
                "-m",
                __spec__.name,
                "--rank",
                name,
            ]
            runs.append(json.loads(subprocess.check_output(command)))
            seconds, answer, memory, messages, size = runs[-1]
            failed |= answer != runs[0][1]
            print(
                f"{name:<16} {ranks} ranks {seconds:6.2f} s {runs[0][0] / seconds:4.2f}× | "
                "at most, per rank: "
                f"{memory:.0f} MB over idle, {messages} messages, {size:.2f} MB sent"
                + " | WRONG"
                * (answer != runs[0][1]),
                flush=True,
            )
    return int(failed)


if __name__ == "__main__":
    sys.exit(on_a_rank(sys.argv[2]) if sys.argv[1:2] == ["--rank"] else main(sys.argv[1:]))
