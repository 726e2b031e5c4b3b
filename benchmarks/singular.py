"""Singular as a peer: run as a program, with its answers written off the clock."""

import re
import shutil
import subprocess

import sympy

PROGRAM = shutil.which("Singular")
MARK = "clocked"


def run_singular(clock, script, afterwards=""):
    """The printed lines. The clock gets the program's time, less that of ``afterwards``."""
    whole = f"""{script}
    int stopped = rtimer;
    {afterwards}
    print("{MARK} " + string(rtimer - stopped)); quit;"""
    command = [PROGRAM, "-q", "--no-rc", "--cpus=1", "--ticks-per-sec=100000"]
    with clock:
        done = subprocess.run(command, input=whole, capture_output=True, text=True, check=True)
    *lines, last = done.stdout.splitlines()
    if errors := [line for line in lines if re.match(r"\s*\? ", line)]:
        raise RuntimeError("\n".join(errors))
    clock.seconds -= int(last.removeprefix(MARK)) / 100_000
    return [line for line in lines if not line.startswith("//")]


def written(polynomials):
    """A list in Singular's notation, in which 1/2 would be a division of integers."""
    numerators = (sympy.expand(sympy.together(p).as_numer_denom()[0]) for p in polynomials)
    return ", ".join(map(str, numerators)).replace("**", "^")
