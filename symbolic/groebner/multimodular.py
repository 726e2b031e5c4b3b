"""A basis over Q: learn at one prime, replay at others in parallel, and reconstruct."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice

from sympy_cones.parallel import Job, require_memory
from sympy_cones.symbolic.modular import random_primes

from .coefficients import WORD_BITS, Coefficients
from .polynomials import Polynomial
from .reconstruction import Reconstruction
from .steps import Support
from .trace import Learner, Trace, Unlucky, replay

# Each round adds this share of the primes so far, which bounds the work done in vain.
GROWTH = 0.125
# When more primes than this fail and they are the majority, the trace itself is to blame.
TOLERATED_FAILURES = 3


def _collect(job: Job, trace: Trace, images: Reconstruction, primes: Iterator[int]) -> None:
    """Replay in rounds until every polynomial is recovered."""
    failures, seconds_each = 0, trace.seconds
    task = partial(replay, trace)  # one object, so that ranks are sent it once
    while not images.advance(job):
        job.report("primes", len(images.primes))
        count = 1 + int(GROWTH * len(images.primes))
        workers = job.workers((count + 1) * seconds_each)
        batch = list(islice(primes, count + -count % workers))
        require_memory(4 * (len(batch) * len(trace.result) + workers * trace.room), "the images")
        results = job.map(task, batch, len(batch) * seconds_each)
        for prime, image in zip(batch, results, strict=True):
            if image is None:
                failures += 1
            else:
                images.add(prime, image)
        if failures > max(TOLERATED_FAILURES, len(images.primes)):
            raise Unlucky


def rational_basis(
    job: Job, start: Sequence[int], route: Callable[[Job, Coefficients], list[Support]]
) -> list[Polynomial]:
    """What ``route`` would compute over Q, from coefficients that begin with ``start``."""
    primes = random_primes(job.random, WORD_BITS)
    while True:
        learner = Learner(next(primes), next(primes), start, job.random.getrandbits(64))
        try:
            supports = route(job, learner)
            trace, witness = learner.trace(supports), learner.witness
            lengths = [len(support.monomials) for support in supports]
            images = Reconstruction(lengths, witness.prime, witness.values[trace.result])
            images.add(learner.prime, learner.values[trace.result])
            _collect(job, trace, images, primes)
        except Unlucky:
            continue
        numerators = images.numerators(job)
        return [Polynomial(s.monomials, c) for s, c in zip(supports, numerators, strict=True)]
