"""The other description of real polyhedra, from the file, against Normaliz."""

import re
import subprocess
import tempfile
from functools import partial
from pathlib import Path

from sympy_cones import read
from sympy_cones.symbolic.integers.rows import unpack
from sympy_cones.symbolic.polyhedra.convex import Convex

from ..harness import CASES, Case

FILES = ["ccp6.ext", "mp6.ine", "cross10.ine", "cube12.ine", "perm7.ine", "prodst62.ext"]
FILES += ["mit.ine", "mit41-16.ine", "cyclic25_13.ext"]
OTHERS = ["sampleh8.ine", "kkd38_6.ine", "cyclic16-10.ext", "project2.ine", "irbox200-4.ext"]


def ours(path, clock, n_jobs):
    """The rays of the cone over the polyhedron, or its facets but for the one at infinity."""
    with clock:
        polyhedron = read(path).using(n_jobs=n_jobs)
        by_constraints = isinstance(polyhedron._body.given, Convex)
        len(polyhedron.vertices if by_constraints else polyhedron.inequalities)
    rows = polyhedron._generators.listed.conic if by_constraints else polyhedron._constraints[1]
    return {tuple(row) for row in unpack(rows) if by_constraints or any(row[1:])}


def normaliz(path, clock):
    given = read(path)._body.given
    if isinstance(given, Convex):
        blocks = zip(("equations", "inequalities"), given.homogenised(), strict=True)
        goal, heading = "ExtremeRays", "extreme rays"
    else:
        blocks = zip(("subspace", "cone"), given, strict=True)
        goal, heading = "SupportHyperplanes", "support hyperplanes"
    lines = [f"amb_space {given.width}"]
    for name, rows in blocks:
        if len(rows):
            lines += [f"{name} {len(rows)}", *(" ".join(map(str, row)) for row in unpack(rows))]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "p.in").write_text("\n".join([*lines, goal, ""]))
        with clock:
            subprocess.run(["normaliz", "-x=1", "p"], cwd=folder, check=True)
        output = Path(folder, "p.out").read_text()
    table = re.search(rf"^\d+ {heading}:\n(.*?)\n\n", output, re.M | re.S).group(1)
    rows = {tuple(map(int, line.split())) for line in table.split("\n")}
    return {row for row in rows if isinstance(given, Convex) or any(row[1:])}


def cases():
    for group, names in ("polyhedra", FILES), ("other polyhedra", OTHERS):
        for name in names:
            path = CASES / "polyhedra" / name
            yield Case(group, name, partial(ours, path), {"Normaliz": partial(normaliz, path)})
