"""Common factors of polynomials over Z[i], for which FLINT has no gcd.

Modulo a prime with a square root r of −1, the images under i → r and i → −r have gcds. Their sum
and difference give the real and imaginary parts, and exact division confirms them.
"""

import itertools
from collections.abc import Sequence
from functools import reduce
from typing import Any

import gmpy2
from flint import fmpz, fmpz_mod_mpoly_ctx, fmpz_mpoly

from sympy_cones.parallel.control import check_current

Gaussian = tuple[fmpz_mpoly, fmpz_mpoly]  # real and imaginary part

FIRST_PRIME_BITS = 62


def _times_conjugate(a: tuple[Any, Any], b: tuple[Any, Any]) -> tuple[Any, Any]:
    return a[0] * b[0] + a[1] * b[1], a[1] * b[0] - a[0] * b[1]


def _integer_gcd(a: tuple[int, int], b: tuple[int, int]) -> tuple[int, int]:
    while norm := b[0] ** 2 + b[1] ** 2:
        x, y = ((2 * part + norm) // (2 * norm) for part in _times_conjugate(a, b))
        a, b = b, (a[0] - x * b[0] + y * b[1], a[1] - x * b[1] - y * b[0])
    return a


def _candidate(row: Sequence[Gaussian], prime: int) -> Gaussian | None:
    """The gcd over Q(i) with the first entry's leading coefficient, if the prime is long enough."""
    ring, lead = row[0][0].context(), int(row[0][0].leading_coefficient())
    if lead % prime == 0:
        return None
    images, root = fmpz_mod_mpoly_ctx.get(ring.names(), prime, "lex"), fmpz(prime - 1).sqrtmod(prime)
    commons = [images.constant(0)] * 2
    for entry in row:
        check_current()
        real, imaginary = (images.from_dict(part.to_dict()) for part in entry)
        commons = [g.gcd(real + r * imaginary) for g, r in zip(commons, (root, -root), strict=True)]
        if commons[0].is_one() and commons[1].is_one():
            break
    plus, minus = commons
    if plus.monomial(0) != minus.monomial(0):
        return None
    parts = (plus + minus) * lead * pow(2, -1, prime), (plus - minus) * lead * pow(2 * int(root), -1, prime)
    half = prime // 2
    real, imaginary = (
        ring.from_dict({m: (int(c) + half) % prime - half for m, c in part.terms()}) for part in parts
    )
    return real, imaginary


def _quotients(row: Sequence[Gaussian], divisor: Gaussian) -> list[Gaussian] | None:
    """An integer multiple of them, or None unless the divisor divides each entry over Q(i)."""
    norm, found = (divisor[0] ** 2 + divisor[1] ** 2).primitive()[1], []
    for entry in row:
        check_current()
        (real, rest), (imaginary, other) = (divmod(p, norm) for p in _times_conjugate(entry, divisor))
        if rest or other:
            return None
        found.append((real, imaginary))
    return found


def _normalised(row: list[Gaussian]) -> list[Gaussian]:
    """Without a common factor in Z[i], and with the leading coefficient in the first quadrant."""
    common = gmpy2.gcd(*(int(part.content()) for entry in row for part in entry))
    row = [(real / int(common), imaginary / int(common)) for real, imaginary in row]
    terms = [(real.to_dict(), imaginary.to_dict()) for real, imaginary in row]
    values = [(int(x.get(m, 0)), int(y.get(m, 0))) for x, y in terms for m in sorted(x | y)[::-1]]
    content = reduce(_integer_gcd, values)
    while not ((lead := _times_conjugate(values[0], content))[0] > 0 and lead[1] >= 0):
        content = -content[1], content[0]
    norm = content[0] ** 2 + content[1] ** 2
    return [(x / norm, y / norm) for x, y in (_times_conjugate(entry, content) for entry in row)]


def gaussian_primitive(
    row: Sequence[dict[Any, fmpz_mpoly]], real_lead: bool
) -> list[dict[Any, fmpz_mpoly]]:
    """The entries over their gcd. Each holds its parts under (0,) and (1,); the first is real.

    With ``real_lead`` its leading coefficient stays real, and a constant factor may be left.
    """
    zero = 0 * row[0][0,]
    pairs = [(entry.get((0,), zero), entry.get((1,), zero)) for entry in row]
    for doublings in itertools.count():
        prime = gmpy2.next_prime(1 << (FIRST_PRIME_BITS << doublings))
        while prime % 4 != 1:
            prime = gmpy2.next_prime(prime)
        if (divisor := _candidate(pairs, int(prime))) and (found := _quotients(pairs, divisor)):
            break
    return [{(0,): real, (1,): imaginary} for real, imaginary in (found if real_lead else _normalised(found))]
