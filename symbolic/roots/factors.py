"""Factors of integer polynomials, with quick proofs modulo primes that there are none."""

import gmpy2
from flint import fmpq_mpoly_ctx, fmpz, fmpz_poly, nmod_poly

from sympy_cones.parallel import Job, isolated

from ..groebner import Polynomial
from ..groebner.decomposition import factors_of
from ..groebner.polynomials import from_flint, to_flint, total_degree
from .portable import Portable

# Measured on dense polynomials of degree 200 to 1,000, over Z and modulo a small prime.
FACTORING_SECONDS = 1e-6
MODULAR_SECONDS = 1e-7
# From this degree on, the degrees of the factors modulo a few primes are tried first.
PATTERN_DEGREE = 40
# Until its factors may have this many bits, FLINT's own search costs little more.
PATTERN_BITS = 250
SMALL_PRIMES = [p for p in range(2, 100) if gmpy2.is_prime(p)]
MOST_IDLE_PRIMES = 4
# Repeated factors are sought only where that is quick.
MOST_SQUAREFREE_DEGREE = 200
MOST_SQUAREFREE_TERMS = 20_000


def as_univariate(polynomial: Polynomial) -> fmpz_poly:
    coefficients = [0] * (1 + max(polynomial.monomials)[0])
    for (exponent,), value in zip(*polynomial, strict=True):
        coefficients[exponent] = int(value)
    return fmpz_poly(coefficients)


def squarefree_part(polynomial: fmpz_poly) -> fmpz_poly:
    """Primitive, with a positive lead."""
    part = polynomial // polynomial.gcd(polynomial.derivative())
    return part // (part.content() if part.leading_coefficient() > 0 else -part.content())


def _is_small(polynomial: Polynomial) -> bool:
    degree, size = total_degree(polynomial), len(polynomial.monomials)
    return 1 < degree <= MOST_SQUAREFREE_DEGREE and size <= MOST_SQUAREFREE_TERMS


def distinct_factors(polynomial: Polynomial) -> list[Polynomial]:
    """Those of a small one, by rising degree."""
    found = factors_of(polynomial)[0] if _is_small(polynomial) else [polynomial]
    return sorted(found, key=total_degree)


def squarefree(job: Job, polynomial: Polynomial) -> Polynomial:
    """With the same zeros, and if it is small, without repeated factors."""
    job.check()
    if not _is_small(polynomial):
        return polynomial
    ring = fmpq_mpoly_ctx.get(("x", len(polynomial.monomials[0])), "degrevlex")
    repeated = whole = to_flint(polynomial, ring)
    for variable in range(ring.nvars()):
        if (repeated := repeated.gcd(whole.derivative(variable))).is_constant():
            return polynomial
    return from_flint(whole / repeated)


def _factor_degrees(coefficients: list[int], prime: int) -> list[int] | None:
    image = nmod_poly(coefficients, prime)
    if image.degree() < len(coefficients) - 1 or image.gcd(image.derivative()).degree():
        return None
    return [factor.degree() for factor, _ in image.factor()[1]]


def _is_eisenstein(coefficients: list[fmpz]) -> bool:
    """Some prime divides all but the lead, and the constant once."""
    common = gmpy2.gcd(*map(int, coefficients[:-1]))
    return any(common % p == 0 and coefficients[0] % (p * p) for p in SMALL_PRIMES)


def _is_irreducible(job: Job, polynomial: fmpz_poly) -> bool:
    """True if no degree is a sum of the factors' degrees at each of a few primes."""
    degree, coefficients = polynomial.degree(), polynomial.coeffs()
    possible, idle = (1 << degree) - 2, 0
    if _is_eisenstein(coefficients) or _is_eisenstein(coefficients[::-1]):
        return True
    for prime in SMALL_PRIMES if polynomial.height_bits() + degree > PATTERN_BITS else ():
        job.check()
        image = [int(c % prime) for c in coefficients]
        if degrees := isolated(MODULAR_SECONDS * degree**2, _factor_degrees, image, prime):
            sums = 1
            for own in degrees:
                sums |= sums << own
            idle = idle + 1 if possible & sums == possible else 0
            if not (possible := possible & sums) or idle > MOST_IDLE_PRIMES:
                break
    return not possible


def _factors(polynomial: Portable[fmpz_poly]) -> Portable[list[fmpz_poly]]:
    return Portable([factor for factor, _ in polynomial.value.factor()[1]])


def irreducible_factors(job: Job, polynomial: fmpz_poly) -> list[fmpz_poly]:
    """Of a squarefree, primitive polynomial with a positive lead."""
    degree = polynomial.degree()
    if degree >= PATTERN_DEGREE and _is_irreducible(job, polynomial):
        return [polynomial]
    seconds = FACTORING_SECONDS * degree**2 * (1 + polynomial.height_bits() / 500)
    return isolated(seconds, _factors, Portable(polynomial)).value


def has_no_rational_root(polynomial: fmpz_poly) -> bool:
    """True if it has none modulo some small prime, at infinity either."""
    for prime in SMALL_PRIMES:
        image = nmod_poly(polynomial, prime)
        if image.degree() == polynomial.degree() and all(map(image, range(prime))):
            return True
    return False
