"""Input past a limit is refused quickly, by a command with little memory and time."""

import gzip
import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's"),
    pytest.mark.skipif("ASAN_OPTIONS" in os.environ, reason="the sanitizer maps terabytes"),
]

ROOT = Path(__file__).resolve().parents[2]
HUGE = 10**12
CAP = """
import contextlib, io, resource, sys, time
import sympy_cones

def cap(megabytes):
    for name in sympy_cones.__all__:
        getattr(sympy_cones, name)
    mapped = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (mapped + (megabytes << 20),) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
"""
# One process runs every command, since starting takes longer than all the refusals.
COMMANDS = """
from sympy_cones.cli import main

cap(800)
for command, path in zip(sys.argv[1::2], sys.argv[2::2]):
    start = time.process_time()
    with contextlib.redirect_stderr(io.StringIO()) as message:
        code = main([command, path, "-j", "1"])
    print(code, time.process_time() - start, message.getvalue().strip(), flush=True)
"""
ENGINE = """
from long_calls import CALLS

call = CALLS[sys.argv[1]]()
cap(40)
try:
    call(n_jobs=1)
except (MemoryError, sympy_cones.LimitError):
    print(sympy_cones.det_crt([[1, 2], [3, 4]]))
"""
MTX = "%%MatrixMarket matrix "
MPS = "NAME\nROWS\n N c\nCOLUMNS\n x c {}\nENDATA\n"
# Command, extension, content, and words of the message.
REFUSED = [
    ("bounds", "txt", "x <= 1e999999999", "exponent"),
    ("groebner", "txt", "x^(10^12)", "too large"),
    ("groebner", "txt", "(x^1000000)^1000000", "too large"),
    ("groebner", "txt", "(x + y + z + 1)^5000", "too large"),
    ("bounds", "txt", "x <= 9^9^9^9", "too large"),
    ("bounds", "txt", "x <= floor(2^2^2^2^2^2^sqrt(2))", "too large"),
    ("bounds", "txt", "x <= sqrt(10^99999 + 1)", "too large"),
    ("bounds", "txt", "x <= (10^99999 + 1)^(1/3)", "too large"),
    ("bounds", "txt", "x <= " + "*".join(["9^999999"] * 500), "too large"),
    ("bounds", "txt", "(" * 10**5 + "x" + ")" * 10**5 + " <= 1", "nested"),
    ("loops", "isl", "{ [i] : " + "(" * 10**5, "nested"),
    ("loops", "isl", "{ [i] : " + "exists k : " * 10**4 + "i = 0 }", "nested"),
    ("hull", "ine", f"begin\n{HUGE} 3 integer\n1 0 0\nend", "rows"),
    ("hull", "ine", f"begin\n0 {HUGE} integer\nend", "columns"),
    ("hull", "ext", "begin\n1 2 real\n1 1e999999999\nend", "exponent"),
    ("groebner", "ms", f"x\n0\nx^{HUGE}", "too large"),
    ("groebner", "ms", f"x\n{'9' * 10**5}7\nx", "modulus"),
    ("solve", "mtx", f"{MTX}coordinate real general\n{HUGE} 2 0", "rows"),
    ("solve", "mtx", f"{MTX}coordinate real general\n2 2 {HUGE}", "announces"),
    ("solve", "mtx", f"{MTX}array real general\n{10**6} {10**6}\n1", "announces"),
    ("solve", "mtx", f"{MTX}coordinate real general\n{10**6} {10**6} 1\n1 1 1", "too many"),
    ("solve", "csv", "1,1e999999999", "exponent"),
    ("milp", "mps", MPS.format("1e999999999"), "exponent"),
    ("milp", "lp", "min\n 1e999999999 x\nst\nend", "exponent"),
    ("gdcc", "gdcc", "?- X = " + "f(" * 10**5, "nested"),
    ("gdcc", "gdcc", "?- X := 9 ** (9 ** 99).", "bits"),
    ("gdcc", "gdcc", f"?- alg#X ** {HUGE} = 2.", "bits"),
    ("solve", "csv.gz", None, "MB"),
]


def test_quick_refusals(tmp_path):
    arguments = []
    for number, (command, extension, content, _) in enumerate(REFUSED):
        path = tmp_path / f"{number}.{extension}"
        path.write_bytes(content.encode() if content else gzip.compress(b"0" * 2**24) * 600)
        arguments += [command, path]
    done = subprocess.run(
        [sys.executable, "-c", CAP + COMMANDS, *arguments],
        capture_output=True,
        text=True,
        timeout=120,
    )
    lines = done.stdout.splitlines()
    for (command, _, content, words), line in zip(REFUSED, lines, strict=False):
        code, seconds, message = line.split(" ", 2)
        case = f"{command} {str(content)[:50]}: {line[:200]}"
        assert code in ("2", "3") and words in message and len(message) < 500, case
        assert float(seconds) < 10, case
    assert (len(lines), done.stderr, done.returncode) == (len(REFUSED), "", 0)


@pytest.mark.parametrize("engine", ["hull", "basis mod p", "proof of a basis", "boolean", "crt"])
def test_running_out_of_memory_is_an_error(engine):
    done = subprocess.run(
        [sys.executable, "-c", CAP + ENGINE, engine],
        env=os.environ | {"PYTHONPATH": f"{ROOT}:{ROOT / 'tests'}"},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (done.stdout, done.stderr) == ("-2\n", "")
