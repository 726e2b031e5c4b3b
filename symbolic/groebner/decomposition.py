"""The minimal primes of an ideal over Q, after Gianni, Trager and Zacharias.

With a largest set of free variables as parameters, an ideal has finitely many solutions. A linear
form's minimal polynomial then either factors, which splits the ideal, or is irreducible of a degree
that counts all those solutions, which proves that they form one component. What the parameters
hide lies where a leading coefficient vanishes, and is decomposed in turn.
"""

import itertools
import math
from collections.abc import Iterator, Sequence

from flint import fmpq_mpoly_ctx

from sympy_cones.parallel import Job, LimitError, isolated

from .dimension import free_variables
from .engine import groebner_basis
from .fglm import standard_monomials
from .orders import Block, Monomial, shifted
from .polynomials import Polynomial, ReducedBasis, total_degree

MAX_DEGREE = 10**6
# A generous estimate, for each word of the coefficients and square of the degree.
FACTORING_SECONDS = 1e-7

Ideal = list[Polynomial]
Terms = dict[Monomial, int]


def _polynomial(terms: Terms) -> Polynomial:
    return Polynomial(list(terms), list(terms.values()))


def _factor(terms: Terms) -> list[tuple[Terms, int]]:
    """Over Q, since python-flint overflows when it sorts long factors over Z."""
    ring, found = fmpq_mpoly_ctx.get(("x", len(next(iter(terms)))), "degrevlex"), []
    for factor, power in ring.from_dict(terms).factor()[1]:
        scale = math.lcm(*(int(c.q) for c in factor.coeffs()))
        found.append(({tuple(map(int, m)): int(c * scale) for m, c in factor.terms()}, int(power)))
    return found


def factors_of(polynomial: Polynomial) -> tuple[Ideal, bool]:
    """The distinct irreducible factors, and whether they are proper ones."""
    terms = dict(zip(polynomial.monomials, map(int, polynomial.coefficients), strict=True))
    words = sum(1 + c.bit_length() // 64 for c in terms.values())
    seconds = FACTORING_SECONDS * (words + 20) * total_degree(polynomial) ** 2
    found = isolated(seconds, _factor, terms)
    return [_polynomial(factor) for factor, _ in found], sum(power for _, power in found) > 1


def _moved(ideal: Ideal, places: Sequence[int]) -> Ideal:
    return [Polynomial([tuple([m[k] for k in places]) for m in ms], cs) for ms, cs in ideal]


def _widened(ideal: Ideal) -> Ideal:
    return [Polynomial([(*m, 0) for m in ms], cs) for ms, cs in ideal]


def _leads(ideal: Ideal) -> list[Monomial]:
    return [polynomial.monomials[0] for polynomial in ideal]


class _Decomposition:
    """Variables keep their places; the one after them is for a linear form or an inverse."""

    def __init__(self, job: Job, count: int, parameters: int, certify: bool) -> None:
        self._job, self._count, self._certify = job, count, certify
        self._all, self._unknowns = list(range(count)), count - parameters
        self.guarantee = "proved"

    def _basis(self, ideal: Ideal, *blocks: list[int]) -> Ideal:
        places = [k for block in blocks for k in block]
        order = tuple(Block(len(block)) for block in blocks if block)
        found = groebner_basis(self._job, _moved(ideal, places), order, certify=self._certify)
        if found.guarantee != "proved":
            self.guarantee = found.guarantee
        return _moved(found.polynomials, sorted(range(len(places)), key=places.__getitem__))

    def _narrowed(self, wide: Ideal) -> Ideal:
        """The grevlex basis of the part without the extra variable."""
        basis = self._basis(wide, [self._count], self._all)
        return _moved([p for p in basis if not p.monomials[0][-1]], self._all)

    def _is_unit(self, polynomial: Polynomial) -> bool:
        return not any(any(m[: self._unknowns]) or any(m[self._count :]) for m in polynomial[0])

    def _holds(self, basis: Ideal, other: Ideal) -> bool:
        return _leads(self._basis(basis + other, self._all)) == _leads(basis)

    def _forms(self, bound: list[int]) -> Iterator[dict[int, int]]:
        """Each variable alone, whose polynomial shows any multiplicity, and then sums.

        Two solutions agree on only finitely many of the sums.
        """
        yield from ({k: 1} for k in reversed(bound))
        for base in itertools.count(2):
            yield {k: base**power for power, k in enumerate(bound)}

    def _parts(self, basis: Ideal, bound: list[int], free: list[int], degree: int) -> list[Ideal]:
        """Larger ideals that share out the solutions; none if those form one component."""
        one, forms = (0,) * (self._count + 1), self._forms(bound)
        while degree > 1:
            form = {shifted(one, k): c for k, c in (next(forms) | {self._count: -1}).items()}
            wide = self._basis([*_widened(basis), _polynomial(form)], bound, [self._count], free)
            inside = (p for p in wide if not any(p.monomials[0][k] for k in bound))
            minimal = min(inside, key=lambda p: p.monomials[0][-1])
            factors, are_proper = factors_of(minimal)
            if are_proper:
                given = [*_widened(basis), _polynomial(form)]
                return [self._narrowed([*given, f]) for f in factors if not self._is_unit(f)]
            if minimal.monomials[0][-1] == degree:
                break
        return []

    def _saturated(self, basis: Ideal, factors: Ideal) -> Ideal:
        for monomials, coefficients in factors:
            lifted = [*((*m, 1) for m in monomials), (0,) * (self._count + 1)]
            basis = self._narrowed([*_widened(basis), Polynomial(lifted, [*coefficients, -1])])
        return basis

    def _split(self, basis: Ideal) -> tuple[Ideal | None, list[Ideal]]:
        """Perhaps a prime, and larger ideals that have the rest of the solutions."""
        for member in reversed(basis):
            self._job.check()
            factors, are_proper = factors_of(member)
            if are_proper:
                return None, [[*basis, f] for f in factors if not self._is_unit(f)]
        if len(basis) < 2:
            return basis, []
        free = free_variables(_leads(basis), self._count, self._job.check)
        bound = [k for k in self._all if k not in free]
        blocked = self._basis(basis, bound, free) if free else basis
        leads = [tuple(lead[k] for k in bound) for lead in _leads(blocked)]
        if (standard := standard_monomials(self._job, leads, MAX_DEGREE)) is None:
            raise LimitError(f"a part of the ideal has a degree above {MAX_DEGREE:,}")
        if parts := self._parts(basis, bound, free, len(standard)):
            return None, parts
        vanishing = _leading_factors(blocked, bound) if free else []
        rest = [[*basis, f] for f in vanishing if not self._is_unit(f)]
        return self._saturated(basis, vanishing), rest

    def primes(self, ideal: Ideal) -> list[Ideal]:
        found: list[Ideal] = []
        pending, seen = [ideal], set()
        while pending:
            self._job.report("components", len(found), len(found) + len(pending))
            basis = self._basis(pending.pop(), self._all)
            key = tuple((tuple(ms), tuple(cs)) for ms, cs in basis)
            if key in seen or any(map(self._is_unit, basis)):
                continue
            seen.add(key)
            if not any(_may_hold(basis, p) and self._holds(basis, p) for p in found):
                prime, parts = self._split(basis)
                pending += parts
                if prime is not None:
                    found.append(prime)
        return self._minimal(found)

    def _minimal(self, primes: list[Ideal]) -> list[Ideal]:
        """A prime that holds another has a lower dimension, or is the same."""

        def dimension(prime: Ideal) -> int:
            return len(free_variables(_leads(prime), self._count, self._job.check))

        kept: list[Ideal] = []
        for prime in sorted(primes, key=dimension, reverse=True):
            if not any(_may_hold(prime, p) and self._holds(prime, p) for p in kept):
                kept.append(prime)
        return kept


def _may_hold(basis: Ideal, other: Ideal) -> bool:
    own = _leads(basis)
    return all(any(all(map(int.__le__, m, lead)) for m in own) for lead in _leads(other))


def _leading_factors(basis: Ideal, bound: list[int]) -> Ideal:
    """The irreducible factors of the leading coefficients, as polynomials in ``bound``."""
    found: dict[tuple[object, ...], Polynomial] = {}
    for monomials, coefficients in basis:
        top = [monomials[0][k] for k in bound]
        terms = {
            tuple(0 if k in bound else e for k, e in enumerate(m)): int(c)
            for m, c in zip(monomials, coefficients, strict=True)
            if [m[k] for k in bound] == top
        }
        found |= {(*f[0], *f[1]): f for f in factors_of(_polynomial(terms))[0]}
    return list(found.values())


def minimal_primes(
    job: Job, ideal: Ideal, count: int, parameters: int, certify: bool
) -> list[ReducedBasis]:
    """Grevlex bases, of falling dimension, in ``count`` variables that end with the parameters.

    Primes that hold a polynomial in the parameters alone may be left out, or not.
    """
    decomposition = _Decomposition(job, count, parameters, certify)
    primes = decomposition.primes(ideal)
    return [ReducedBasis(prime, decomposition.guarantee) for prime in primes]
