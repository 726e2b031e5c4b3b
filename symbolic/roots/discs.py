"""All roots of an irreducible polynomial: doubles guess them, and Arb's balls prove the guess.

Some root lies within n·|f(z)/f′(z)| of any z. So n such discs that are disjoint hold one root each,
and that of a disc around a real point is real, being its own conjugate.
"""

import math
import operator
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from flint import acb, arb, fmpz, fmpz_poly
from numpy.typing import NDArray

from sympy_cones.parallel import Job, isolated

from .aberth import improved
from .balls import FIRST_PRECISION, Evaluator, as_fraction, precisions
from .portable import Portable
from .precision import at_precision

Nodes = NDArray[np.complex128]
# A ball around a number, from a job and a precision.
Enclosure = Callable[[Job, int], acb]

# FLINT's own isolation: an estimate for each square of the degree, and the degree up to which it
# is the quicker.
ISOLATION_SECONDS = 4e-5
SMALL_DEGREE = 16
# The squares of the roots must be far inside the range of doubles.
MOST_ROOT_BITS = 300
# A node that moves by less than this share of its size has arrived.
ARRIVED = 2.0**-46


def _flint_balls(polynomial: Portable[fmpz_poly], precision: int) -> Portable[list[acb]]:
    return Portable([root for root, _ in at_precision(precision, polynomial.value.complex_roots)])


def _first_nodes(polynomial: fmpz_poly) -> Nodes | None:
    """On circles, whose radii are the slopes of the Newton polygon."""
    hull: list[tuple[int, float]] = []
    for k, c in enumerate(map(int, polynomial.coeffs())):
        if c:
            height = math.log2(abs(c))
            while len(hull) > 1:
                (i, first), (j, second) = hull[-2:]
                if (second - first) * (k - i) > (height - first + 1e-6) * (j - i):
                    break
                hull.pop()
            hull.append((k, height))
    circles = []
    for (i, first), (j, second) in pairwise(hull):
        if abs(bits := (first - second) / (j - i)) > MOST_ROOT_BITS:
            return None
        turns = np.arange(j - i) / (j - i) + 0.618 * i + 0.11
        circles.append(2**bits * np.exp(2j * np.pi * turns))
    return np.concatenate(circles)


def _split(value: acb, lead: fmpz) -> tuple[complex, int]:
    """Their quotient, as a double and a power of 2."""
    value = at_precision(FIRST_PRECISION, operator.truediv, value, lead)
    mantissa, exponent = value.abs_upper().man_exp()
    shift = int(exponent + mantissa.bit_length())
    return complex(at_precision(FIRST_PRECISION, operator.mul, value, arb((1, -shift)))), shift


def _guess(job: Job, f: Evaluator) -> Nodes | None:
    """Each round starts from precise values, and so wins back some 40 bits that cancel."""
    if (nodes := _first_nodes(f.polynomial)) is None:
        return None
    lead, degree = f.polynomial.leading_coefficient(), len(nodes)
    values, shifts, moved = np.empty(degree, complex), np.empty(degree, int), np.ones(degree, bool)
    for _ in range(20 + degree // 4):
        job.report("complex roots", degree - int(moved.sum()), degree)
        for k in np.flatnonzero(moved).tolist():
            job.check()
            values[k], shifts[k] = _split(f(job, acb(complex(nodes[k])), 50), lead)
        better = improved(job, nodes, values, shifts)
        moved = abs(better - nodes) > ARRIVED * abs(nodes)
        if not moved.any():
            return better
        nodes = np.where(moved, better, nodes)
    return None


def _are_disjoint(balls: list[acb]) -> bool:
    """Sweeps them by their real parts."""
    spans = ((as_fraction(b.real.mid()), as_fraction(b.real.rad()), b) for b in balls)
    ends = sorted(((m - r, m + r, b) for m, r, b in spans), key=operator.itemgetter(0))
    near: list[tuple[Any, acb]] = []
    for low, high, ball in ends:
        near = [other for other in near if other[0] >= low]
        if any(ball.overlaps(other) for _, other in near):
            return False
        near.append((high, ball))
    return True


def _mirrored(ball: acb) -> acb:
    return ball.conjugate(exact=True)


class ComplexRoots:
    """Disjoint balls around the roots.

    The real ones come first, ascending. Then each upper root follows its conjugate.
    """

    def __init__(self, job: Job, polynomial: fmpz_poly) -> None:
        self.polynomial, self._flint_precision = polynomial, FIRST_PRECISION
        self._value, self._slope = Evaluator(polynomial), Evaluator(polynomial.derivative())
        guessed = self._from_guess(job) if polynomial.degree() > SMALL_DEGREE else None
        found = guessed or self._from_flint()
        self._balls = sorted((b for b in found if b.imag.is_zero()), key=lambda b: b.real.mid())
        self.real_count = len(self._balls)
        self._balls += [its for b in found if b.imag > 0 for its in (_mirrored(b), b)]
        self._cells = self._balls.copy()

    def __len__(self) -> int:
        return self.polynomial.degree()

    def _from_flint(self) -> list[acb]:
        size = 1 + (self.polynomial.height_bits() + self._flint_precision) / 500
        seconds = ISOLATION_SECONDS * len(self) ** 2 * size
        given = Portable(self.polynomial)
        return isolated(seconds, _flint_balls, given, self._flint_precision).value

    def _newton(self, job: Job, point: acb, accuracy: int) -> acb:
        """The step from a point that has about that many right bits."""
        above, below = (
            self._value(job, point, accuracy, accuracy),
            self._slope(job, point, accuracy),
        )
        step: acb = at_precision(accuracy, operator.truediv, above, below)
        return step

    def _square(self, centre: acb, step: acb) -> acb:
        """It holds a root, with room to spare."""
        radius = (step.abs_upper() * (2 * len(self))).upper()
        return acb(arb(centre.real, radius), arb(centre.imag, radius))

    def _from_guess(self, job: Job) -> list[acb] | None:
        if (nodes := _guess(job, self._value)) is None:
            return None
        is_real = abs(nodes.imag) < 16 * ARRIVED * abs(nodes)
        real, upper = nodes[is_real].real.tolist(), nodes[~is_real & (nodes.imag > 0)].tolist()
        squares = []
        for centre in map(acb, real + upper):
            job.check()
            squares.append(self._square(centre, self._newton(job, centre, 53)))
        above = squares[len(real) :]
        if len(real) + 2 * len(upper) != len(self) or not all(b.imag > 0 for b in above):
            return None
        if not (all(b.is_finite() for b in squares) and _are_disjoint(squares)):
            return None
        return [*(acb(square.real) for square in squares[: len(real)]), *above]

    def ball(self, job: Job, index: int, precision: int) -> acb:
        if index >= self.real_count and (index - self.real_count) % 2 == 0:
            return _mirrored(self.ball(job, index + 1, precision))
        while self._balls[index].rel_accuracy_bits() < precision:
            if not self._refined(job, index, precision):
                self._refine_all(precision)
        return self._balls[index]

    def _refined(self, job: Job, index: int, precision: int) -> bool:
        """By Newton's method, if that leads to a small square that meets no other root's."""
        ball, goal = self._balls[index], precision + 2 * len(self).bit_length() + 16
        centre, known = ball.mid(), max(8, ball.rel_accuracy_bits())
        for _ in range(goal.bit_length() + 2):
            job.check()
            step = self._newton(job, centre, min(known, goal // 2) + 16)
            if (square := self._square(centre, step)).rel_accuracy_bits() >= precision:
                others = (cell for k, cell in enumerate(self._cells) if k != index)
                if not self._cells[index].contains(square) and any(map(square.overlaps, others)):
                    return False
                self._balls[index] = acb(square.real) if index < self.real_count else square
                return True
            known = min(goal, 2 * max(8, square.rel_accuracy_bits() + len(self).bit_length()))
            centre = at_precision(known + 16, operator.sub, centre, step).mid()
            if not centre.is_finite():
                break
        return False

    def _refine_all(self, precision: int) -> None:
        self._flint_precision = max(precision, 2 * self._flint_precision)
        finer = self._from_flint()
        inside = [list(filter(cell.overlaps, finer)) for cell in self._cells]
        if all(len(its) == 1 for its in inside):
            self._balls = [its[0] for its in inside]

    def meeting(self, job: Job, ball: acb, precision: int) -> list[int]:
        """The roots that may lie in a ball. If there are several, they are refined."""
        near = [k for k, cell in enumerate(self._cells) if cell.overlaps(ball)]
        own = partial(self.ball, job, precision=precision)
        return near if len(near) == 1 else [k for k in near if own(k).overlaps(ball)]

    def index(self, job: Job, enclosure: Enclosure) -> int:
        """Of a number that is known to be a root."""
        near = (self.meeting(job, enclosure(job, bits), bits) for bits in precisions(job))
        return next(its[0] for its in near if len(its) == 1)
