"""Rational reconstruction."""

from collections.abc import Callable

import gmpy2

from .euclid import WIDE_BITS, cofactors

# Fewer bits than this are shed by plain division steps, and up to SPLIT_BITS by steps on words.
PLAIN_BITS = 16
SPLIT_BITS = 1500
# With these extra leading bits, the quotients of the leading parts are nearly always the true ones.
GUARD_BITS = 64
# What one step on words sheds. The rest of the two words is its guard.
WORD_BITS = 56
# A short fraction has this many bits fewer than one that a random residue has.
SPARE_BITS = 16
# It is looked for at this many lengths of the numerator, from the modulus's down to half of that.
LENGTHS = 8

# Two consecutive remainders, and their cofactors of the residue.
Remainders = tuple[int, int, int, int]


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
    _, r, _, t = _first_within(_start(residue, modulus), largest, check)
    return _fraction(r, t) if abs(t) <= largest_denominator else None


def short_fraction(
    residue: int, modulus: int, check: Callable[[], None] = lambda: None
) -> tuple[int, int] | None:
    """A guess, without bounds: (n, d) with n ≡ residue·d and |n|·d well below the modulus.

    An integer is found with half the modulus that equal bounds on n and d would need.
    """
    room, state = modulus.bit_length() - SPARE_BITS, _start(residue, modulus)
    for k in range(LENGTHS + 1 if room > 0 else 0):
        state = _, r, _, t = _first_within(state, 1 << room - room * k // (2 * LENGTHS), check)
        if r.bit_length() + t.bit_length() <= room:
            return _fraction(r, t)
    return None


def _start(residue: int, modulus: int) -> Remainders:
    return gmpy2.mpz(modulus), gmpy2.mpz(residue) % modulus, gmpy2.mpz(0), gmpy2.mpz(1)


def _fraction(r: int, t: int) -> tuple[int, int] | None:
    if gmpy2.gcd(r, t) != 1:
        return None
    return (int(r), int(t)) if t > 0 else (int(-r), int(-t))


def _first_within(state: Remainders, largest: int, check: Callable[[], None]) -> Remainders:
    """Euclid's algorithm, until the second remainder is at most ``largest``."""
    r0, r1, t0, t1 = state
    if r1.bit_length() - largest.bit_length() > PLAIN_BITS:
        r0, r1, (p, q, u, v) = _euclid_down_to(r0, r1, largest.bit_length(), check)
        t0, t1 = p * t0 + q * t1, u * t0 + v * t1
    while r1 > largest:
        quotient, remainder = divmod(r0, r1)
        r0, r1, t0, t1 = r1, remainder, t1, t0 - quotient * t1
    return r0, r1, t0, t1


def _leading_steps(a: int, b: int, shed: int, check: Callable[[], None]) -> tuple[int, ...]:
    """The matrix of the quotients that shed up to so many bits, as the leading bits have them."""
    length = a.bit_length()
    if 2 * shed <= SPLIT_BITS:
        shift = max(0, length - WIDE_BITS)
        return cofactors(int(a >> shift), int(b >> shift), length - min(shed, WORD_BITS) - shift)
    check()
    shift = max(0, length - 2 * shed - GUARD_BITS)
    return _euclid_down_to(a >> shift, b >> shift, length - shed - shift, check)[2]


def _euclid_down_to(
    a: int, b: int, floor: int, check: Callable[[], None]
) -> tuple[int, int, tuple[int, int, int, int]]:
    """The last two remainders of more than ``floor`` bits, and the matrix that gives them.

    This is the half-gcd: the leading 2k bits decide the quotients that shed k bits.
    """
    s0, t0, s1, t1 = 1, 0, 0, 1
    most = max(WORD_BITS, (a.bit_length() - floor + 1) // 2)
    while b.bit_length() > floor:
        p, q, u, v = _leading_steps(a, b, min(most, a.bit_length() - floor), check)
        c, d = p * a + q * b, u * a + v * b
        if q and c > d > 0 and d.bit_length() > floor:  # only true quotients leave c > d > 0
            a, b = c, d
            s0, t0, s1, t1 = p * s0 + q * s1, p * t0 + q * t1, u * s0 + v * s1, u * t0 + v * t1
        quotient, remainder = divmod(a, b)
        if remainder.bit_length() <= floor:
            break
        a, b = b, remainder
        s0, t0, s1, t1 = s1, t1, s0 - quotient * s1, t0 - quotient * t1
    return a, b, (s0, t0, s1, t1)
