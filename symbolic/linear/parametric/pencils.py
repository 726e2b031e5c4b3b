"""Determinants in one variable, as characteristic polynomials modulo primes."""

import itertools
import math
from collections.abc import Sequence
from functools import partial
from operator import mul
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpz_mat, nmod_mat, nmod_poly

from sympy_cones.parallel import Job, isolated

from ...groebner.polynomials import as_integers
from ...modular import RemainderTree, random_primes
from .ring import Ring, Row

# Longer primes take FLINT's products a third word for their sums.
PRIME_BITS = 59
# For one prime, times the cube of the size.
PENCIL_SECONDS = 5e-9
# A column of degree d becomes d columns. Past this mean degree, elimination is quicker.
MOST_GROWTH = 4

Matrix = list[list[int]]


def _pencil(m: nmod_mat, slope: nmod_mat, prime: int) -> nmod_poly:
    """det(A + xB) is det M · det(1 + (x − s) M⁻¹B), for any invertible M = A + sB."""
    for s in range(m.nrows() + 1):
        if scale := m.det():
            reverse = nmod_poly((-m.solve(slope)).charpoly().coeffs()[::-1], prime)
            return reverse.compose(nmod_poly([-s, 1], prime)) * scale
        m += slope
    return nmod_poly([], prime)


def _modulo(a: Matrix, b: Matrix, primes: Sequence[int]) -> list[list[int]]:
    size, c, found = len(a), b[0][0], []
    is_scalar = all(row == [0] * i + [c] + [0] * (size - 1 - i) for i, row in enumerate(b))
    negative, left, right = -fmpz_mat(a), fmpz_mat(a), fmpz_mat(b)
    for prime in primes:
        if is_scalar:
            image = nmod_mat(negative, prime).charpoly().compose(nmod_poly([0, c % prime], prime))
        else:
            image = _pencil(nmod_mat(left, prime), nmod_mat(right, prime), prime)
        found.append([int(image[k]) for k in range(size + 1)])
    return found


def _task(a: Matrix, b: Matrix, job: Job, primes: Sequence[int]) -> list[list[int]]:
    return isolated(PENCIL_SECONDS * len(a) ** 3 * len(primes), _modulo, a, b, primes)


def _coefficients(job: Job, a: Matrix, b: Matrix) -> list[int]:
    # On the unit circle Hadamard's bound holds for the value, and so for each coefficient.
    squares = (sum(map(mul, p + q, p + q)) for p, q in zip(a, b, strict=True))
    bits = sum(math.log2(2 * square + 1) for square in squares) / 2 + 2
    source = random_primes(job.random, PRIME_BITS)
    primes = [next(source) for _ in range(int(bits) // (PRIME_BITS - 1) + 1)]
    each = PENCIL_SECONDS * len(a) ** 3 + 1e-4
    step = max(1, int(0.05 / each))
    pieces = [primes[k : k + step] for k in range(0, len(primes), step)]
    found = job.map(partial(_task, a, b), pieces, each * len(primes), holds_gil=True)
    tree, coefficients = RemainderTree(primes), []
    for residues in zip(*(image for piece in found for image in piece), strict=True):
        job.check()
        value = tree.combine(residues)
        coefficients.append(value - tree.modulus * (2 * value > tree.modulus))
    return coefficients


def determinant_in_one_variable(job: Job, ring: Ring, rows: Sequence[Row]) -> fmpq_mpoly | None:
    """None if the degrees are high. The ring has one variable, whose relation is not applied."""
    size, degrees = len(rows), [1] * len(rows)
    terms: dict[int, list[tuple[int, Any]]] = {}
    for row in rows:
        job.check()
        for j, entry in row.items():
            if (own := terms.get(id(entry))) is None:
                own = terms[id(entry)] = [(int(m[0]), c) for m, c in entry.terms()]
            degrees[j] = max(degrees[j], own[0][0])
    if (width := sum(degrees)) > MOST_GROWTH * size:
        return None
    a, b = ([[0] * width for _ in range(width)] for _ in "ab")
    # The places of y, x·y, x²·y and so on, for the unknown y of each column.
    places, spare = [[j] for j in range(size)], iter(range(size, width))
    for own_places, degree in zip(places, degrees, strict=True):
        for k in itertools.islice(spare, degree - 1):
            a[k][k], b[k][own_places[-1]] = 1, -1
            own_places.append(k)
    scale = 1
    for i, row in enumerate(rows):
        job.check()
        cells = [(j, k, c) for j, entry in row.items() for k, c in terms[id(entry)]]
        *integers, common = as_integers([*(c for _, _, c in cells), fmpq(1)], 0)
        scale *= common
        for (j, k, _), c in zip(cells, integers, strict=True):
            (b if k else a)[i][places[j][max(0, k - 1)]] = c
    return ring.context.from_dict({(k,): c for k, c in enumerate(_coefficients(job, a, b))}) / scale
