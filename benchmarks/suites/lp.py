"""Netlib programs against QSopt_ex. Both sides read the file and find the exact optimum."""

import gzip
import re
import subprocess
import tempfile
from fractions import Fraction
from functools import partial
from pathlib import Path

from sympy_cones import milp_bnb, read

from ..harness import CASES, Case


def product(path, clock, n_jobs):
    with clock:
        value = milp_bnb(read(path), n_jobs=n_jobs).value
    return Fraction(value.p, value.q)


def qsopt_ex(path, clock):
    """The time includes the start of its process."""
    with tempfile.TemporaryDirectory() as folder:
        model, solution = Path(folder, "model.mps"), Path(folder, "model.sol")
        model.write_bytes(gzip.decompress(path.read_bytes()))
        with clock:
            subprocess.run(["esolver", "-O", solution, model], check=True, capture_output=True)
        return Fraction(re.search(r"Value = (\S+)", solution.read_text())[1])


def cases():
    for path in sorted(CASES.glob("lp/*.mps.gz")):
        name = path.name.removesuffix(".mps.gz")
        yield Case("netlib", name, partial(product, path), {"QSopt_ex": partial(qsopt_ex, path)})
