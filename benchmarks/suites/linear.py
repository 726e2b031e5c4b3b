"""solve_exact_crt and det_crt against FLINT and SymPy, from Python numbers to each one's result."""

import functools
import hashlib
import random
from fractions import Fraction
from functools import partial

import sympy
from flint import fmpq, fmpq_mat, fmpz_mat

from sympy_cones import det_crt, solve_exact_crt

from ..harness import Case

# Unknowns, bits of an entry, right-hand sides.
DENSE = [(200, 10, 1), (500, 10, 1), (1000, 10, 1), (100, 500, 1), (30, 3000, 1), (200, 10, 200)]


@functools.cache
def dense(size, bits, sides):
    draw = partial(random.Random(size).randint, -(2**bits), 2**bits)
    return [[[draw() for _ in range(width)] for _ in range(size)] for width in (size, sides)]


def hilbert(size):
    return [[Fraction(1, i + j + 1) for j in range(size)] for i in range(size)], [[1]] * size


def tridiagonal(size):
    entries = {(i, j): 2 if i == j else -1 for i in range(size) for j in (i - 1, i, i + 1)}
    inside = {(i, j): entry for (i, j), entry in entries.items() if 0 <= j < size}
    return sympy.SparseMatrix(size, size, inside), sympy.ones(size, 1)


def as_matrices(size):
    return [sympy.Matrix(rows) for rows in dense(size, 10, 1)]


def digest(numbers):
    """Answers run to many megabytes, so their hashes are compared."""
    total = hashlib.sha256()
    for number in numbers:
        total.update(f"{int(number.p):x}/{int(number.q):x},".encode())
    return total.hexdigest()


def ours(system, method, clock, n_jobs):
    a, b = system()
    with clock:
        x = solve_exact_crt(a, b, method=method, n_jobs=n_jobs)
    return digest(x.flat())


def flint_integers(system, clock):
    a, b = system()
    with clock:
        x = fmpz_mat(a).solve(fmpz_mat(b))
    return digest(x.entries())


def flint_fractions(system, clock):
    a, b = system()
    with clock:
        left = fmpq_mat([[fmpq(e.numerator, e.denominator) for e in row] for row in a])
        x = left.solve(fmpq_mat(b))
    return digest(x.entries())


def sympy_solve(system, clock):
    a, b = system()
    with clock:
        x = a.solve(b)
    return digest(x.flat())


def our_determinant(system, clock, n_jobs):
    a, _ = system()
    with clock:
        return int(det_crt(a, n_jobs=n_jobs))


def flint_determinant(system, clock):
    a, _ = system()
    with clock:
        return int(fmpz_mat(a).det())


def symbolic(size, count):
    rng, names = random.Random(size), sympy.symbols(f"a:{count}")
    unknowns = sympy.symbols(f"x:{size}")

    def entry():
        return rng.randint(-9, 9) + rng.randint(-9, 9) * rng.choice(names)

    return [sum(entry() * x for x in unknowns) - entry() for _ in range(size)], unknowns


def equations(solver, size, count, clock, n_jobs=None):
    system = symbolic(size, count)
    with clock:
        return solver(*system, **({"n_jobs": n_jobs} if n_jobs else {}))


def solving(group, name, system, peer_name, peer, method="auto"):
    peers = {peer_name: partial(peer, system)}
    return Case(group, name, partial(ours, system, method), peers, workers=2)


def cases():
    for size, bits, sides in DENSE:
        name = f"{size}, {bits} bits" + (f", {sides} rhs" if sides > 1 else "")
        yield solving("dense", name, partial(dense, size, bits, sides), "FLINT", flint_integers)
    for size, bits in [(500, 10), (150, 500)]:
        system = partial(dense, size, bits, 1)
        yield solving("crt", f"crt {size}, {bits} bits", system, "FLINT", flint_integers, "crt")
    yield solving("rational", "Hilbert 100", partial(hilbert, 100), "FLINT", flint_fractions)
    for size in (2, 5, 10):
        yield solving("tiny", f"{size}, 10 bits", partial(as_matrices, size), "SymPy", sympy_solve)
    yield solving("sparse", "tridiagonal 1000", partial(tridiagonal, 1000), "SymPy", sympy_solve)
    for size, count in [(8, 1), (15, 1), (8, 2), (10, 2), (8, 3), (15, 3)]:
        name, peer = f"{size}, {count} symbols", partial(equations, sympy.linsolve, size, count)
        product = partial(equations, solve_exact_crt, size, count)
        yield Case("symbolic", name, product, {"linsolve": peer}, timeout=20, workers=2)
    for size, bits in [(500, 10), (100, 500)]:
        system = partial(dense, size, bits, 1)
        peers = {"FLINT": partial(flint_determinant, system)}
        product = partial(our_determinant, system)
        yield Case("determinant", f"det {size}, {bits} bits", product, peers, workers=2)
