import math
import random
from itertools import islice

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from sympy_cones import LimitError
from sympy_cones.symbolic.modular import (
    RemainderTree,
    descending_primes,
    reconstruct_rational,
    short_fraction,
    single_radix_weights,
)


@pytest.mark.parametrize("bits", [2, 3, 10, 18])
def test_descending_primes_are_all_there_are(bits):
    expected = list(sympy.primerange(3, 2**bits))[::-1]
    primes = descending_primes(bits)
    assert list(islice(primes, len(expected))) == expected
    with pytest.raises(LimitError, match="more primes"):
        next(primes)


@given(st.integers(0, 2**200), st.integers(9, 30))
def test_both_conversions_recover_the_number(number, count):
    primes = list(islice(descending_primes(24), count))
    residues = [number % p for p in primes]
    weights, modulus = single_radix_weights(primes)
    assert sum(w * r for w, r in zip(weights, residues, strict=True)) % modulus == number
    assert RemainderTree(primes).combine(residues) == number


def test_reconstruction_against_brute_force():
    modulus = 1009
    for largest, below in [(22, 22), (100, 5), (1, 500)]:
        fractions = {
            n * pow(d, -1, modulus) % modulus: (n, d)
            for n in range(-largest, largest + 1)
            for d in range(1, below + 1)
            if math.gcd(n, d) == 1
        }
        for residue in range(modulus):
            assert reconstruct_rational(residue, modulus, (largest, below)) == fractions.get(
                residue
            )


def test_reconstruction_of_long_fractions():
    for _ in range(150):
        bounds = 2 ** random.randint(1, 4000), 2 ** random.randint(1, 4000)
        modulus = 65537 ** ((2 * math.prod(bounds)).bit_length() // 16 + 1)
        n, d = (random.randint(1, max(1, b >> random.choice([0, 0, 500]))) for b in bounds)
        n, d = random.choice([1, -1]) * n // math.gcd(n, d), d // math.gcd(n, d)
        assert reconstruct_rational(n * pow(d, -1, modulus), modulus, bounds) == (n, d)


def test_reconstruction_follows_plain_euclid_through_huge_quotients():
    for _ in range(200):
        modulus, residue = 1, 0
        for _ in range(random.choice([5, 300])):
            quotient = 1 + random.getrandbits(random.choice([0, 0, 0, 2, 2, 30, 60, 130]))
            modulus, residue = quotient * modulus + residue, modulus
        largest = random.getrandbits(random.randint(1, modulus.bit_length()))
        r0, r1, t0, t1 = modulus, residue % modulus, 0, 1
        while r1 > largest:
            r0, r1, t0, t1 = r1, r0 % r1, t1, t0 - r0 // r1 * t1
        expected = (r1 * t1 // abs(t1), abs(t1)) if math.gcd(r1, t1) == 1 else None
        assert reconstruct_rational(residue, modulus, (largest, modulus)) == expected


@pytest.mark.parametrize(("above", "below"), [(0, 0), (30, 0), (900, 0), (5000, 1500), (700, 700)])
def test_a_short_fraction_needs_little_more_than_its_own_bits(above, below):
    n, d = -(3 ** (above * 5 // 8)), 2**below
    modulus = 65537 ** ((above + below) // 14 + 3)
    assert short_fraction(n * pow(d, -1, modulus), modulus) == (n, d)
    assert short_fraction(random.randrange(2**9000), 65537**500) is None
