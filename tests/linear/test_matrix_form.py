import math
import pickle
import random
import time
from decimal import Decimal
from fractions import Fraction
from itertools import islice

import gmpy2
import numpy as np
import pytest
import sympy
from flint import fmpq, fmpq_mat, fmpz_mat
from hypothesis import given
from hypothesis import strategies as st
from sympy import Matrix, Rational
from sympy.matrices.exceptions import NonInvertibleMatrixError

from sympy_cones import InputError, TimeLimitError, det_crt, solve_exact_crt
from sympy_cones.parallel import Job
from sympy_cones.symbolic.linear import fraction_free, short, solve, square
from sympy_cones.symbolic.modular import descending_primes

FIRST_PRIMES = list(islice(descending_primes(24), 12))
methods = pytest.mark.parametrize("method", ["auto", "crt", "dixon"])


def matrix(height, width, bits):
    return [[random.randint(-(2**bits), 2**bits) for _ in range(width)] for _ in range(height)]


def times(a, b):
    return [list(map(int, row)) for row in (fmpz_mat(a) * fmpz_mat(b)).tolist()]


def in_flint(m):
    return fmpq_mat([[fmpq(e.p, e.q) for e in row] for row in m.tolist()])


def with_determinant(size, determinant):
    lower, upper = (np.tril(matrix(size, size, 3), -1) + np.eye(size, dtype=int) for _ in "lu")
    upper = upper.T.tolist()
    upper[size // 2][size // 2] = determinant
    return times(lower.tolist(), upper)


@pytest.fixture
def always_try_early(monkeypatch):
    monkeypatch.setattr(square, "WORTH_SAVING_SECONDS", 0)


@methods
def test_agrees_with_flint(method, options):
    shapes = [
        (1, 1, 9000, 3),
        (5, 2, 2000, 2000),
        (33, 7, 70, 4),
        (90, 1, 10, 10),
        (20, 1, 3, 7000),
    ]
    for size, sides, bits, side_bits in shapes:
        a, b = matrix(size, size, bits), matrix(size, sides, side_bits)
        found = solve_exact_crt(a, b, method=method, **options)
        assert in_flint(found) == fmpz_mat(a).solve(fmpz_mat(b))


@methods
def test_hilbert(method, options):
    a = [[Fraction(1, i + j + 1) for j in range(100)] for i in range(100)]
    expected = [
        (-1) ** (100 + i) * i * math.comb(99 + i, i - 1) * math.comb(100, i) for i in range(1, 101)
    ]
    assert solve_exact_crt(a, [1] * 100, method=method, **options) == Matrix(expected)


def test_determinants(options):
    for size, bits in [(1, 50_000), (3, 4), (25, 900), (40, 1), (150, 10)]:
        a = matrix(size, size, bits)
        assert det_crt(a, **options) == int(fmpz_mat(a).det())
    for size in (30, 150):
        for determinant in (0, 1, -math.prod(FIRST_PRIMES[:2])):
            assert det_crt(with_determinant(size, determinant), **options) == determinant
    hilbert = fmpq_mat.hilbert(40, 40)
    assert det_crt(hilbert, **options) == Rational(1, int(hilbert.det().q))


@methods
@pytest.mark.parametrize("unlucky", [slice(5), slice(1, None)])
def test_primes_that_divide_the_determinant_are_replaced(method, unlucky, options):
    a, b = with_determinant(25, math.prod(FIRST_PRIMES[unlucky])), matrix(25, 2, 5)
    found = solve_exact_crt(a, b, method=method, **options)
    assert in_flint(found) == fmpz_mat(a).solve(fmpz_mat(b))


@pytest.mark.parametrize("method", ["crt", "dixon"])
def test_an_answer_that_only_looks_short_is_not_accepted(method, always_try_early):
    disguise = math.prod(FIRST_PRIMES) if method == "crt" else FIRST_PRIMES[0] ** 12
    a, answer = matrix(3, 3, 200), [[1], [2 + disguise], [3]]
    assert solve_exact_crt(a, times(a, answer), method=method, n_jobs=1) == Matrix(answer)


@pytest.mark.parametrize("method", ["crt", "dixon"])
def test_a_short_answer_stops_early(method, monkeypatch):
    for engine in (square.Congruences, square.Lifting):
        monkeypatch.delattr(engine, "solution")
    a, answer = matrix(40, 40, 300), matrix(40, 2, 100)
    assert solve_exact_crt(a, times(a, answer), method=method) == Matrix(answer)


RATIONAL = {
    "Cauchy": lambda i, j: Fraction(1, 2 * i + 3 * j + 1),
    "Vandermonde": lambda i, j: Fraction(i - 9, 7) ** j,
    "Pascal": lambda i, j: math.comb(i + j, i),
    "Lehmer": lambda i, j: Fraction(min(i, j) + 1, max(i, j) + 1) if i != j else 1,
}


@methods
@pytest.mark.parametrize("family", RATIONAL)
def test_short_answers_of_rational_matrices(method, family, always_try_early, options):
    a = [[RATIONAL[family](i, j) for j in range(30)] for i in range(30)]
    fractions = Matrix(30, 2, lambda i, j: Rational(random.randint(-9, 9), random.randint(1, 9)))
    for left, b in [(a, Matrix.eye(30)), (Matrix(a), fractions), (a, Matrix.zeros(30, 1))]:
        found = solve_exact_crt(left, b, method=method, **options)
        assert in_flint(found) == in_flint(Matrix(a)).solve(in_flint(b))


@pytest.mark.parametrize("method", ["crt", "dixon"])
@pytest.mark.parametrize("guess", [1, 3, 6, 6 * 35])
def test_a_wrong_guess_of_the_denominator_does_no_harm(
    method, guess, always_try_early, monkeypatch
):
    monkeypatch.setattr(short, "_denominator", lambda *_: guess)
    a, answer = matrix(8, 8, 300), [[6 * k + 1] for k in range(8)]
    rows = [[6 * entry for entry in row] for row in a]
    numerators, d = solve(Job.serial(), rows, 8, times(a, answer), 1, method).table
    assert Matrix(numerators) / d == Matrix(answer) / 6
    assert fmpz_mat(rows).det() % d == 0 and (guess % 6 or d == 6)


@methods
@given(st.integers(1, 24), st.integers(1, 24), st.integers(1, 24), st.booleans())
def test_any_shape_and_rank(method, height, width, rank, planted):
    a = times(matrix(height, rank, 2), matrix(rank, width, 2))
    b = times(a, matrix(width, 2, 3)) if planted else matrix(height, 2, 3)
    rank = fmpz_mat(a).rank()
    solvable = fmpz_mat([p + q for p, q in zip(a, b, strict=True)]).rank() == rank
    if solvable and rank == width:
        assert Matrix(a) * solve_exact_crt(a, b, method=method) == Matrix(b)
        return
    words = f"rank {rank}, .* " + ("infinitely many" if solvable else "no solution")
    with pytest.raises(InputError, match=words) as caught:
        solve_exact_crt(a, b, method=method)
    assert isinstance(pickle.loads(pickle.dumps(caught.value)), NonInvertibleMatrixError)


@methods
def test_a_contradiction_that_vanishes_modulo_the_first_primes(method):
    with pytest.raises(InputError, match="no solution"):
        solve_exact_crt([[1], [1]], [1, 1 + math.prod(FIRST_PRIMES)], method=method)


@methods
@given(st.lists(st.fractions(max_denominator=50), min_size=15, max_size=15))
def test_rational_entries(method, entries):
    a, b = Matrix(3, 3, entries[:9]), Matrix(3, 2, entries[9:])
    assert det_crt(a) == a.det()
    if a.det():
        assert solve_exact_crt(a, b, method=method) == a.solve(b)


@given(st.integers(1, 5), st.integers(1, 5), st.data())
def test_interruptible_elimination_agrees_with_flint(height, width, data):
    row = st.lists(st.sampled_from([0, 0, 1, -2, 3**50]), min_size=width, max_size=width)
    rows = data.draw(st.lists(row, min_size=height, max_size=height))
    found, denominator = fraction_free.echelon_form(Job.serial(), rows, math.inf)
    expected, rank = fmpq_mat(rows).rref()
    assert [[fmpq(e, denominator) for e in r] for r in found] == expected.tolist()[:rank]
    size = min(height, width)
    corner = [r[:size] for r in rows[:size]]
    assert fraction_free.determinant(Job.serial(), corner, math.inf) == fmpz_mat(corner).det()


@pytest.mark.parametrize(
    "a",
    [
        [[2, 1], [1, 0.1]],
        ((gmpy2.mpz(2), True), (np.int8(1), Decimal("0.1"))),
        [["2", "1"], ["1", "1/10"]],
        np.array([[2, 1], [1, 0.1]]),
        np.array([[2, 1], [1, 0.1]], np.float32),
        Matrix([[2, 1], [1, 0.1]]),
        sympy.SparseMatrix([[2, 1], [1, Rational(1, 10)]]),
        sympy.ImmutableMatrix([[2, 1], [1, Rational(1, 10)]]),
        fmpq_mat([[2, 1], [1, fmpq(1, 10)]]),
    ],
)
def test_kinds_of_input(a):
    for b in ([1, 2], [[1], [2]], ("1", "2"), range(1, 3), np.array([1, 2]), Matrix([1, 2])):
        found = solve_exact_crt(a, b)
        assert type(found) is Matrix
        assert found == Matrix([Rational(19, 8), Rational(-15, 4)])
    assert det_crt(a) == Rational(-4, 5)


@methods
def test_empty_and_zero(method):
    zeros = sympy.zeros
    assert solve_exact_crt([], [], method=method) == zeros(0, 1)
    assert solve_exact_crt(zeros(2, 0), [0, 0], method=method) == zeros(0, 1)
    assert solve_exact_crt(sympy.eye(2) / 3, zeros(2, 0), method=method) == zeros(2, 0)
    assert solve_exact_crt(sympy.eye(2), [0, 0], method=method) == zeros(2, 1)
    assert det_crt([]) == 1


@pytest.mark.parametrize(
    ("a", "b", "words"),
    [
        ([[1, 2], [3, 4]], [1, 2, 3], "A is 2×2 and b is 3×1"),
        ([[1, 2], [3, 4]], Matrix([[1, 2]]), "b is 1×2"),
        ([[1, 2], [3]], [1, 2], "row 2 of A has 1 entries"),
        ([[1, 2], [3, 4]], [[1], [2, 3]], "row 2 of b"),
        ([1, 2], [1, 2], "row 1 of A must be"),
        ([[1]], 5, "b must be a matrix"),
        ([[1]], None, "needs a right-hand side"),
        ([[sympy.oo]], [1], "oo is not a finite number"),
        ([[float("nan")]], [1], "not a finite number"),
        (np.ones((2, 2, 2)), [1, 2], "row 1 of A"),
        ([[3.0], [1]], [5, 1.6666666666666667], "no solution; decimals were read exactly"),
    ],
)
def test_bad_input(a, b, words):
    with pytest.raises(InputError, match=words):
        solve_exact_crt(a, b)


def test_bad_method_and_shape():
    with pytest.raises(InputError, match="method must be one of auto, crt, dixon"):
        solve_exact_crt([[1]], [1], method="lu")
    with pytest.raises(InputError, match="A is 1×2"):
        det_crt([[1, 2]])


@pytest.mark.parametrize("method", ["crt", "dixon"])
def test_time_limit(method):
    a, b = matrix(300, 300, 300), matrix(300, 1, 10)
    start = time.monotonic()
    with pytest.raises(TimeLimitError):
        solve_exact_crt(a, b, method=method, n_jobs=2, time_limit=0.5)
    assert time.monotonic() - start < 3


@pytest.mark.parametrize("method", ["crt", "dixon"])
def test_numbers_long_enough_for_threads_to_share(options, method):
    rng = random.Random(1)
    a = [[rng.getrandbits(2500) * (1 + i % 3) for _ in range(9)] for i in range(9)]
    b = [[rng.randint(-9, 9), row[0]] for row in a]
    x = solve_exact_crt(a, b, method=method, **options)
    expected = fmpz_mat(a).solve(fmpz_mat(b)).entries()
    assert [(n.p, n.q) for n in x] == [(n.p, n.q) for n in expected]
