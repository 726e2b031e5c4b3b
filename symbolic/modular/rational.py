"""Rational reconstruction."""

from collections.abc import Callable

import gmpy2

# Fewer bits than this are shed by plain division steps.
PLAIN_BITS = 300
# With these extra leading bits, the quotients of the leading parts are nearly always the true ones.
GUARD_BITS = 64


def reconstruct_rational(
    residue: int,
    modulus: int,
    bounds: tuple[int, int] | None = None,
    check: Callable[[], None] = lambda: None,
) -> tuple[int, int] | None:
    """The (n, d) with n ≡ residue·d, |n| ≤ N and 0 < d ≤ D, or None.

    It is unique if 2·N·D < modulus. The ``bounds`` (N, D) are sqrt(modulus / 2) unless given.
    ``check`` is called now and then, and may raise to stop the work.
    """
    largest, largest_denominator = bounds or (gmpy2.isqrt((modulus - 1) // 2),) * 2
    r0, r1 = gmpy2.mpz(modulus), gmpy2.mpz(residue) % modulus
    t0, t1 = gmpy2.mpz(0), gmpy2.mpz(1)
    if r1.bit_length() - largest.bit_length() > PLAIN_BITS:
        r0, r1, (_, t0, _, t1) = _euclid_down_to(r0, r1, largest.bit_length(), check)
    while r1 > largest:
        quotient, remainder = divmod(r0, r1)
        r0, r1, t0, t1 = r1, remainder, t1, t0 - quotient * t1
    if abs(t1) > largest_denominator or gmpy2.gcd(r1, t1) != 1:
        return None
    return (int(r1), int(t1)) if t1 > 0 else (int(-r1), int(-t1))


def _euclid_down_to(
    a: int, b: int, floor: int, check: Callable[[], None]
) -> tuple[int, int, tuple[int, int, int, int]]:
    """The last two remainders of more than ``floor`` bits, and the matrix that gives them.

    This is the half-gcd: the leading 2k bits decide the quotients that shed k bits.
    """
    s0, t0, s1, t1 = 1, 0, 0, 1
    half = (a.bit_length() - floor + 1) // 2
    while b.bit_length() > floor:
        if 2 * half > PLAIN_BITS and (shed := min(half, a.bit_length() - floor)) > GUARD_BITS:
            check()
            shift = max(0, a.bit_length() - 2 * shed - GUARD_BITS)
            goal = a.bit_length() - shed - shift
            _, _, (p, q, u, v) = _euclid_down_to(a >> shift, b >> shift, goal, check)
            c, d = p * a + q * b, u * a + v * b
            if c > d > 0 and d.bit_length() > floor:  # only true quotients leave c > d > 0
                a, b = c, d
                s0, t0, s1, t1 = p * s0 + q * s1, p * t0 + q * t1, u * s0 + v * s1, u * t0 + v * t1
        quotient, remainder = divmod(a, b)
        if remainder.bit_length() <= floor:
            break
        a, b = b, remainder
        s0, t0, s1, t1 = s1, t1, s0 - quotient * s1, t0 - quotient * t1
    return a, b, (s0, t0, s1, t1)
