"""Random systems against msolve. SYSTEMS=3000 in the environment runs that many."""

import os
import random
import re
import subprocess
import sysconfig
from fractions import Fraction
from pathlib import Path

import pytest
import sympy

from sympy_cones import InfinitelyMany, PolynomialSystem, real_solutions, write

MSOLVE = Path(sysconfig.get_path("platlib"), "sage_wheels", "bin", "msolve")
TOLERANCE = sympy.Rational(1, 10**25)


def random_system(rng):
    """Sparse, so that solutions are often multiple, at infinity, or share coordinates."""
    variables = sympy.symbols(f"x0:{rng.randint(1, 4)}")
    degree, size = (
        rng.randint(2, 9 - len(variables) - len(variables) // 2),
        rng.choice([2, 9, 10**12]),
    )

    def polynomial():
        monomials = (rng.choices([1, *variables], k=degree) for _ in range(rng.randint(2, 5)))
        return sympy.Add(*(sympy.Mul(rng.randint(-size, size), *m) for m in monomials))

    polys = [polynomial() + rng.choice([0, 0, 1, -2]) + v * rng.randint(0, 1) for v in variables]
    if rng.random() < 0.2 and len(polys) > 1:
        polys[0] = sympy.expand(polys[0] ** 2 + polys[-1])
    return [p for p in polys if p != 0], variables


def by_msolve(polys, variables, folder):
    """None for infinitely many. msolve can miss solutions that share their last coordinate."""
    t = sympy.Symbol("t")
    polys = [
        *polys,
        t - sum(c * v for c, v in zip([1009, -317, 2203, 71], variables, strict=False)),
    ]
    variables = [*variables, t]
    source, output = folder / "system.ms", folder / "boxes"
    write(PolynomialSystem(polys, variables), source)
    command = [MSOLVE, "-p", "256", "-f", source, "-o", output]
    subprocess.run(command, check=True, capture_output=True, timeout=60)
    text = output.read_text()
    if not text.startswith("[0"):
        return [] if text.startswith("[-1") else None
    found = re.findall(r"(-?\d+)( / 2(?:\^(\d+))?)?", text)
    ends = [Fraction(int(p), 2 ** int(k or bool(below))) for p, below, k in found]
    middles = [(low + high) / 2 for low, high in zip(ends[2::2], ends[3::2], strict=True)]
    return [middles[k : k + len(variables) - 1] for k in range(0, len(middles), len(variables))]


@pytest.mark.skipif(not MSOLVE.exists(), reason="msolve is not installed")
@pytest.mark.parametrize("seed", range(int(os.environ.get("SYSTEMS", 40))))
def test_real_solutions(seed, tmp_path):
    polys, variables = random_system(random.Random(seed))
    if (theirs := by_msolve(polys, variables, tmp_path) if polys else None) is None:
        with pytest.raises(InfinitelyMany):
            real_solutions(polys, *variables)
        return
    found = real_solutions(polys, *variables, tolerance=TOLERANCE)
    assert len(found) == len(theirs)
    for point in theirs:
        gaps = (zip(solution.values(), point, strict=True) for solution in found)
        assert any(all(abs(a - b) < 1e-20 * (1 + abs(b)) for a, b in gap) for gap in gaps)
