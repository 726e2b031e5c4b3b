"""Real roots that are simple and irrational: Descartes' rule isolates, and secants refine.

Each sign is exact or has a proved margin, and the job is polled between steps.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import gmpy2
import numpy as np
from flint import arb, fmpq, fmpz, fmpz_poly
from gmpy2 import mpz
from numpy.typing import NDArray

from sympy_cones.parallel import Job

from ..integers.packed import raised_limbs
from .balls import Evaluator, as_fraction, dyadic, precisions
from .bernstein import LIMB_BITS, halves, sign_changes
from .precision import at_precision

Interval = tuple[fmpq, fmpq]  # its ends are dyadic

SPARE_BITS = 64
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


def _exact_piece(coefficients: list[fmpz], start: int, bits: int) -> list[fmpz]:
    """Binomials times the Bernstein coefficients on (start, start + 1)·2**bits."""
    moved = _stretched(coefficients, bits)
    if start:
        moved = fmpz_poly(moved)(fmpz_poly([start, 1])).coeffs()
    return fmpz_poly(moved[::-1])(_PLUS_ONE).coeffs()[::-1]


def _rounded(piece: list[fmpz], spare: int) -> NDArray[np.int64]:
    """With that many bits of the values at the ends."""
    degree = len(piece) - 1
    shift = spare - min(piece[0].bit_length(), piece[-1].bit_length())
    scaled = (mpz(int(c << shift if shift > 0 else c >> -shift)) for c in piece)
    values = [c // gmpy2.comb(degree, k) for k, c in enumerate(scaled)]
    rows = raised_limbs(values, LIMB_BITS).astype(np.int64)
    rows[:, -1] -= 1 << LIMB_BITS - 1
    return rows


def _positive_roots(job: Job, coefficients: list[fmpz]) -> Iterator[Interval]:
    """Ascending; none is rational. A piece whose rounded signs are unclear is computed afresh."""
    if len(coefficients) < 3 or not (changes := _sign_changes(coefficients)):
        return
    if changes == 1:
        yield fmpq(0), fmpq(2) ** _root_bits(coefficients)
        return
    pending: list[tuple[int, int, Any, int]] = [(0, _root_bits(coefficients), None, SPARE_BITS)]
    while pending:
        job.check()
        start, bits, rows, spare = pending.pop()
        if rows is None or (count := sign_changes(rows)) is None:
            piece, spare = _exact_piece(coefficients, start, bits), 2 * spare
            if (count := _sign_changes(piece)) > 1:
                rows = _rounded(piece, spare + len(piece))
        if count == 1:
            yield start * fmpq(2) ** bits, (start + 1) * fmpq(2) ** bits
        elif count:
            left, right = halves(job, rows)
            pending += [(2 * start + 1, bits - 1, right, spare), (2 * start, bits - 1, left, spare)]


def accuracy(low: fmpq, high: fmpq) -> int:
    """The number of bits in which they agree."""
    return int((max(abs(low), abs(high)) / (high - low)).floor().bit_length())


def _around(number: fmpq, precision: int) -> Interval:
    scale = fmpz(1) << precision + number.q.bit_length() + 2
    return fmpq((number * scale).floor() - 1, scale), fmpq((number * scale).ceil() + 1, scale)


def _quadratic(polynomial: fmpz_poly, index: int, precision: int) -> Interval:
    """From the formula, which is far quicker than refining."""
    c, b, a = polynomial.coeffs() if polynomial[2] > 0 else (-polynomial).coeffs()
    bits = precision + 4
    while True:
        root = ((b * b - 4 * a * c) << 2 * bits).isqrt()
        start = (-b << bits) + (root if index else -root - 1)
        scale = 1 << a.bit_length() + 2
        low, high = start * scale // (2 * a), (start + 1) * scale // (2 * a) + 1
        if min(abs(low), abs(high)) >> precision + 1 > high - low:
            return fmpq(low, scale << bits), fmpq(high, scale << bits)
        bits *= 2


class RealRoots:
    """Disjoint open intervals, ascending, around the roots. Only a linear one may be rational."""

    def __init__(self, job: Job, polynomial: fmpz_poly) -> None:
        self._evaluate, coefficients = Evaluator(polynomial), polynomial.coeffs()
        if polynomial.degree() == 1:
            self._intervals = [_around(fmpq(-coefficients[0], coefficients[1]), 0)]
        elif polynomial.degree() == 2:
            indices = range(2 * (polynomial.discriminant() > 0))
            self._intervals = [_quadratic(polynomial, index, 6) for index in indices]
        else:
            mirrored = [-c if k % 2 else c for k, c in enumerate(coefficients)]
            positive = list(_positive_roots(job, coefficients))
            is_even = mirrored == coefficients
            negative = positive if is_even else list(_positive_roots(job, mirrored))
            self._intervals = [*((-high, -low) for low, high in negative[::-1]), *positive]
        self._gains, self.real_count = [2] * len(self._intervals), len(self._intervals)

    def __len__(self) -> int:
        return len(self._intervals)

    def meeting(self, ball: arb) -> list[int]:
        """The roots that may lie in it, by what is known of them so far."""
        if not ball.is_finite():
            return list(range(len(self)))
        middle, radius = as_fraction(ball.mid()), as_fraction(ball.rad())
        least, most = middle - radius, middle + radius
        return [k for k, (low, high) in enumerate(self._intervals) if low <= most and least <= high]

    def index(self, job: Job, enclosure: Callable[[int], arb]) -> int:
        """Of a number that is known to be a root, from its balls at each precision."""
        for bits in precisions(job):
            if len(near := self.meeting(enclosure(bits))) == 1:
                break
            for index in near:
                self.interval(job, index, bits)
        return near[0]

    def ball(self, job: Job, index: int, precision: int) -> arb:
        ends = map(dyadic, self.interval(job, index, precision + 2))
        ball: arb = at_precision(precision + 8, arb.union, *ends)
        return ball

    def interval(self, job: Job, index: int, precision: int) -> Interval:
        """Around a root, with ends that agree in that many bits.

        This is Abbott's quadratic refinement: the secant picks the nearest of 2**gain marks, its
        neighbour confirms the guess, and each right guess doubles the gain.
        """
        if (line := self._evaluate.polynomial).degree() == 1:
            return _around(fmpq(-line[0], line[1]), precision)
        (low, high), gain = self._intervals[index], self._gains[index]
        if line.degree() == 2 and accuracy(low, high) < precision:
            low, high = _quadratic(line, index, precision)
        values = None

        def f(point: fmpq) -> fmpq:
            """Of the right sign, and close enough for the next secant."""
            bits = min(2 * gain, missing) + 8
            near = precision - missing + min(gain, missing)
            return as_fraction(self._evaluate(job, dyadic(point), bits, near).mid())

        while (missing := precision - accuracy(low, high)) > 0:
            job.check()
            below, above = values or (f(low), f(high))
            parts = 1 << min(gain, missing)
            step = (high - low) / parts
            nearest = int((parts * below / (below - above) + fmpq(1, 2)).floor())
            mark = low + max(1, min(parts - 1, nearest)) * step
            for _ in range(2):
                value = f(mark)
                if (value > 0) == (below > 0):
                    low, below, mark = mark, value, mark + step
                else:
                    high, above, mark = mark, value, mark - step
                if high - low == step:
                    break
            gain = 2 * min(gain, precision) if high - low == step else max(1, gain // 2)
            values = below, above
        self._intervals[index], self._gains[index] = (low, high), gain
        return low, high
