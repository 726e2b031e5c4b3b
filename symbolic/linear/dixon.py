"""Dixon's p-adic lifting: one inverse modulo p, then a digit of X for two products.

Each worker lifts modulo a prime of its own, and the Chinese remainder theorem joins the powers.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice, zip_longest
from typing import NamedTuple

import gmpy2
import numpy as np

from sympy_cones.parallel import Job, LimitError, require_memory
from sympy_cones.symbolic.modular import RemainderTree, each

from . import costs
from .congruence import ROUND_SECONDS
from .elimination import invert
from .hadamard import Bounds
from .lifting import LARGEST_SIZE, lift
from .limbs import multiply
from .matrix import (
    DIGIT_BLOCK,
    PRIME_BITS,
    Doubles,
    IntegerMatrix,
    Quotient,
    shared_sums,
    weight_limbs,
)
from .reconstruction import reconstruct_vector, scaled_residue


class Lane(NamedTuple):
    """After s steps, A·(the digits so far) + prime**s · residual = B."""

    prime: int
    inverse: Doubles
    residual: Doubles


def _invert(a: Doubles, size: int, job: Job, prime: int) -> Doubles | None:
    return invert(job, a, size, prime)


def _lift(a: Doubles, job: Job, order: tuple[Lane, int]) -> tuple[Doubles, Doubles]:
    lane, steps = order
    residual = np.array(lane.residual)
    return lift(job, a, lane.inverse, residual, lane.prime, steps), residual


def _join_pairs(radices: Sequence[int], level: Sequence[int]) -> int:
    for radix in radices:
        pairs = zip_longest(level[::2], level[1::2], fillvalue=0)
        level = [low + radix * high for low, high in pairs]
    return level[0]


def from_digits(job: Job, digits: Doubles, prime: int) -> list[int]:
    """Σ digits[i]·prime**i for each column: blocks of digits first, then pairs of blocks."""
    powers = [1]
    while len(powers) < min(len(digits), DIGIT_BLOCK):
        powers.append(powers[-1] * prime)
    weights = weight_limbs(job, powers)
    blocks = (digits[start : start + DIGIT_BLOCK] for start in range(0, len(digits), DIGIT_BLOCK))
    sums = [shared_sums(job, block, weights[: len(block)]) for block in blocks]
    if len(sums) == 1:
        return sums[0]
    radices = [gmpy2.mpz(powers[-1] * prime)]
    while 1 << len(radices) < len(sums):
        radices.append(radices[-1] ** 2)
    join = partial(_join_pairs, radices)
    return each(job, join, list(zip(*sums, strict=True)), len(digits) * PRIME_BITS // 2)


class Lifting:
    """A nonsingular system, solved modulo growing powers of a few primes."""

    def __init__(
        self, job: Job, a: IntegerMatrix, b: IntegerMatrix, bounds: Bounds, source: Iterator[int]
    ) -> None:
        if a.height > LARGEST_SIZE:
            raise LimitError(f'lifting takes {LARGEST_SIZE:,} unknowns at most: use method="crt"')
        self._job, self._a, self._b, self._bounds = job, a, b, bounds
        # Fractions within the bounds differ modulo more than twice the bounds' product.
        self.enough_bits = sum(bounds) + 1
        seconds = self.enough_bits / PRIME_BITS * costs.one_digit(a, b)
        self._lanes = self._open_lanes(job.workers(seconds), source)
        self._digits: list[list[Doubles]] = [[] for _ in self._lanes]
        self._steps = 0
        # The ranks are sent a task only once, and this one holds the matrix.
        self._lift = partial(_lift, a.limbs)

    def _open_lanes(self, count: int, source: Iterator[int]) -> list[Lane]:
        a, b = self._a, self._b
        length = max(a.length, b.length)
        require_memory(16 * count * a.height * (a.height + length * b.width), "lifting")
        residual = np.zeros((length, b.height * b.width))
        residual[: b.length] = b.limbs
        lanes: list[Lane] = []
        while len(lanes) < count:
            primes = list(islice(source, count - len(lanes)))
            seconds = len(primes) * costs.inverting(a.height)
            inverses = self._job.map(partial(_invert, a.limbs, a.height), primes, seconds)
            pairs = zip(primes, inverses, strict=True)
            lanes += [Lane(p, inverse, residual) for p, inverse in pairs if inverse is not None]
        return lanes

    def _powers(self) -> list[int]:
        return [gmpy2.mpz(lane.prime) ** self._steps for lane in self._lanes]

    def extend(self, bits: int) -> None:
        """Make the modulus exceed 2**bits."""
        job, count = self._job, len(self._lanes)
        seconds = costs.one_digit(self._a, self._b)
        while (reached := sum(power.bit_length() - 1 for power in self._powers())) < bits:
            job.report("bits of the modulus", reached, self.enough_bits)
            steps = 1 + min((bits - reached) // (PRIME_BITS * count), int(ROUND_SECONDS / seconds))
            require_memory(16 * count * steps * self._b.height * self._b.width, "the solution")
            orders = [(lane, steps) for lane in self._lanes]
            lifted = job.map(self._lift, orders, count * steps * seconds)
            for i, (digits, residual) in enumerate(lifted):
                self._digits[i].append(digits)
                self._lanes[i] = self._lanes[i]._replace(residual=residual)
            self._steps += steps

    def _residues(self, chosen: Callable[[Doubles], Doubles]) -> tuple[list[int], int]:
        """The numbers whose digits are ``chosen`` from those of X, and the modulus."""
        expansions = [
            from_digits(self._job, np.concatenate(list(map(chosen, digits))), lane.prime)
            for lane, digits in zip(self._lanes, self._digits, strict=True)
        ]
        tree, x = RemainderTree(self._powers()), expansions[0]
        if len(expansions) > 1:
            parts = list(zip(*expansions, strict=True))
            x = each(self._job, tree.combine, parts, tree.modulus.bit_length())
        return x, gmpy2.mpz(tree.modulus)

    def combinations(self, weights: Doubles) -> tuple[list[int], int]:
        """For each column of weights, that sum of the entries of X; and the modulus."""
        # A sum of digits is too long for one, so its halves are evaluated apart.
        radix, count = 1 << PRIME_BITS, weights.shape[1]
        halves, modulus = self._residues(
            lambda digits: np.hstack(np.divmod(multiply(digits, weights, 0), radix))
        )
        return [halves[k] * radix + halves[count + k] for k in range(count)], modulus

    def multiple(self, factor: int) -> tuple[list[int], int]:
        """The entries of factor·X, row by row and nearest to zero; and the modulus."""
        x, modulus = self._residues(np.asarray)
        times = partial(scaled_residue, gmpy2.mpz(factor), modulus)
        return each(self._job, times, x, modulus.bit_length()), modulus

    def solution(self) -> Quotient:
        """X, once the modulus has ``enough_bits``."""
        x, modulus = self._residues(np.asarray)
        bounds = 1 << self._bounds.adjugate, 1 << self._bounds.determinant
        numerators, denominator = reconstruct_vector(self._job, x, modulus, bounds)
        assert len(numerators) == len(x), "Cramer's rule gives a fraction within the bounds"
        return Quotient.from_entries(numerators, self._b.width, denominator)
