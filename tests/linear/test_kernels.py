import math
import random

import numpy as np
import pytest
from flint import fmpz_mat, nmod_mat

from sympy_cones.parallel import Job
from sympy_cones.symbolic.linear import elimination, limbs
from sympy_cones.symbolic.linear.hadamard import hadamard_bounds
from sympy_cones.symbolic.linear.matrix import IntegerMatrix, weight_limbs

JOB = Job.serial()
PRIME = 2**24 - 3


def matrix(height, width, bits):
    return [[random.randint(-(2**bits), 2**bits) for _ in range(width)] for _ in range(height)]


@pytest.mark.parametrize("lanes", limbs.vector_widths())
@pytest.mark.parametrize("shape", [(1, 1, 1), (9, 2100, 1), (5, 977, 3), (13, 365, 37), (8, 7, 4)])
@pytest.mark.parametrize("spread", [0, 100, PRIME - 1])
def test_product_is_exact_on_the_largest_residues(lanes, shape, spread):
    height, depth, width = shape
    draw = np.random.default_rng(0).integers
    a, b = (PRIME // 2 + 4 - draw(0, spread + 1, s) for s in ((height, depth), (depth, width)))
    found = limbs.multiply(a.astype(float), b.astype(float), PRIME, lanes)
    assert (found.astype(int) % PRIME == a @ b % PRIME).all()
    assert abs(found).max() <= PRIME // 2 + 4


@pytest.mark.parametrize("prime", [3, 7, PRIME])
@pytest.mark.parametrize("shape", [(70, 70, 41), (20, 90, 20), (90, 37, 30), (150, 140, 135)])
def test_pivots_are_those_of_the_echelon_form(prime, shape):
    height, width, rank = shape
    mixing = matrix(rank, width, 2)
    for column in random.sample(range(1, width), width // 4):
        for row in mixing:
            row[column] = 2 * row[column - 1]
    rows = [
        list(map(int, r)) for r in (fmpz_mat(matrix(height, rank, 2)) * fmpz_mat(mixing)).tolist()
    ]
    a = IntegerMatrix(JOB, rows, width)
    chosen, pivots = elimination.find_pivots(JOB, a.limbs, height, width, prime)
    echelon, rank = nmod_mat(rows, prime).rref()
    assert pivots == [next(j for j, e in enumerate(r) if e != 0) for r in echelon.tolist()[:rank]]
    assert nmod_mat(a.part(chosen, pivots).rows, prime).rank() == rank


@pytest.mark.parametrize(("size", "bits"), [(1, 300_000), (17, 200), (40, 63), (260, 3)])
def test_determinant_and_adjugate_modulo_primes(size, bits):
    a, b = matrix(size, size, bits), matrix(size, 5, bits)
    primes = [3, 5, 7, 11, 13, 17, 19, 23, 65537, PRIME]
    left, right = IntegerMatrix(JOB, a, size), IntegerMatrix(JOB, b, 5)
    found = elimination.solve_modulo(JOB, left.limbs, right.limbs, size, np.array(primes, float))
    for p, row in zip(primes, found, strict=True):
        d = nmod_mat(a, p).det()
        z = (nmod_mat(a, p).solve(nmod_mat(b, p)) * d).entries() if d != 0 else [0] * (5 * size)
        assert [int(e) % p for e in row] == [int(e) for e in (d, *z)]


@pytest.mark.parametrize(("size", "sides", "bits"), [(1, 1, 5), (9, 1, 400), (130, 5, 40)])
def test_a_product_is_checked_modulo_every_prime(size, sides, bits):
    a, x = matrix(size, size, bits), matrix(size, sides, bits)
    b = [list(map(int, row)) for row in (fmpz_mat(a) * fmpz_mat(x)).tolist()]
    primes = [PRIME, 65537, 3, 5, 7, 11, 13, 17, 19, 23]

    def holds(error):
        wrong = [[-31 * entry for entry in row] for row in x]
        wrong[-1][-1] += error
        arrays = [IntegerMatrix(JOB, m, len(m[0])).limbs for m in (a, wrong, b)]
        factors = np.array([-31 % p for p in primes], float)
        return elimination.is_product_modulo(JOB, *arrays, size, np.array(primes, float), factors)

    assert holds(0) and holds(math.prod(primes))
    assert holds(math.prod(primes[:-1])) == all(row[-1] % 23 == 0 for row in a)


def test_limbs_around_the_word_size():
    weights = [
        s * (2**k + e)
        for k in (0, 15, 16, 62, 63, 64, 80, 90, 240)
        for e in (-1, 0, 1)
        for s in (1, -1)
    ]
    digits = np.eye(len(weights)) * -(2**23)
    sums = limbs.weighted_sums(JOB, digits, weight_limbs(JOB, weights))
    assert sums == [-(2**23) * w for w in weights]


def test_bounds_hold_where_hadamard_is_sharp():
    for _ in range(300):
        size = random.choice([1, 2, 4, 8])
        rows, columns = ([2 ** random.choice([0, 0, 70]) for _ in range(size)] for _ in "rc")
        scale = random.choice([1, 2**15 - 1, 2**61 - 1, 2**100 - 1])
        a = [
            [scale * r * c * (-1) ** (i & j).bit_count() for j, c in enumerate(columns)]
            for i, r in enumerate(rows)
        ]
        b = [[r * (2 ** random.choice([1, 200]) - 1)] for r in rows]
        bounds = hadamard_bounds(JOB, IntegerMatrix(JOB, a, size), IntegerMatrix(JOB, b, 1))
        d = fmpz_mat(a).det()
        assert abs(d) < 2**bounds.determinant
        assert all(
            abs(x * d) < 2**bounds.adjugate for x in fmpz_mat(a).solve(fmpz_mat(b)).entries()
        )
