"""Real roots of polynomials over Q, their order, and short fractions between them."""

from functools import cmp_to_key

from flint import fmpq, fmpz, fmpz_poly

from ..roots.factors import irreducible_factors, squarefree_part
from ..roots.real import Algebraic, RealNumber
from .budget import Budget

Number = fmpq | RealNumber  # the second is irrational here

# Below this degree FLINT's factoring is too quick to need stopping, even with long coefficients.
PLAIN_DEGREE = 12
ROOT_WORK = 3e-5


def _simplest(low: fmpq, high: fmpq) -> fmpq:
    """The fraction with the least denominator strictly between 0 ≤ low < high."""
    p, q, r, s = map(fmpz, (1, 0, 0, 1))
    while True:
        whole = low.floor()
        if whole + 1 < high:
            return fmpq(p * (whole + 1) + r, q * (whole + 1) + s)
        p, q, r, s = p * whole + r, q * whole + s, p, q
        if low == whole:
            last = (1 / (high - whole)).floor() + 1
            return fmpq(p * last + r, q * last + s)
        low, high = 1 / (high - whole), 1 / (low - whole)


def _ends(number: Number) -> tuple[fmpq, fmpq]:
    return (number, number) if isinstance(number, fmpq) else number.near


class Numbers:
    """Each irrational number is made once, so equal ones are identical."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._roots: dict[tuple[int, ...], list[RealNumber]] = {}
        self._factors: dict[tuple[int, ...], list[fmpz_poly]] = {}
        self.key = cmp_to_key(self.compare)

    def _of_irreducible(self, polynomial: fmpz_poly) -> list[Number]:
        if (degree := polynomial.degree()) == 1:
            return [fmpq(-polynomial[0], polynomial[1])]
        if (key := tuple(map(int, polynomial.coeffs()))) not in self._roots:
            self._roots[key] = RealNumber.roots_of(self._budget.job, polynomial)
            self._budget.spend(ROOT_WORK * degree * (1 + degree * polynomial.height_bits() / 5000))
        return [*self._roots[key]]

    def named(self, number: Algebraic) -> Number:
        return self._of_irreducible(fmpz_poly(list(number.polynomial)))[number.rank]

    def roots(self, polynomial: fmpz_poly) -> list[Number]:
        """The distinct real ones, ascending."""
        if (degree := polynomial.degree()) < 2:
            return self._of_irreducible(polynomial) if degree == 1 else []
        if degree < PLAIN_DEGREE:
            factors = [factor for factor, _ in polynomial.factor()[1]]
        else:
            if (key := tuple(map(int, polynomial.coeffs()))) not in self._factors:
                self._budget.spend(1e-6 * degree**2 * (1 + polynomial.height_bits() / 500))
                self._factors[key] = irreducible_factors(
                    self._budget.job, squarefree_part(polynomial)
                )
            factors = self._factors[key]
        found = [root for factor in factors for root in self._of_irreducible(factor)]
        return found if len(factors) == 1 else sorted(found, key=self.key)

    def _narrow(self, *numbers: Number) -> None:
        widest = max(numbers, key=lambda number: _ends(number)[1] - _ends(number)[0])
        assert isinstance(widest, RealNumber)
        widest.narrow(self._budget.job)
        self._budget.spend(ROOT_WORK * widest.polynomial.degree())

    def compare(self, a: Number, b: Number) -> int:
        if a is b:
            return 0
        if type(a) is fmpq is type(b):
            return (a > b) - (a < b)
        while True:
            (a_low, a_high), (b_low, b_high) = _ends(a), _ends(b)
            if a_high <= b_low:
                return -1
            if b_high <= a_low:
                return 1
            self._narrow(a, b)

    def between(self, a: Number | None, b: Number | None) -> fmpq:
        """A short fraction strictly between a < b. None is infinite."""
        ends = [number for number in (a, b) if number is not None]
        while len(ends) == 2 and _ends(ends[0])[1] >= _ends(ends[1])[0]:
            self._narrow(*ends)
        low, high = None if a is None else _ends(a)[1], None if b is None else _ends(b)[0]
        if low is not None and low >= 0:
            return _simplest(low, low + 2 if high is None else high)
        if high is not None and high <= 0:
            return -_simplest(-high, 2 - high if low is None else -low)
        return fmpq()
