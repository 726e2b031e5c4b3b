"""Sparse systems stay sparse, whichever way they come in."""

import random
import tracemalloc

import numpy as np
import pytest
import scipy.sparse
import sympy
from flint import fmpz_mat
from hypothesis import given
from hypothesis import strategies as st

from sympy_cones import TimeLimitError, det_crt, read, solve_exact_crt, write
from sympy_cones.cli import main


def chain(n):
    """2x(i) − x(i−1) − x(i+1) = 2 is solved by x(i) = (i + 1)(n − i)."""
    near = ((i, j) for i in range(n) for j in (i - 1, i, i + 1) if 0 <= j < n)
    return {(i, j): 2 if i == j else -1 for i, j in near}, [(i + 1) * (n - i) for i in range(n)]


def in_scipy(entries, n):
    return scipy.sparse.coo_array(([*entries.values()], np.array([*entries]).T), (n, n))


def as_lists(entries, n):
    return [[entries.get((i, j), 0) for j in range(n)] for i in range(n)]


FORMS = {
    "SparseMatrix": lambda entries, n: sympy.SparseMatrix(n, n, entries),
    "Matrix": lambda entries, n: sympy.Matrix(sympy.SparseMatrix(n, n, entries)),
    "SciPy": in_scipy,
    "SciPy floats": lambda entries, n: in_scipy(entries, n).astype(float).tocsc(),
    "NumPy": lambda entries, n: in_scipy(entries, n).toarray(),
    "lists": as_lists,
    "FLINT": lambda entries, n: fmpz_mat(as_lists(entries, n)),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_container(form):
    entries, x = chain(n := 300)
    matrix = FORMS[form](entries, n)
    assert solve_exact_crt(matrix, [2] * n) == sympy.Matrix(x)
    assert solve_exact_crt((matrix, [2] * n), sympy.symbols(f"x:{n}")) == {tuple(x)}
    assert det_crt(matrix) == n + 1


@given(seed=st.integers(0, 10**6), bits=st.sampled_from([3, 3, 80]), extra=st.integers(-9, 3))
def test_random_equations_against_linsolve(seed, bits, extra):
    rng, x = random.Random(seed), sympy.symbols("x:70")

    def number():
        return sympy.Rational(rng.randint(-(2**bits), 2**bits), rng.choice([1, 1, 3]))

    planted = {u: number() for u in x}
    sides = [sum(number() * u for u in rng.sample(x, 2)) for _ in range(70 + extra)]
    equations = [side - side.xreplace(planted) for side in sides if side != 0]
    equations[0] += seed % 2
    assert solve_exact_crt(equations, x) == sympy.linsolve(equations, x)


def test_memory_follows_the_nonzeros(tmp_path, capsys):
    """A dense matrix of this size has 500 MB."""
    entries, x = chain(n := 8000)
    a, b, out = (str(tmp_path / f"{name}.mtx") for name in "abx")
    write(sympy.ones(n, 1) * 2, b)
    tracemalloc.start()
    try:
        write(in_scipy(entries, n), a)
        assert main(["solve", a, "--rhs", b, "-o", out]) == 0
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 60e6
    assert read(out) == sympy.Matrix(x)
    assert "wrote" in capsys.readouterr().out


def test_a_time_limit_ends_a_sparse_elimination():
    rng, n = np.random.default_rng(0), 30_000
    places = np.repeat(np.arange(n), 6), rng.integers(n, size=6 * n)
    matrix = scipy.sparse.coo_array((rng.integers(1, 9, 6 * n), places)) + scipy.sparse.eye(n)
    with pytest.raises(TimeLimitError):
        solve_exact_crt(matrix, [1] * n, time_limit=1)
