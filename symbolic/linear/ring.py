"""Koç's mixed-radix conversion, pipelined on a ring of ranks.

A rank's primes together are one radix, so any numbers of primes and ranks fit. Each rank starts
one batch of the numbers, which goes once round the ring and gains a digit at every rank.
"""

from collections.abc import Callable, Sequence
from functools import partial

from sympy_cones.parallel import Job
from sympy_cones.parallel.mpi.team import RankTeam
from sympy_cones.symbolic.modular import MixedRadixStage, each

from .matrix import Doubles, nearest

Convert = Callable[[Job, Sequence[int], Doubles], tuple[list[int], int]]


def _share(count: int, rank: int, size: int) -> slice:
    return slice(count * rank // size, count * (rank + 1) // size)


def _stage(
    convert: Convert, primes: Sequence[int], residues: Doubles, job: Job, team: RankTeam
) -> tuple[list[int], int]:
    """The batch that ends here, which the next rank started."""
    count, size = residues.shape[1], team.size
    own, modulus = convert(job, primes, residues) if primes else ([0] * count, 1)
    moduli = team.allgather(modulus)
    batch, earlier = own[_share(count, team.rank, size)], 1
    for step in range(1, size):
        origin = (team.rank - step) % size
        earlier *= moduli[origin]
        pairs = list(zip(team.shift(batch), own[_share(count, origin, size)], strict=True))
        batch = _extended(job, pairs, earlier, modulus) if pairs else []
    total = earlier * modulus
    return nearest(job, batch, total), total


def _extended(job: Job, pairs: list[tuple[int, int]], earlier: int, modulus: int) -> list[int]:
    stage = MixedRadixStage(earlier, modulus)
    return each(job, lambda pair: stage.extend(*pair), pairs, modulus.bit_length())


def convert_on_ring(
    job: Job, convert: Convert, primes: Sequence[int], residues: Doubles
) -> tuple[list[int], int]:
    """The number nearest to zero for each column of residues, and the modulus.

    ``convert`` does so on one rank.
    """
    shares = [_share(len(primes), rank, job.ranks()) for rank in range(job.ranks())]
    ends = job.on_ranks([partial(_stage, convert, primes[s], residues[s]) for s in shares])
    return [number for batch, _ in (ends[-1], *ends[:-1]) for number in batch], ends[0][1]
