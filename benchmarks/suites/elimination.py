"""All levels of random systems, against cddlib in GMP and PPL; and unpruned elimination."""

import math
from functools import partial

import cdd.gmp
import ppl

from sympy_cones import fourier_motzkin

from ..families import HARD_SYSTEMS, SYSTEMS, random_inequalities, random_rows
from ..harness import Case

SEEDS = range(3)
PEER_TIMEOUT = 15
# The family, and a seed with which its last level has about 10⁷ rows.
UNPRUNED = (24, 4, 0.0), 0


def primitive(row):
    scale = math.lcm(*(entry.denominator for entry in row))
    numbers = [int(entry * scale) for entry in row]
    return tuple(number // math.gcd(*numbers) for number in numbers)


def bounding(rows):
    """A level's answer: its minimal rows that have its variable."""
    return sorted(primitive(row) for row in rows if row[-1])


def ours(family, seed, converted, clock, n_jobs):
    system, variables = random_inequalities(family, seed)
    with clock:
        bounds = fourier_motzkin(system, variables, n_jobs=n_jobs)
        if converted:
            list(map(tuple, bounds.values()))
    return [bounding(row for row, _ in level.listed()) for level in bounds._nested.levels.levels]


def cddlib(family, seed, clock):
    rows, levels = random_rows(family, seed), []
    with clock:
        matrix = cdd.gmp.matrix_from_array(rows, rep_type=cdd.RepType.INEQUALITY)
        for left in range(len(rows[0]) - 1, 0, -1):
            cdd.gmp.matrix_canonicalize(matrix)
            levels.append(matrix)
            if left > 1:
                matrix = cdd.gmp.fourier_elimination(matrix)
    return [bounding(level.array) for level in reversed(levels)]


def parma(family, seed, clock):
    rows, levels = random_rows(family, seed), []
    constraints = ppl.Constraint_System()
    for b, *a in rows:
        constraints.insert(ppl.Linear_Expression(a, b) >= 0)
    with clock:
        polyhedron = ppl.C_Polyhedron(constraints)
        for size in range(len(rows[0]) - 1, 0, -1):
            polyhedron.remove_higher_space_dimensions(size)
            levels.append(polyhedron.minimized_constraints())
    return [
        bounding([c.inhomogeneous_term(), *c.coefficients()] for c in level)
        for level in reversed(levels)
    ]


def unpruned(family, seed, clock, n_jobs):
    system, variables = random_inequalities(family, seed)
    with clock:
        bounds = fourier_motzkin(system, variables, prune=False, n_jobs=n_jobs)
    assert bounds.sample() == fourier_motzkin(system, variables).sample()
    return bounds.row_counts


def cases():
    groups = [
        ("random systems", SYSTEMS, SEEDS, False),
        ("with SymPy bounds", SYSTEMS, SEEDS[:1], True),
        ("hard systems", HARD_SYSTEMS, SEEDS[:1], False),
    ]
    for group, families, seeds, converted in groups:
        for family in families:
            for seed in seeds:
                product = partial(ours, family, seed, converted)
                peers = {
                    "cddlib": partial(cddlib, family, seed),
                    "PPL": partial(parma, family, seed),
                }
                yield Case(group, f"{family} #{seed}", product, peers, timeout=PEER_TIMEOUT)
    yield Case("unpruned", "10⁷ rows", partial(unpruned, *UNPRUNED))
