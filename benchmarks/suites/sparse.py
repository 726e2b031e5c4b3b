"""Sparse systems against linsolve, from SymPy's equations or matrices to the set of solutions."""

import functools
import random
import resource
from functools import partial

import sympy

from sympy_cones import solve_exact_crt
from sympy_cones.internals import CANONICAL, sum_of

from ..harness import Case

PRIME = 2**61 - 1


def diagonal(rng, n):
    return [{i: rng.randint(1, 999)} for i in range(n)]


def chain(_, n):
    return [{j: 2 if i == j else -1 for j in (i - 1, i, i + 1) if 0 <= j < n} for i in range(n)]


def band(rng, n, reach=2):
    near = (range(max(0, i - reach), min(n, i + reach + 1)) for i in range(n))
    return [{j: rng.choice([-1, 1]) * rng.randint(1, 9) for j in own} for own in near]


def pairs(rng, n):
    return [{i: rng.randint(5, 9), i ^ 1: rng.randint(1, 4)} for i in range(n)]


def triangle(rng, n):
    return [{rng.randrange(i + 1): rng.randint(1, 9), i: rng.randint(1, 3)} for i in range(n)]


def grid(_, n):
    side, steps = round(n**0.5), [(0, 0, 4), (1, 0, -1), (-1, 0, -1), (0, 1, -1), (0, -1, -1)]
    return [
        {(i + u) * side + j + v: a for u, v, a in steps if 0 <= i + u < side and 0 <= j + v < side}
        for i in range(side)
        for j in range(side)
    ]


def scattered(rng, n, others=2):
    return [{j: rng.randint(1, 9) for j in (i, *rng.sample(range(n), others))} for i in range(n)]


def floating(shape):
    """Each row adds up to 0, as in a network without a ground."""

    def rows(rng, n):
        given = shape(rng, n)
        return [row | {i: row[i] - sum(row.values())} for i, row in enumerate(given)]

    return rows


def short_of_rows(shape, missing):
    return lambda rng, n: [row for row in shape(rng, n) if rng.random() > missing]


def with_sum(rng, n):
    return [*chain(rng, n)[:-1], dict.fromkeys(range(n), 1)]


@functools.cache
def table(shape, n, planted):
    """Rows and right-hand sides. With a ``planted`` solution the answer is short."""
    rng = random.Random(n)
    rows, x = shape(rng, n), [rng.randint(-99, 99) for _ in range(n)]
    sides = [sum(a * x[j] for j, a in r.items()) if planted else rng.randint(1, 9) for r in rows]
    return rows, sides, sympy.symbols(f"x0:{n}"), x


@functools.cache
def as_equations(*key):
    rows, sides, x, _ = table(*key)

    def side(row):
        terms = (x[j] if a == 1 else sympy.Mul(a, x[j]) for j, a in row.items() if a)
        return sum_of(sorted(terms, key=CANONICAL))

    return [sympy.Eq(side(r), b, evaluate=False) for r, b in zip(rows, sides, strict=True)], x


@functools.cache
def as_pair(*key):
    rows, sides, x, _ = table(*key)
    entries = {(i, j): a for i, row in enumerate(rows) for j, a in row.items()}
    return (sympy.SparseMatrix(len(rows), len(x), entries), sympy.Matrix(sides)), x


def digest(solutions):
    """Answers run to many megabytes."""
    terms = (value.as_coefficients_dict().items() for point in solutions for value in point)
    return [sorted((str(x), c.p % PRIME, c.q % PRIME) for x, c in own) for own in terms]


def run(solver, form, key, clock, n_jobs=None):
    system = form(*key)
    with clock:
        found = solver(*system, **({"n_jobs": n_jobs} if n_jobs else {}))
    return digest(found)


def checked(key, clock, n_jobs):
    """By substitution modulo a prime."""
    (rows, sides, *_), system = table(*key), as_equations(*key)
    with clock:
        (point,) = solve_exact_crt(*system, n_jobs=n_jobs)
    x = [value.p * pow(value.q, -1, PRIME) % PRIME for value in point]
    for row, side in zip(rows, sides, strict=True):
        assert (sum(a * x[j] for j, a in row.items()) - side) % PRIME == 0


def limited_linsolve(*system):
    resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
    return sympy.linsolve(*system)


def a_tenth(shape, n, clock):
    """The product's own time on a tenth of the unknowns, and the planted solution of all."""
    run(solve_exact_crt, as_equations, (shape, n // 10, True), clock, 1)
    return digest([map(sympy.Integer, table(shape, n, True)[3])])


SYSTEMS = {
    "diagonal 1000": (diagonal, 1000, False),
    "diagonal 50000": (diagonal, 50_000, False),
    "pairs 10000": (pairs, 10_000, False),
    "triangular 10000": (triangle, 10_000, False),
    "chain 1000": (chain, 1000, False),
    "chain 50000": (chain, 50_000, False),
    "chain with a sum 5000": (with_sum, 5000, True),
    "floating chain 20000": (floating(chain), 20_000, True),
    "band 3000, short": (band, 3000, True),
    "band 1000, long": (band, 1000, False),
    "band of 3, 3000, long": (partial(band, reach=1), 3000, False),
    "grid 1024, long": (grid, 1024, False),
    "grid 2500, short": (grid, 2500, True),
    "floating grid 1600": (floating(grid), 1600, True),
    "random 1000, long": (scattered, 1000, False),
    "random 2000, short": (scattered, 2000, True),
    "random pairs 20000": (partial(scattered, others=1), 20_000, False),
    "few free 1000": (short_of_rows(scattered, 0.005), 1000, False),
    "many free 20000": (short_of_rows(partial(scattered, others=1), 0.1), 20_000, False),
    "gaps in a band 5000": (short_of_rows(partial(band, reach=1), 0.3), 5000, True),
}
# linsolve does not end on these.
LARGE = {
    "grid 10000, long": (grid, 10_000, False),
    "grid 50176, short": (grid, 224**2, True),
    "random 10000, long": (scattered, 10_000, False),
    "random 50000, short": (scattered, 50_000, True),
}


def against_linsolve(name, form, key):
    peers = {"linsolve": partial(run, limited_linsolve, form, key)}
    return Case("sparse", name, partial(run, solve_exact_crt, form, key), peers, timeout=10)


def cases():
    for name, key in SYSTEMS.items():
        yield against_linsolve(name, as_equations, key)
    yield against_linsolve("chain 1000, (A, b)", as_pair, (chain, 1000, False))
    for name, key in LARGE.items():
        yield Case("large", name, partial(checked, key), timeout=200)
    for shape in (chain, band):
        product = partial(run, solve_exact_crt, as_equations, (shape, 50_000, True))
        peers = {"a tenth": partial(a_tenth, shape, 50_000)}
        yield Case("growth", f"{shape.__name__} 50000", product, peers)
