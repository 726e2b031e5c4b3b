"""Coefficients that are not rational, against linsolve and charpoly, from SymPy's input onwards."""

import functools
import random
from functools import partial

import mpmath
import sympy
from sympy import I, cos, exp, sin, sqrt

from sympy_cones import det_crt, solve_exact_crt

from ..harness import Case
from . import sparse

a, b, c, s, t, w = sympy.symbols("a b c s t w")
DIGITS = 80
# linsolve takes minutes on some cases. Its time-out then counts as its time.
TIMEOUT = 5


def nodal(edges, frequency, kinds="RCL"):
    """Kirchhoff's law at each node. Node 0 is the ground, and a current J enters at node 1."""
    v = [0, *sympy.symbols(f"v1:{max(map(max, edges)) + 1}")]
    currents = [0, -sympy.Symbol("J"), *[0] * (len(v) - 2)]
    for k, (i, j) in enumerate(edges):
        part = sympy.Symbol(f"{(kind := kinds[k % len(kinds)])}{k}")
        admittance = {"G": part, "R": 1 / part, "C": frequency * part, "L": 1 / (frequency * part)}
        currents[i] += admittance[kind] * (v[i] - v[j])
        currents[j] -= admittance[kind] * (v[i] - v[j])
    return currents[1:], v[1:]


def ladder(nodes):
    return [edge for k in range(1, nodes + 1) for edge in ((k - 1, k), (k, 0))]


def complete(nodes):
    return [(i, j) for i in range(nodes + 1) for j in range(i)]


def mesh(height, width):
    across = [(k, k + 1) for k in range(height * width) if (k + 1) % width]
    return across + [(k, k + width) for k in range((height - 1) * width)]


def filter_of(nodes):
    """Only the output is loaded."""
    return [(1, 0), *((k, k + 1) for k in range(1, nodes)), (nodes, 0)]


def from_matrix(matrix, side=None):
    x = sympy.symbols(f"x0:{matrix.cols}")
    side = sympy.Matrix(sympy.symbols(f"p0:{matrix.rows}")) if side is None else side
    return list(matrix * sympy.Matrix(x) - side), x


def rotation(*angles):
    axes = [sympy.rot_axis3, sympy.rot_axis2, sympy.rot_axis1] * 2
    return from_matrix(sympy.prod(axis(angle) for axis, angle in zip(axes, angles, strict=False)))


def arm():
    """The Jacobian of a plane arm with three joints."""
    lengths, angles = sympy.symbols("l1:4"), (a, a + b, a + b + c)
    tip = [sum(k * f(q) for k, q in zip(lengths, angles, strict=True)) for f in (cos, sin)]
    return from_matrix(sympy.Matrix([*tip, angles[-1]]).jacobian([a, b, c]))


def wronskian():
    functions = [exp(t), exp(-2 * t), exp(t) * sin(t), exp(t) * cos(t)]
    return from_matrix(sympy.Matrix(4, 4, lambda i, j: functions[j].diff(t, i)))


def full(size, entries):
    rng = random.Random(size)
    matrix = sympy.Matrix(size, size, lambda *_: rng.randint(1, 9) + rng.choice(entries))
    return from_matrix(matrix, sympy.ones(size, 1))


def spoilt(shape, size, extra, step=None):
    """A rational system with the extra coefficient in one row, or in one of every ``step``."""
    equations, x = sparse.as_equations(shape, size, False)
    equations = [e.lhs - e.rhs for e in equations]
    for k in range(0, len(equations), step) if step else [size // 2]:
        equations[k] += extra * x[k]
    return equations, x


def with_gaps(rng, n):
    """Every tenth row is missing."""
    return [row for i, row in enumerate(sparse.scattered(rng, n, 1)) if i % 10]


def value_at_a_point(expression, known):
    """By mpmath. Each symbol has a value of its own."""
    if expression not in known:
        parts = [value_at_a_point(part, known) for part in expression.args]
        if expression.is_Symbol:
            value = mpmath.mpf(random.Random(expression.name).uniform(1, 2))
        elif expression.is_Rational:
            value = mpmath.mpf(expression.p) / expression.q
        elif not parts:
            value = mpmath.mpmathify(expression.evalf(DIGITS))
        elif expression.is_Add or expression.is_Mul:
            value = (mpmath.fsum if expression.is_Add else mpmath.fprod)(parts)
        else:
            value = getattr(mpmath, "power" if expression.is_Pow else expression.func.__name__)
            value = value(*parts)
        known[expression] = value
    return known[expression]


@functools.cache
def built(make):
    return make()


def solved(solver, make, clock, n_jobs=None):
    """Every answer is substituted into the equations, since linsolve may have none."""
    equations, unknowns = built(make)
    with clock:
        (point,) = solver(equations, unknowns, **({"n_jobs": n_jobs} if n_jobs else {}))
    with mpmath.workdps(DIGITS):
        known = {}
        values = {x: value_at_a_point(e, known) for x, e in zip(unknowns, point, strict=True)}
        scale = 1 + max(map(abs, values.values()))
        assert all(abs(value_at_a_point(e, values)) < scale * 1e-40 for e in equations)
    return [str(x) for x, value in zip(unknowns, point, strict=True) if x == value]


def characteristic(size, bound, clock, n_jobs=None):
    matrix = sympy.randMatrix(size, min=-bound, max=bound, seed=1)
    shifted = matrix - s * sympy.eye(size)
    with clock:
        return det_crt(shifted, n_jobs=n_jobs) if n_jobs else matrix.charpoly(s).as_expr()


GROUPS = {
    "circuits": {
        "RC ladder, 10 symbols": partial(nodal, ladder(4), I * w, "RC"),
        "complete graph, 12": partial(nodal, complete(4), I * w),
        "RLC ladder, 14": partial(nodal, ladder(6), I * w),
        "mesh, 19": partial(nodal, mesh(3, 4), I * w),
        "filter, 25": partial(nodal, filter_of(22), I * w),
    },
    "rotations": {
        "two angles": partial(rotation, a, b),
        "in degrees": partial(rotation, sympy.rad(20), sympy.rad(40)),
        "three angles": partial(rotation, a, b, c),
        "arm": arm,
    },
    "awkward": {
        "Wronskian": wronskian,
        "full 30, I": partial(full, 30, [0, I, -2 * I]),
        "full 12, three surds": partial(full, 12, [sqrt(2), sqrt(3), sqrt(5)]),
        "2×2, one symbol": partial(full, 2, [a]),
    },
    "sparse": {
        "diagonal 3000, I": partial(spoilt, sparse.diagonal, 3000, I),
        "chain 1000, I": partial(spoilt, sparse.chain, 1000, I),
        "chain 500, a": partial(spoilt, sparse.chain, 500, a),
        "pairs 1000, all I": partial(spoilt, sparse.pairs, 1000, I, 1),
        "grid 225, surd": partial(spoilt, sparse.grid, 225, sqrt(2)),
        "singular 1000, surds": partial(spoilt, with_gaps, 1000, sqrt(2), 50),
    },
}


def cases():
    for group, systems in GROUPS.items():
        for name, make in systems.items():
            peers = {"linsolve": partial(solved, sparse.limited_linsolve, make)}
            yield Case(group, name, partial(solved, solve_exact_crt, make), peers, timeout=TIMEOUT)
    for name, bound in [("60×60", 99), ("60×60, 60 bits", 2**60)]:
        run = partial(characteristic, 60, bound)
        yield Case("charpoly", name, run, {"charpoly": run})
