"""Koç's congruence algorithm: d = det A and Z = adj(A) B modulo many primes, and X = Z / d."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice

import gmpy2
import numpy as np

from sympy_cones.parallel import Job, LimitError, require_memory
from sympy_cones.symbolic.modular import MixedRadixStage, RemainderTree, each, single_radix_weights

from . import costs
from .elimination import solve_modulo
from .hadamard import Bounds
from .limbs import multiply, scale_rows
from .matrix import (
    DIGIT_BLOCK,
    PRIME_BITS,
    Doubles,
    IntegerMatrix,
    Quotient,
    nearest,
    shared_sums,
    weight_limbs,
)
from .ring import convert_on_ring

# The product of all primes below 2^24 has 24.2 million bits.
MAX_MODULUS_BITS = 24_000_000
# Several tasks for each worker even out their speeds.
TASKS_PER_WORKER = 4
# The kernel reads the limbs once for this many primes.
TASK_PRIMES = 8
# A worker gets about this much between two updates of the progress bar.
ROUND_SECONDS = 2.0
# Up to here the two ways of joining take the same number of products.
MIXED_RADIX_BLOCKS = 3
FEW_NUMBERS = 16
# Measured, for each residue and prime.
CONVERSION_SECONDS = 2e-10


def _solve_each(a: Doubles, b: Doubles, size: int, job: Job, primes: Sequence[int]) -> Doubles:
    return solve_modulo(job, a, b, size, np.array(primes, float))


class ModularSystem:
    """A X = B, to be solved modulo round after round of primes."""

    def __init__(self, job: Job, a: IntegerMatrix, b: IntegerMatrix) -> None:
        self._job, self._entries = job, b.height * b.width
        # The ranks are sent a task only once, and this one holds the matrices.
        self._task = partial(_solve_each, a.limbs, b.limbs, a.height)
        self.seconds_each = costs.one_prime(a, b)

    def solve(self, primes: Sequence[int]) -> Doubles:
        """Step 1, in parallel: the row (d, Z) for each prime, or zeros if the prime divides d."""
        seconds = len(primes) * self.seconds_each
        workers = self._job.workers(seconds)
        each_worker = max(1, min(TASKS_PER_WORKER, len(primes) // (workers * TASK_PRIMES)))
        tasks = 1 if workers == 1 else min(len(primes), each_worker * workers)
        cuts = [len(primes) * i // tasks for i in range(tasks + 1)]
        shares = [primes[cuts[i] : cuts[i + 1]] for i in range(tasks)]
        require_memory(16 * len(primes) * self._entries, "the solution")
        return np.concatenate(self._job.map(self._task, shares, seconds))


def next_primes(job: Job, source: Iterator[int], bits: int, seconds_each: float) -> list[int]:
    """One round of primes towards a modulus that is longer by ``bits``."""
    if bits > MAX_MODULUS_BITS:
        raise LimitError(f"the congruence method ends at numbers of {MAX_MODULUS_BITS:,} bits")
    count = bits // PRIME_BITS + 1
    workers = job.workers(count * seconds_each)
    share = min(-(-count // workers), 1 + int(ROUND_SECONDS / seconds_each))
    return list(islice(source, workers * share))


def _join_in_turn(stages: Sequence[MixedRadixStage], residues: Sequence[int]) -> int:
    number = residues[0]
    for stage, residue in zip(stages, residues[1:], strict=True):
        number = stage.extend(number, residue)
    return number


def _mixed_radix(moduli: Sequence[int]) -> Callable[[Sequence[int]], int]:
    stages = [MixedRadixStage(math.prod(moduli[:k]), moduli[k]) for k in range(1, len(moduli))]
    return partial(_join_in_turn, stages)


def combine(job: Job, primes: Sequence[int], residues: Doubles) -> tuple[list[int], int]:
    """Step 2: the number nearest to zero for each column of residues, and the modulus."""
    seconds = residues.size * len(primes) * CONVERSION_SECONDS
    if job.ranks(seconds) > 1:
        return convert_on_ring(job, _convert, primes, residues)
    return _convert(job, primes, residues)


def _convert(job: Job, primes: Sequence[int], residues: Doubles) -> tuple[list[int], int]:
    """Each block of primes is converted by the single-radix formula. A few blocks are joined by
    mixed-radix conversion, which is quadratic, and more by a tree.
    """
    blocks, moduli = [], []
    # With few numbers the weights dominate, and they cost less for each prime in a short block.
    size = DIGIT_BLOCK if residues.shape[1] >= FEW_NUMBERS else DIGIT_BLOCK // 4
    for start in range(0, len(primes), size):
        block = slice(start, start + size)
        weights, modulus = single_radix_weights(primes[block])
        blocks.append(shared_sums(job, residues[block], weight_limbs(job, weights)))
        moduli.append(modulus)
    modulus = product(moduli)
    if len(blocks) == 1:
        return nearest(job, blocks[0], modulus), modulus
    join = (
        _mixed_radix(moduli) if len(moduli) <= MIXED_RADIX_BLOCKS else RemainderTree(moduli).combine
    )
    parts = list(zip(*blocks, strict=True))
    return nearest(job, each(job, join, parts, modulus.bit_length()), modulus), modulus


class Congruences:
    """A nonsingular system, solved modulo a growing product of primes."""

    def __init__(
        self, job: Job, a: IntegerMatrix, b: IntegerMatrix, bounds: Bounds, source: Iterator[int]
    ) -> None:
        self._job, self._width, self._source = job, b.width, source
        self._system = ModularSystem(job, a, b)
        self._primes: list[int] = []
        self._rounds: list[Doubles] = []
        self._modulus = gmpy2.mpz(1)
        # Step 0: the modulus must exceed twice d and twice each entry of Z.
        self.enough_bits = max(bounds) + 1

    def extend(self, bits: int) -> None:
        """Make the modulus exceed 2**bits. A prime that divides d is replaced."""
        job, system = self._job, self._system
        while (reached := self._modulus.bit_length() - 1) < bits:
            job.report("bits of the modulus", reached, self.enough_bits)
            primes = next_primes(job, self._source, bits - reached, system.seconds_each)
            residues = system.solve(primes)
            lucky = residues[:, 0] != 0
            self._rounds.append(residues if lucky.all() else residues[lucky])
            primes = np.array(primes)[lucky].tolist()
            self._primes += primes
            self._modulus *= product(primes)

    def _times(self, factor: int, z: Doubles) -> tuple[list[int], int]:
        """factor·z / d, where z has a row for each prime."""
        ds = (int(d) for residues in self._rounds for d in residues[:, 0].tolist())
        scales = [factor % p * pow(d, -1, p) % p for p, d in zip(self._primes, ds, strict=True)]
        scale_rows(z, np.array(scales, float), np.array(self._primes, float))
        return combine(self._job, self._primes, z)

    def combinations(self, weights: Doubles) -> tuple[list[int], int]:
        """For each column of weights, that sum of the entries of X; and the modulus."""
        padded = np.vstack([np.zeros_like(weights[:1]), weights])
        return self._times(1, np.concatenate([multiply(r, padded, 0) for r in self._rounds]))

    def multiple(self, factor: int) -> tuple[list[int], int]:
        """The entries of factor·X, row by row and nearest to zero; and the modulus."""
        return self._times(factor, np.concatenate([r[:, 1:] for r in self._rounds]))

    def solution(self) -> Quotient:
        """Step 3, once the modulus has ``enough_bits``."""
        (d, *z), _ = combine(self._job, self._primes, np.concatenate(self._rounds))
        return Quotient.from_entries(z, self._width, d)


def product(factors: Sequence[int]) -> int:
    """By halves, since a running product takes quadratic time."""
    if len(factors) <= DIGIT_BLOCK:
        result: int = gmpy2.mpz(math.prod(factors))
        return result
    middle = len(factors) // 2
    return product(factors[:middle]) * product(factors[middle:])
