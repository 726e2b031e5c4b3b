"""Common factors of polynomials over Z[i], for which FLINT has no gcd.

Modulo a prime with a square root r of −1, the images under i → r and i → −r have gcds. Their sum
and difference give the real and imaginary parts, and exact division confirms them.
"""

import itertools
import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import gmpy2
from flint import fmpz, fmpz_mod_mpoly_ctx, fmpz_mpoly

from sympy_cones.parallel.control import check_current

# The real and imaginary part of a polynomial, and of an integer.
Gaussian = tuple[fmpz_mpoly, fmpz_mpoly]
Integer = tuple[int, int]

FIRST_PRIME_BITS = 62


def _times(a: tuple[Any, Any], b: tuple[Any, Any]) -> tuple[Any, Any]:
    return a[0] * b[0] - a[1] * b[1], a[1] * b[0] + a[0] * b[1]


def _over(a: tuple[Any, Any], b: Integer) -> tuple[Any, Any]:
    """Rounded down, where it is not exact."""
    (x, y), norm = _times(a, (b[0], -b[1])), b[0] ** 2 + b[1] ** 2
    return x // norm, y // norm


def _turned(a: Integer) -> Integer:
    """Its multiple by a unit that lies in the first quadrant."""
    while not (a[0] > 0 and a[1] >= 0):
        a = -a[1], a[0]
    return a


def _integer_gcd(a: Integer, b: Integer) -> Integer:
    while any(b):
        half = _times(b, (1, 1))
        x, y = _times(b, _over((2 * a[0] + half[0], 2 * a[1] + half[1]), (2 * b[0], 2 * b[1])))
        a, b = b, (a[0] - x, a[1] - y)
    return a


def _lead(a: Gaussian) -> Integer:
    top = max(part.monomial(0) for part in a if part)
    return int(a[0][top]), int(a[1][top])


def _content(*row: Gaussian) -> Integer:
    common, norms = (0, 0), 0
    for real, imaginary in row:
        x, y = real.to_dict(), imaginary.to_dict()
        for monomial in x.keys() | y.keys():
            value = int(x.get(monomial, 0)), int(y.get(monomial, 0))
            if (norms := math.gcd(norms, value[0] ** 2 + value[1] ** 2)) == 1:
                return 1, 0
            common = _integer_gcd(value, common)
    return _turned(common)


@cache
def _prime_and_root(bits: int) -> tuple[int, int]:
    prime = gmpy2.next_prime(1 << bits)
    while prime % 4 != 1:
        prime = gmpy2.next_prime(prime)
    return int(prime), int(fmpz(int(prime) - 1).sqrtmod(int(prime)))


def _candidate(row: Sequence[Gaussian], prime: int, root: int) -> Gaussian | None:
    """The gcd over Q(i) with the first entry's leading coefficient, if the prime is long enough."""
    ring, (x, y) = row[0][0].context(), _lead(row[0])
    if (x * x + y * y) % prime == 0:
        return None
    images = fmpz_mod_mpoly_ctx.get(ring.names(), modulus=prime)
    plus = minus = images.constant(0)
    for entry in row:
        check_current()
        real, imaginary = (images.from_dict(part.to_dict()) for part in entry)
        plus, minus = plus.gcd(real + root * imaginary), minus.gcd(real - root * imaginary)
        if plus.is_one() and minus.is_one():
            break
    if plus.monomial(0) != minus.monomial(0):
        return None
    plus, minus, half = plus * (x + root * y), minus * (x - root * y), prime // 2
    parts = (plus + minus) * pow(2, -1, prime), (plus - minus) * pow(2 * root, -1, prime)
    lifted = [{m: (int(c) + half) % prime - half for m, c in part.terms()} for part in parts]
    return ring.from_dict(lifted[0]), ring.from_dict(lifted[1])


def _quotients(row: Sequence[Gaussian], divisor: Gaussian) -> list[Gaussian] | None:
    """An integer multiple of them, or None unless the divisor divides each entry over Q(i)."""
    norm, found = (divisor[0] ** 2 + divisor[1] ** 2).primitive()[1], []
    for entry in row:
        check_current()
        (x, rest), (y, other) = (divmod(p, norm) for p in _times(entry, (divisor[0], -divisor[1])))
        if rest or other:
            return None
        found.append((x, y))
    return found


def coprime_over_field(row: Sequence[Gaussian]) -> list[Gaussian]:
    """A multiple with only constant common factors. The leading coefficient is real."""
    divisors = (_candidate(row, *_prime_and_root(FIRST_PRIME_BITS << k)) for k in itertools.count())
    return next(filter(None, (_quotients(row, divisor) for divisor in divisors if divisor)))


def coprime(row: Sequence[Gaussian]) -> list[Gaussian]:
    """The entries over their gcd, with the leading coefficient in the first quadrant."""
    row = coprime_over_field(row)
    lead = _lead(row[0])
    divisor = _over(lead, _turned(_over(lead, _content(*row))))
    return [_over(entry, divisor) for entry in row]


def without_denominators(row: Sequence[Gaussian]) -> list[Gaussian]:
    """The entries over the first, times the lcm of those fractions' denominators.

    The unit is the one that SymPy ends with. It takes the denominators in turn, and puts each, and
    the content and the primitive part of each gcd, into the first quadrant.
    """
    row = coprime(row)
    ring, lead = row[0][0].context(), (1, 0)
    common = one = ring.constant(1), ring.constant(0)
    for entry in row[1:]:
        below = coprime([row[0], entry])[0]
        is_complete = _turned(lead) == _lead(row[0]) and _degree(common) == _degree(row[0])
        excess = one if is_complete else coprime([below, common])[0]
        content = _content(common, below)
        rest = _turned(_over(_over(_lead(below), _lead(excess)), content))
        lead = _over(_times(lead, _lead(below)), _times(rest, content))
        common = _times(common, excess)
    return [_times(entry, _over(lead, _lead(row[0]))) for entry in row]


def _degree(a: Gaussian) -> int:
    return max(int(part.total_degree()) for part in a)
