"""Koç's mixed-radix conversion, pipelined on a ring of ranks.

A rank's primes together are one radix, so any numbers of primes and ranks fit. While a rank
appends its digit to one batch of numbers, the rank before it is at the next batch.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from functools import partial

from sympy_cones.parallel import Job
from sympy_cones.parallel.mpi.team import RankTeam
from sympy_cones.symbolic.modular import MixedRadixStage

from .matrix import Doubles

BATCHES_PER_RANK = 4

Convert = Callable[[Job, Sequence[int], Doubles], tuple[list[int], int]]


def _stage(
    convert: Convert, primes: Sequence[int], residues: Doubles, job: Job, team: RankTeam
) -> tuple[list[int], int]:
    count = residues.shape[1]
    own, modulus = convert(job, primes, residues) if primes else ([0] * count, 1)
    moduli = team.allgather(modulus)
    stage = MixedRadixStage(math.prod(moduli[: team.rank]), modulus)
    step, following = 1 + count // (BATCHES_PER_RANK * team.size), (team.rank + 1) % team.size
    for start in range(0, count, step):
        batch = own[start : start + step]
        earlier = team.next_message() if team.rank else itertools.repeat(0)
        team.send(following, list(map(stage.extend, earlier, batch)))
    finished = (team.next_message() for _ in range(0, count, step) if team.rank == 0)
    return list(itertools.chain.from_iterable(finished)), math.prod(moduli)


def convert_on_ring(
    job: Job, convert: Convert, primes: Sequence[int], residues: Doubles
) -> tuple[list[int], int]:
    """A number for each column of residues, and the modulus. ``convert`` does so on one rank."""
    cuts = [len(primes) * rank // job.ranks() for rank in range(job.ranks() + 1)]
    shares = itertools.starmap(slice, itertools.pairwise(cuts))
    found: tuple[list[int], int] = job.on_ranks(
        [partial(_stage, convert, primes[s], residues[s]) for s in shares]
    )[0]
    return found
