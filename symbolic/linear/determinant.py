"""The determinant, by congruences."""

import gmpy2
import numpy as np

from sympy_cones.parallel import Job
from sympy_cones.symbolic.modular import descending_primes

from . import costs, fraction_free
from .congruence import ModularSystem, combine, next_primes, product
from .general import solve
from .hadamard import hadamard_bounds
from .matrix import PRIME_BITS, IntegerMatrix, Rows
from .square import seconds_by_congruences, seconds_by_lifting

# For random matrices the cofactor of the divisor still needs up to a tenth of the primes.
DIVISOR_ADVANTAGE = 1.3
SIDE_BITS = 10


def _divisor(job: Job, a: IntegerMatrix, b: IntegerMatrix) -> int:
    """The denominator of A⁻¹ b: it divides det A, and for a random b is usually most of it."""
    solution = solve(job, a.rows, a.width, b.rows, 1, "dixon")
    return 0 if solution.free else solution.table.denominator


def _cofactor(job: Job, a: IntegerMatrix, divisor: int, bits: int) -> int:
    """det A / divisor, which is below 2**bits. A zero residue is as good as any other."""
    system = ModularSystem(job, a, IntegerMatrix(job, [()] * a.height, 0))
    source = (p for p in descending_primes(PRIME_BITS) if divisor % p)
    used: list[int] = []
    residues = []
    modulus = gmpy2.mpz(1)
    while (reached := modulus.bit_length() - 1) <= bits:
        job.report("bits of the modulus", reached, bits + 1)
        primes = next_primes(job, source, bits + 1 - reached, system.seconds_each)
        for p, d in zip(primes, system.solve(primes)[:, 0], strict=True):
            residues.append((int(d) * pow(divisor % p, -1, p) + p // 2) % p - p // 2)
        used += primes
        modulus *= product(primes)
    return combine(job, used, np.array(residues, float)[:, None])[0][0]


def determinant(job: Job, rows: Rows) -> int:
    """The determinant of a square matrix, guaranteed by Hadamard's bound."""
    job.check()
    if not rows:
        return 1
    a, no_sides = IntegerMatrix(job, rows, len(rows)), IntegerMatrix(job, [()] * len(rows), 0)
    if costs.prefer_fraction_free(a, no_sides):
        return fraction_free.determinant(job, rows, costs.fraction_free(a, no_sides))
    b = IntegerMatrix(job, [[job.random.getrandbits(SIDE_BITS)] for _ in rows], 1)
    bounds = hadamard_bounds(job, a, b)
    lifting = DIVISOR_ADVANTAGE * seconds_by_lifting(job, a, b, bounds)
    divisor = _divisor(job, a, b) if lifting < seconds_by_congruences(job, a, b, bounds) else 1
    if not divisor:
        return 0
    bits = bounds.determinant - divisor.bit_length() + 1
    return int(divisor * _cofactor(job, a, gmpy2.mpz(divisor), bits))
