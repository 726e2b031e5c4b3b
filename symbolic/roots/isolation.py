"""The real roots of an irreducible polynomial: Descartes' rule isolates, and secants refine.

It is all exact, and in steps between which the job is polled.
"""

from collections.abc import Iterator
from itertools import pairwise

from flint import fmpq, fmpz, fmpz_poly

from sympy_cones.parallel import Job

Interval = tuple[fmpq, fmpq]  # its ends are dyadic

_PLUS_ONE = fmpz_poly([1, 1])


def _sign_changes(coefficients: list[fmpz]) -> int:
    return sum(a != b for a, b in pairwise(c > 0 for c in coefficients if c))


def _root_bits(coefficients: list[fmpz]) -> int:
    """Every root is below 2 to this power in size, by Fujiwara's bound."""
    *rest, lead = (int(c.bit_length()) for c in coefficients)
    return 1 + max(-((lead - 1 - bits) // k) for k, bits in enumerate(rest[::-1], 1) if bits)


def _stretched(coefficients: list[fmpz], bits: int) -> list[fmpz]:
    """A multiple of f(2**bits · x)."""
    base = max(0, -bits * (len(coefficients) - 1))
    return [c << (base + bits * k) for k, c in enumerate(coefficients)]


def _positive_roots(job: Job, coefficients: list[fmpz]) -> Iterator[Interval]:
    """Ascending. A piece holds f with its interval mapped to (0, 1); no root is rational."""
    if len(coefficients) < 3 or not _sign_changes(coefficients):
        return
    bits = _root_bits(coefficients)
    pending = [(_stretched(coefficients, bits), fmpq(0), fmpq(2) ** bits)]
    while pending:
        job.check()
        piece, low, width = pending.pop()
        changes = _sign_changes(fmpz_poly(piece[::-1])(_PLUS_ONE).coeffs())
        if changes == 1:
            yield low, low + width
        elif changes:
            left = _stretched(piece, -1)
            right = fmpz_poly(left)(_PLUS_ONE).coeffs()
            pending += [(right, low + width / 2, width / 2), (left, low, width / 2)]


class RealRoots:
    """Disjoint open intervals, ascending, around each root that is irrational."""

    def __init__(self, job: Job, polynomial: fmpz_poly) -> None:
        self._polynomial, coefficients = polynomial, polynomial.coeffs()
        mirrored = [-c if k % 2 else c for k, c in enumerate(coefficients)]
        negative = [(-high, -low) for low, high in _positive_roots(job, mirrored)]
        self._intervals = [*negative[::-1], *_positive_roots(job, coefficients)]
        self._gains = [2] * len(self._intervals)

    def __len__(self) -> int:
        return len(self._intervals)

    def meeting(self, least: fmpq, most: fmpq) -> list[int]:
        """The roots that may lie in a range, by what is known of them so far."""
        return [i for i, (low, high) in enumerate(self._intervals) if low < most and least < high]

    def interval(self, job: Job, index: int, precision: int) -> Interval:
        """Around a root, with ends that agree in that many bits.

        This is Abbott's quadratic refinement: the secant picks one of 2**gain parts, and each
        right guess doubles the gain.
        """
        f, (low, high), gain = self._polynomial, self._intervals[index], self._gains[index]
        values = None
        while (missing := self._missing_bits(low, high, precision)) > 0:
            job.check()
            below, above = values or (f(low), f(high))
            parts = fmpz(2) ** min(gain, missing)
            step = (high - low) / parts
            chosen = min(parts - 1, (parts * below / (below - above)).floor())
            left, right = low + chosen * step, low + (chosen + 1) * step
            at_left, at_right = f(left), f(right)
            if (at_left > 0) != (at_right > 0):
                low, high, values, gain = left, right, (at_left, at_right), 2 * min(gain, precision)
                continue
            middle = (low + high) / 2
            if ((value := f(middle)) > 0) == (below > 0):
                low, values = middle, (value, above)
            else:
                high, values = middle, (below, value)
            gain = max(1, gain // 2)
        self._intervals[index], self._gains[index] = (low, high), gain
        return low, high

    @staticmethod
    def _missing_bits(low: fmpq, high: fmpq, precision: int) -> int:
        share = max(abs(low), abs(high)) / (high - low)
        return precision - int(share.floor().bit_length())
