"""solve_exact_crt and det_crt against FLINT and SymPy, from Python numbers to each one's result."""

import functools
import hashlib
import math
import random
from fractions import Fraction
from functools import partial

import sympy
from flint import fmpq, fmpq_mat, fmpz_mat

from sympy_cones import det_crt, solve_exact_crt
from sympy_cones.internals import inner_matrix

from ..harness import Case

# Unknowns, bits of an entry, right-hand sides.
DENSE = [(200, 10, 1), (500, 10, 1), (1000, 10, 1), (100, 500, 1), (30, 3000, 1), (200, 10, 200)]


@functools.cache
def dense(size, bits, sides):
    draw = partial(random.Random(size).randint, -(2**bits), 2**bits)
    return [[[draw() for _ in range(width)] for _ in range(size)] for width in (size, sides)]


# Matrices whose answers are much shorter than Hadamard's bound.
RATIONAL = {
    "Hilbert": lambda i, j: Fraction(1, i + j + 1),
    "Cauchy": lambda i, j: Fraction(1, 2 * i + 3 * j + 1),
    "Vandermonde": lambda i, j: Fraction(i + 1, 7) ** j,
    "Pascal": lambda i, j: Fraction(math.comb(i + j, i)),
    "Lehmer": lambda i, j: Fraction(min(i, j) + 1, max(i, j) + 1),
}


@functools.cache
def rational(family, size, side, kind=list):
    """b is the identity for the side "inverse", and else one column, "ones" or "random"."""
    a = [[RATIONAL[family](i, j) for j in range(size)] for i in range(size)]
    if side == "inverse":
        return kind(a), kind([[int(i == j) for j in range(size)] for i in range(size)])
    return kind(a), kind([[1]] * size if side == "ones" else dense(size, 10, 1)[1])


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


def in_flint(matrix):
    if isinstance(matrix, sympy.Matrix):
        return fmpq_mat(inner_matrix(matrix).to_list())
    return fmpq_mat([[fmpq(e.numerator, e.denominator) for e in row] for row in matrix])


def flint_fractions(system, clock):
    a, b = system()
    with clock:
        x = in_flint(a).solve(in_flint(b))
    return digest(x.entries())


def flint_inverse(system, clock):
    a, _ = system()
    with clock:
        x = in_flint(a).inv()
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


def short_answer(family, size, side, kind=list):
    name = f"{family} {size}" + f", {side}" * (side != "ones") + ", Matrix" * (kind is not list)
    peer = flint_inverse if side == "inverse" else flint_fractions
    return solving("rational", name, partial(rational, family, size, side, kind), "FLINT", peer)


def cases():
    for size, bits, sides in DENSE:
        name = f"{size}, {bits} bits" + (f", {sides} rhs" if sides > 1 else "")
        yield solving("dense", name, partial(dense, size, bits, sides), "FLINT", flint_integers)
    for size, bits in [(500, 10), (150, 500)]:
        system = partial(dense, size, bits, 1)
        yield solving("crt", f"crt {size}, {bits} bits", system, "FLINT", flint_integers, "crt")
    for side in "ones", "inverse":
        yield from (short_answer("Hilbert", size, side) for size in (50, 100, 200))
        yield short_answer("Hilbert", 100, side, sympy.Matrix)
    for family in RATIONAL:
        yield short_answer(family, 100, "random")
        if family != "Hilbert":
            yield short_answer(family, 100, "inverse")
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
