"""The sparse engine against FLINT's dense echelon form and determinant."""

import random

import numpy as np
import pytest
from flint import fmpq, fmpq_mat, fmpz_mat, nmod_mat
from hypothesis import given, settings
from oracles import seeds

from sympy_cones.parallel import Job
from sympy_cones.symbolic.linear.sparse import solve_sparse, sparse_determinant
from sympy_cones.symbolic.linear.sparse.compressed import Compressed
from sympy_cones.symbolic.linear.sparse.factors import Factors
from sympy_cones.symbolic.linear.sparse.structure import block_triangular

FIRST_PRIMES = (2**24 - 3) * (2**24 - 17) * (2**24 - 33)
ENTRIES = {
    "units": lambda rng: rng.choice([1, -1]),
    "short": lambda rng: rng.choice([1, -1]) * rng.randint(1, 9),
    "unlucky": lambda rng: rng.choice([1, -1, 2, 3, FIRST_PRIMES, FIRST_PRIMES + 1]),
    "long": lambda rng: rng.choice([1, -1]) * (1 + rng.getrandbits(rng.choice([3, 62, 63, 130]))),
}


def places(rng, shape, i, width):
    if shape == "band":
        return [j for j in (i - 2, i - 1, i, i + 1) if 0 <= j < width]
    if shape == "blocks":
        size = (2, 5, 9, 45)[width % 4]
        own = range(start := i % width // size * size, min(width, start + size))
        return [i % width, own[(i + 1) % len(own)], rng.choice(own), rng.randrange(own.stop)]
    if shape == "arrow":
        return range(width) if i == 3 else [0, i % width, rng.randrange(width)]
    return [i % width, *rng.sample(range(width), rng.randint(0, 4))][rng.random() < 0.02 :]


def random_rows(rng, height, width, entry):
    shape = rng.choice(["band", "blocks", "arrow", "random"])
    rows = [{j: entry(rng) for j in places(rng, shape, i, width)} for i in range(height)]
    rng.shuffle(rows)
    return rows


def dense(rows, width):
    return [[row.get(j, 0) for j in range(width)] for row in rows]


def check(job, rows, unknowns, sides, method="auto"):
    found = solve_sparse(job, rows, unknowns, sides, method)
    echelon, rank = fmpq_mat(dense(rows, unknowns + sides)).rref()
    expected = [{j: e for j, e in enumerate(row) if e} for row in echelon.tolist()[:rank]]
    pivots = [min(row) for row in expected]
    assert found.pivots == [j for j in pivots if j < unknowns]
    assert found.free == [j for j in range(unknowns) if j not in pivots]
    assert found.consistent == (found.pivots == pivots)
    for j, ours, theirs in zip(found.pivots, found.table, expected, strict=False):
        pairs = {k: (int(e.numerator), int(e.denominator)) for k, e in ours.items()}
        assert pairs | {j: (1, 1)} == {k: (int(e.p), int(e.q)) for k, e in theirs.items()}
    assert len(found.table) == len(found.pivots) * found.consistent


@pytest.mark.parametrize("kind", ENTRIES)
@settings(max_examples=25)
@given(seed=seeds)
def test_any_shape_and_rank(kind, seed):
    rng = random.Random(seed)
    height, sides = rng.randint(45, 130 if kind in ("units", "short") else 55), rng.randint(0, 2)
    width = height + rng.choice([0, 0, 0, -3, 1, 5, 70])
    rows = random_rows(rng, height, width, ENTRIES[kind])
    planted = rng.random() < 0.5
    for k in range(width, width + sides):
        x = [fmpq(rng.randint(-9, 9), rng.randint(1, 30)) for _ in range(width)]
        for row in rows:
            side = sum(a * x[j] for j, a in row.items() if j < width) if planted else fmpq(k % 3)
            if side:
                row.update({j: a * int(side.q) for j, a in row.items()} | {k: int(side.p)})
    for _ in range(rng.choice([0, 0, 1, 3])):
        a, b = rng.sample(rows, 2)
        total = {j: a.get(j, 0) - 2 * b.get(j, 0) for j in a | b}
        rows[rng.randrange(height)] = {j: entry for j, entry in total.items() if entry}
    check(Job.serial(), rows, width, sides, rng.choice(["auto", "auto", "dixon", "crt"]))


@pytest.mark.parametrize("kind", ENTRIES)
@settings(max_examples=8)
@given(seed=seeds)
def test_determinants(kind, seed):
    rng = random.Random(seed)
    size = rng.randint(1, 70)
    rows = random_rows(rng, size + 5, size + 5, ENTRIES[kind])
    assert sparse_determinant(Job.serial(), rows) == fmpz_mat(dense(rows, size + 5)).det()


def test_every_back_end(options):
    rng = random.Random(1)
    rows = [{j % 60: rng.getrandbits(40) + 1 for j in (i, i + 1, i + 7)} for i in range(60)]
    with Job(**options) as job:
        assert sparse_determinant(job, rows) == fmpz_mat(dense(rows, 60)).det()
        check(job, [row | {60: 10**3000 + i} for i, row in enumerate(rows)], 60, 1)


@given(seed=seeds)
def test_factors_modulo_small_primes(seed):
    """Entries cancel often there, and the rest of a large matrix goes to the dense kernel."""
    rng = random.Random(seed)
    height, prime = rng.randint(5, 260), rng.choice([3, 7, 101, 2**24 - 3])
    width = height + rng.choice([0, 0, -2, 30])
    rows = [
        {j: rng.randint(1, 99) for j in rng.choices(range(width), k=rng.choice([3, 5, 8]))}
        for _ in range(height)
    ]
    rows[0] = dict.fromkeys(range(width), 1)
    theirs, matrix = nmod_mat(dense(rows, width), prime), Compressed.of(rows, width)
    echelon, rank = theirs.rref()
    leftmost = [next(j for j, e in enumerate(row) if e) for row in echelon.tolist()[:rank]]
    assert sorted(Factors(Job.serial(), matrix, prime, in_order=True).columns) == leftmost
    lu = Factors(Job.serial(), matrix, prime)
    assert len(lu.rows) == rank
    assert lu.determinant == (int(theirs.det()) if height == width else 0)
    a = np.array(dense(rows, width))
    b = a @ np.arange(width)
    assert not ((a @ lu.solve(b) - b) % prime).any()


def test_a_row_of_more_terms_than_a_word_can_add():
    size, big = 70_000, 2**24 - 4
    rows = [{i: 1, size - 1: 1, size: big // 2} for i in range(size - 1)]
    rows.append(dict.fromkeys(range(size), big) | {size: big * (size - 1) * (big // 2)})
    table = solve_sparse(Job.serial(), rows, size, 1).table
    assert table == [{size: big // 2}] * (size - 1) + [{}]


def test_the_order_keeps_the_fill_of_a_grid_low():
    side = 60
    steps = [(0, 0, 4), (1, 0, -1), (-1, 0, -1), (0, 1, -1), (0, -1, -1)]
    rows = [
        {(i + u) * side + j + v: a for u, v, a in steps if 0 <= i + u < side and 0 <= j + v < side}
        for i in range(side)
        for j in range(side)
    ]
    matrix = Compressed.of(rows, side**2)
    ours, banded = (Factors(Job.serial(), matrix, 2**24 - 3, it).size for it in (False, True))
    assert ours < 40 * side**2 < banded


def test_block_triangular_form():
    rows = [[0, 1, 3], [2], [1, 3, 2], [3, 1]]
    blocks = block_triangular(rows, 4)
    assert [(r, sorted(c)) for r, c in blocks] == [([1], [2]), ([2, 3], [1, 3]), ([0], [0])]
    assert block_triangular([[0], [0], [0, 1, 2]], 3) is None
    assert block_triangular([[0, 1]], 2) is None
