"""Importing, against SymPy; and each reader on one input, against ten a tenth as large.

An array is read against its numbers one by one.
"""

import random
import subprocess
import sys
from functools import partial

import numpy as np
from sympy.core.cache import clear_cache

from sympy_cones import Polyhedron, formats
from sympy_cones.formats.source import Source
from sympy_cones.gdcc.program import Program
from sympy_cones.reading.text.parsing import parse_list

from ..harness import Case

ROWS = 1000
IMPORTS = {
    "the package": "import sympy_cones",
    "one function": "from sympy_cones import fourier_motzkin",
    "everything": "from sympy_cones import *",
}


def start(code, clock, _=None):
    with clock:
        return subprocess.call([sys.executable, "-c", code])


def sample(kind, count):
    rng = random.Random(count)
    rows = [[rng.randint(1, 9999) for _ in range(4)] for _ in range(count)]

    def lines(form):
        return "\n".join(form.format(*row, k=k, next=k + 1) for k, row in enumerate(rows, 1)) + "\n"

    if kind == "mps":
        return (
            f"NAME\nROWS\n N c\n{lines(' L r{k}')}COLUMNS\n{lines(' x{k} c {0} r{k} {1}.{2}')}"
            f"RHS\n{lines(' b r{k} {3}')}ENDATA\n"
        )
    head, form, tail = {
        "ine": (f"begin\n{count} 4 rational\n", "{0} -{1} {2}/7 {3}", "end"),
        "ms": ("x,y\n0\n", "{0}*x^3 - {1}*x*y + {2},", "x"),
        "lp": ("min\n x1\nst\n", " r{k}: {0} x{k} - {1}.{2} x{next} <= {3}", "end"),
        "mtx": (
            f"%%MatrixMarket matrix coordinate real general\n{count} 1 {count}\n",
            "{k} 1 {0}",
            "",
        ),
        "csv": ("", "{0},{1}.5,-{2},{3}", ""),
        "text": ("", "{0}x{k} - {1}x{next} <= {2}", ""),
        "gdcc": ("", "p({k}, X) :- X > {0} | q([{1}, {2}]).", ""),
    }[kind]
    return head + lines(form) + tail


def parse(kind, count, times, clock, _=None):
    text = sample(kind, count)
    readers = {"text": parse_list, "gdcc": lambda text: Program(text, "sample")}
    reader = readers.get(kind, lambda text: formats.parse(Source(f"sample.{kind}", text)))
    for _ in range(times):
        clear_cache()
        with clock:
            reader(text)


def points(form, clock, _=None):
    given = form(np.random.default_rng(1).normal(size=(100_000, 3)))
    with clock:
        polyhedron = Polyhedron.from_generators(given)
    return repr(polyhedron.project([0]).vertices)


def cases():
    for name, code in IMPORTS.items():
        yield Case("import", name, partial(start, code), {"SymPy": partial(start, "import sympy")})
    for kind in "ine", "ms", "mps", "lp", "mtx", "csv", "text", "gdcc":
        peers = {"ten small": partial(parse, kind, ROWS, 10)}
        yield Case("growth", kind, partial(parse, kind, 10 * ROWS, 1), peers)
    yield Case(
        "arrays",
        "100,000 points",
        partial(points, np.asarray),
        {"as lists": partial(points, np.ndarray.tolist)},
    )
