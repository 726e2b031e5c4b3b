"""Rational reconstruction."""

import gmpy2


def reconstruct_rational(residue: int, modulus: int) -> tuple[int, int] | None:
    """The (n, d) with n ≡ residue·d and |n|, d ≤ sqrt(modulus / 2), or None. It is unique."""
    bound = gmpy2.isqrt((modulus - 1) // 2)
    r0, r1 = gmpy2.mpz(modulus), gmpy2.mpz(residue % modulus)
    t0, t1 = gmpy2.mpz(0), gmpy2.mpz(1)
    while r1 > bound:
        quotient, remainder = divmod(r0, r1)
        r0, r1, t0, t1 = r1, remainder, t1, t0 - quotient * t1
    if abs(t1) > bound or gmpy2.gcd(r1, t1) != 1:
        return None
    return (int(r1), int(t1)) if t1 > 0 else (int(-r1), int(-t1))
