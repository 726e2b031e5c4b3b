"""real_solutions and solve_system against msolve and sympy.solve.

msolve is timed as a program that reads a file and prints boxes of 128 bits. We are timed from SymPy
expressions to SymPy numbers. Of all complex solutions, the real ones are compared.
"""

import ast
import re
import subprocess
import tempfile
from fractions import Fraction
from functools import partial
from pathlib import Path

import sympy
from sympy import I, Rational, cos, pi, sin, sqrt
from sympy.abc import a, b, c, x, y, z

from sympy_cones import PolynomialSystem, real_solutions, solve_system, write

from ..families import dense_system, katsura
from ..harness import CASES, Case
from .groebner import from_file, msolve_program

TOLERANCE = Rational(1, 2**128)
DEGREES = [(8, 8), (15, 15), (22, 22), (4, 4, 4), (6, 6, 6), (3,) * 4, (4,) * 4, (3,) * 5]
DEGREES += [(2,) * 6, (2,) * 8]


def tangent_surfaces():
    m = x + y + z - 1
    polys = [10**6 * m**2 - x * y, 10**9 * m**3 - y**2 * (z - 3), 10**5 * m**2 - z * (y + 7 * x)]
    return list(map(sympy.expand, polys)), (x, y, z)


def squared(system):
    (first, *rest), variables = system()
    return [sympy.expand(first**2), *rest], variables


SYSTEMS = {f"katsura{n}": partial(katsura, n) for n in range(6, 10)}
SYSTEMS |= {"dense " + "·".join(map(str, d)): partial(dense_system, d) for d in DEGREES}
SYSTEMS |= {
    "Chebyshev 100": lambda: ([sympy.chebyshevt(100, x)], (x,)),
    "x^500 - 2": lambda: ([x**500 - 2], (x,)),
    "tangent surfaces": tangent_surfaces,
    "double katsura5": partial(squared, partial(katsura, 5)),
    "double 5·5·3": partial(squared, partial(dense_system, (3, 5, 5))),
}
if (HENRION := CASES / "polynomials" / "henrion5-qq.ms").exists():
    SYSTEMS["henrion5"] = partial(from_file, HENRION)

SMALL = {
    "linear": ([x + y - 3, x - y - 1], (x, y)),
    "quadratic": ([x**2 - 2], (x,)),
    "rational roots": ([x**3 - 6 * x**2 + 11 * x - 6], (x,)),
    "circle and line": ([x**2 + y**2 - 1, x - y], (x, y)),
    "two conics": ([x**2 + y**2 - 5, x * y - 2], (x, y)),
    "complex pair": ([x**2 + y**2 - 1, y - 2], (x, y)),
    "three quadrics": ([x**2 + y + z - 1, x + y**2 + z - 1, x + y + z**2 - 1], (x, y, z)),
    "biquadratic": ([x**4 - 10 * x**2 + 1], (x,)),
    "quintic": (x**5 - x - 1, (x,)),
    "quotients": ([1 / x + 1 / y - 2, x - y], (x, y)),
    "root": ([sqrt(x + 2) - x], (x,)),
    "surd": ([x**2 + y**2 - 4, y - sqrt(3) * x], (x, y)),
    "Gaussian": ([x + I * y - 1, x - y + I], (x, y)),
    "angle": ([2 * sin(x) - 1], (x,)),
    "two angles": ([sin(x) - cos(y), 2 * cos(y) - 1], (x, y)),
    "linear in parameters": ([a * x + y - 1, x - b * y], (x, y)),
    "general quadratic": ([a * x**2 + b * x + c], (x,)),
    "sum and product": ([x + y - a, x * y - b], (x, y)),
    "circle of radius a": ([x**2 + y**2 - a**2, y - b * x], (x, y)),
    "a free unknown": ([x + y + z - 1, x - y], (x, y, z)),
    "a line and a point": ([x * y - y, x**2 - x], (x, y)),
    "a hyperbola": ([x * z - 1], (x, z)),
    "a circle": ([x**2 + z**2 - 1], (x, z)),
    "a quotient in parameters": ([1 / x + 1 / a - 1 / b], (x,)),
    "one product": ([a * x - b], (x,)),
    "linear in surds": ([sqrt(2) * x + sqrt(3) * y - 1, sqrt(5) * x - y], (x, y)),
    "degrees": ([x * cos(7 * pi / 36) - y, x * sin(7 * pi / 36) + y - 100], (x, y)),
    "disc of area 1": ([pi * x**2 - 1], (x,)),
    "predator and prey": ([a * x - b * x * y, x * y - c * y], (x, y)),
    "general cubic": ([x**3 + a * x + b], (x,)),
}


def boxes(system, clock):
    """The middles of the boxes around the real solutions."""
    polys, variables = system()
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "system.ms"), Path(folder, "boxes")
        write(PolynomialSystem(polys, variables), source)
        with clock:
            command = [msolve_program(), "-t", "1", "-p", "128", "-f", source, "-o", output]
            subprocess.run(command, check=True, capture_output=True)
        text = output.read_text().strip().rstrip(":")
    pairs = re.sub(r"(-?\d+)(?: / 2\^(\d+))?", lambda m: f"({m[1]}, {m[2] or 0})", text)
    found = ast.literal_eval(pairs)[1][1]
    return [[sum(Fraction(p, 2**k) for p, k in side) / 2 for side in box] for box in found]


def approximately(function, system, clock, n_jobs):
    polys, variables = system()
    with clock:
        found = function(polys, *variables, tolerance=TOLERANCE, n_jobs=n_jobs)
    points = ([solution[v] for v in variables] for solution in found)
    return [[Fraction(v.p, v.q) for v in p] for p in points if all(v.is_Rational for v in p)]


def exactly(system, clock, n_jobs):
    """SymPy would take minutes to evaluate these, so each comes as a multiple of a polynomial."""
    polys, variables = system()
    with clock:
        found = real_solutions(polys, *variables, n_jobs=n_jobs)
    return [[defining(solution[v]) for v in variables] for solution in found]


def defining(value):
    scale, root = value.as_coeff_Mul()
    if not isinstance(root, sympy.CRootOf):
        scale, root = sympy.S.One, sympy.minimal_polynomial(value, polys=True)
    coefficients = getattr(root, "poly", root).all_coeffs()
    return Fraction(scale.p, scale.q), [int(c) for c in coefficients]


def same_points(ours, theirs):
    def is_near(p, q):
        return all(abs(u - v) < Fraction(1 + abs(v), 2**100) for u, v in zip(p, q, strict=True))

    return len(ours) == len(theirs) and all(any(is_near(p, q) for p in ours) for q in theirs)


def same_roots(ours, theirs):
    """Each polynomial changes its sign beside the peer's coordinate."""
    from flint import fmpq, fmpz_poly

    def crosses(scale, coefficients, value):
        near = fmpq(round(value / scale * 2**110), 2**110)
        f, step = fmpz_poly(coefficients[::-1]), fmpq(1 + abs(near.floor()), 2**90)
        return f(near - step) * f(near + step) < 0

    def fits(p, q):
        return all(crosses(*root, v) for root, v in zip(p, q, strict=True))

    return len(ours) == len(theirs) and all(map(fits, ours, sorted(theirs, key=rounded)))


def rounded(point):
    return [round(v * 2**90) for v in point]


def small(function, equations, unknowns, clock, n_jobs=None):
    options = {"dict": True} if n_jobs is None else {"n_jobs": n_jobs}
    with clock:
        found = function(equations, *unknowns, **options)
    values = {a: Rational(7, 3), b: Rational(2, 5), c: Rational(-3, 7), z: Rational(5, 11)}
    values[y] = Rational(8, 13)
    numbers = ([complex(s.get(v, v).subs(values)) for v in unknowns] for s in found)
    if any(
        s.has(*unknowns) for s in sympy.Tuple(equations).atoms(sin)
    ):  # SymPy's angles are not all in (−π, π]
        numbers = ([complex(sympy.exp(I * v)) for v in point] for point in numbers)
    return {tuple((round(v.real, 8), round(v.imag, 8)) for v in point) for point in numbers}


def cases():
    for name, (equations, unknowns) in SMALL.items():
        peer = partial(small, sympy.solve, equations, unknowns)
        yield Case(
            "small", name, partial(small, solve_system, equations, unknowns), {"SymPy": peer}
        )
    for group, product, agree in [
        ("real", partial(approximately, real_solutions), same_points),
        ("complex", partial(approximately, solve_system), same_points),
        ("exact", exactly, same_roots),
    ]:
        for name, system in SYSTEMS.items():
            peers = {"msolve": partial(boxes, system)} if msolve_program() else {}
            yield Case(group, f"{name}, {group}", partial(product, system), peers, agree, 120)
