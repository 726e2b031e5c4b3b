"""Polynomials over number fields, against their known factors."""

import itertools
import random

import pytest
from flint import fmpq_poly, fmpz_poly

from sympy_cones.parallel import Job
from sympy_cones.symbolic.real.fields import Field
from sympy_cones.symbolic.real.ring import Ring


def product(field, *factors):
    total = [fmpq_poly([1])]
    for factor in factors:
        found = [fmpq_poly()] * (len(total) + len(factor) - 1)
        for (i, a), (j, b) in itertools.product(enumerate(total), enumerate(factor)):
            found[i + j] = (found[i + j] + a * b) % field.modulus
        total = found
    return total


@pytest.mark.parametrize("power", [1, 2, 3])
def test_greatest_common_divisors(power):
    """Factors in a power of the variable make the degrees of remainders jump."""
    ring, rng = Ring(Job.serial(), 1), random.Random(power)
    field = Field.of(ring, 0, ring.numbers.roots(fmpz_poly([-1, -1, 0, 3]))[0])
    constants = [fmpq_poly(list(c)) for c in itertools.product(range(-1, 2), repeat=3)]
    for counts in itertools.product(range(3), range(4), range(4)):
        factors = (
            [c, *[fmpq_poly()] * (power - 1), fmpq_poly([1])]
            for c in rng.sample(constants, sum(counts))
        )
        common, first, second = (product(field, *itertools.islice(factors, k)) for k in counts)
        a = product(field, common, first, [fmpq_poly([1, 2])])
        b = product(field, common, second, [fmpq_poly([3, 0, 1])])
        assert field.gcd(a, b) == common
