"""From a basis modulo many primes to the basis over Q.

Only each polynomial's common denominator takes rational reconstruction. Once all are known, the
numerators come from plain Chinese remaindering.
"""

import math
from collections.abc import Sequence
from functools import cached_property, partial
from itertools import accumulate, pairwise

import gmpy2
import numpy as np

from sympy_cones.parallel import Job, require_memory
from sympy_cones.symbolic.integers.packed import PackedIntegers
from sympy_cones.symbolic.linear.limbs import packed_sums
from sympy_cones.symbolic.linear.matrix import symmetric, weight_limbs
from sympy_cones.symbolic.modular import RemainderTree, reconstruct_rational

from .scaling import Gauge
from .steps import Words

# A fraction is put to the witness when it is this many bits shorter than the modulus.
MARGIN_BITS = 20
# Once a denominator is known, the next coefficient rarely adds a longer factor than this.
FACTOR_BITS = 64
# Primes per single-radix conversion, whose cost is quadratic in their number.
RADIX_PRIMES = 1024
# Finding a denominator takes up to twice the primes that its numerators then need.
FEWER_FROM = 64
FEWER_SHARE = 0.56
# Remaindering takes about this long per coefficient and prime.
RESIDUE_SECONDS = 5e-8


class Remainders:
    """Chinese remaindering of many columns of residues."""

    def __init__(self, job: Job, primes: Sequence[int], witness: int) -> None:
        self._recipe = primes, witness
        self._blocks, moduli = [], []
        for start in range(0, len(primes), RADIX_PRIMES):
            block = slice(start, start + RADIX_PRIMES)
            moduli.append(modulus := math.prod(primes[block]))
            # Digits come in 16-bit halves, so that the sums are exact in doubles.
            weights = [modulus // p << shift for p in primes[block] for shift in (0, 16)]
            gauge = Gauge(primes[block], modulus, witness, MARGIN_BITS)
            self._blocks.append((block, gauge, weight_limbs(job, [*weights, -modulus])))
        self._tree = RemainderTree(moduli)

    def __reduce__(self) -> tuple[object, ...]:
        return _remainders, self._recipe

    def __call__(self, job: Job, part: tuple[Words, int]) -> Sequence[int]:
        """For each column, the short number that has its residues times the factor."""
        residues, factor = part
        sums = [
            PackedIntegers(packed_sums(job, gauge.digits(residues[block], factor), limbs))
            for block, gauge, limbs in self._blocks
        ]
        if len(sums) == 1:
            return sums[0]
        numbers = []
        for parts in zip(*sums, strict=True):
            job.check()
            numbers.append(symmetric(self._tree.combine(parts), self._tree.modulus))
        return numbers


def _remainders(primes: Sequence[int], witness: int) -> Remainders:
    return Remainders(Job.serial(), primes, witness)


class Attempt:
    """The search for denominators with the primes at hand."""

    def __init__(self, job: Job, primes: Sequence[int], witness: int) -> None:
        self._job, self._primes, self._witness = job, primes, witness
        self._tree = RemainderTree(primes)
        self._modulus = gmpy2.mpz(self._tree.modulus)
        self._room = self._modulus >> (MARGIN_BITS + 1)

    @cached_property
    def _gauge(self) -> Gauge:
        return Gauge(self._primes, self._modulus, self._witness, MARGIN_BITS)

    def _own_denominator(self, column: Words, expected: int, known: int) -> int | None:
        """That of one coefficient, which is easier to find if it shares much with ``known``."""
        value, room = self._tree.combine(column.tolist()), self._room
        trials = [(known, 1 << FACTOR_BITS), (known, gmpy2.isqrt(room // known))]
        for scale, largest in dict.fromkeys([*trials, (1, gmpy2.isqrt(room))]):
            if not 0 < largest <= room:
                continue
            bounds = room // largest, largest
            if found := reconstruct_rational(value * scale, self._modulus, bounds, self._job.check):
                fraction = gmpy2.mpq(found[0], found[1] * scale)
                if (fraction.numerator - expected * fraction.denominator) % self._witness == 0:
                    return int(fraction.denominator)
        return None

    def _misfit(
        self, residues: Words, expected: Words, common: int, before: int | None = None
    ) -> int | None:
        """The last column that this denominator does not suit."""
        column = self._gauge.misfit(self._job, residues[:, :before], expected[:before], common)
        return None if column < 0 else column

    def denominator(
        self, residues: Words, expected: Words, hint: int, common: int
    ) -> tuple[int, bool]:
        """A polynomial's least common one and True, or else what the primes so far show of it.

        ``common`` is what fewer primes showed, or 0.
        """
        misfit = partial(self._misfit, residues, expected)
        column = misfit(common) if common else len(expected) - 1
        while column is not None:
            own = self._own_denominator(residues[:, column], int(expected[column]), common or hint)
            if own is None or (common and common % own == 0):
                return common, False
            common = gmpy2.lcm(common or 1, own)
            if (column := misfit(common, before=column)) is None:
                column = misfit(common)
        return common, True


class Reconstruction:
    """Collects images of a basis until they determine it.

    The witness's image adds nothing to the modulus, and must agree with every coefficient.
    """

    def __init__(self, lengths: Sequence[int], witness: int, witness_image: Words) -> None:
        self.primes: list[int] = []
        self.width = len(witness_image)
        self._images = np.empty((0, len(witness_image)), np.uint32)
        self._spans = [slice(*ends) for ends in pairwise([0, *accumulate(lengths)])]
        self._witness, self._expected = witness, witness_image
        self._denominators: list[int] = []  # from the last polynomial backwards
        self._part = 0  # of the next one

    def add(self, prime: int, image: Words) -> None:
        count = len(self.primes)
        if count == len(self._images):
            require_memory(4 * (2 * count + 8) * len(image), "the basis modulo its primes")
            old, self._images = self._images, np.empty((2 * count + 8, len(image)), np.uint32)
            self._images[:count] = old
        self._images[count] = image
        self.primes.append(prime)

    def advance(self, job: Job) -> bool:
        """Find denominators up to the first that takes more primes. True when none is left.

        Those of small polynomials come first, since they tend to divide the later ones.
        """
        attempt, found = Attempt(job, self.primes, self._witness), self._denominators
        for span in self._spans[::-1][len(found) :]:
            residues, hint = self._images[: len(self.primes), span], found[-1] if found else 1
            self._part, is_whole = attempt.denominator(
                residues, self._expected[span], hint, self._part
            )
            if not is_whole:
                return False
            found.append(self._part)
            self._part = 0
        return True

    def _shortest(self, job: Job, whole: bool) -> dict[int, list[int]]:
        """The polynomials, by the number of primes that they need, given their denominators."""
        counts = [len(self.primes)]
        while not whole and counts[0] >= FEWER_FROM:
            counts.insert(0, int(FEWER_SHARE * counts[0]))
        moduli = {count: math.prod(self.primes[:count]) for count in counts[:-1]}
        gauges = {
            k: Gauge(self.primes[:k], m, self._witness, MARGIN_BITS) for k, m in moduli.items()
        }
        groups: dict[int, list[int]] = {}
        for number, (span, below) in enumerate(
            zip(self._spans, self._denominators[::-1], strict=True)
        ):
            enough = (
                count
                for count, gauge in gauges.items()
                if below < moduli[count]
                and gauge.misfit(job, self._images[:count, span], self._expected[span], below) < 0
            )
            groups.setdefault(next(enough, counts[-1]), []).append(number)
        return groups

    def numerators(self, job: Job, whole: bool = False) -> list[Sequence[int]]:
        """Each polynomial's primitive integer coefficients. ``whole`` uses every prime."""
        require_memory((4 * len(self.primes) + 64) * self.width, "the basis over Q")
        found: dict[int, Sequence[int]] = {}
        for count, numbers in self._shortest(job, whole).items():
            parts = [
                (self._images[:count, self._spans[k]], self._denominators[~k]) for k in numbers
            ]
            seconds = RESIDUE_SECONDS * sum(residues.size for residues, _ in parts)
            spread = job.map if job.ranks(seconds) > 1 else job.share
            task = Remainders(job, self.primes[:count], self._witness)
            found.update(zip(numbers, spread(task, parts, seconds), strict=True))
        return [found[k] for k in range(len(found))]
