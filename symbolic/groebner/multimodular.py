"""A basis over Q: learn at one prime, replay at others in parallel, and reconstruct."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from sympy_cones.parallel import Job, require_memory
from sympy_cones.symbolic.modular import random_primes

from .coefficients import WORD_BITS, Coefficients
from .polynomials import Polynomial
from .reconstruction import Reconstruction
from .steps import Support, Words
from .trace import Learner, Unlucky, replay

Route = Callable[[Job, Coefficients], list[Support]]
Image = tuple[int, Words]  # with its prime

# Each round adds this share of the primes so far, which bounds the work done in vain.
GROWTH = 0.125
# When more primes than this fail and they are the majority, the trace itself is to blame.
TOLERATED_FAILURES = 3


class Source(NamedTuple):
    """``image(job, prime)`` is None at an unlucky prime. Ranks are sent it once."""

    image: Callable[[Job, int], Words | None]
    seconds: float  # for one prime
    room: int  # the words that it works in
    holds_gil: bool = False  # so much of the time that threads would only wait for each other


def collect(
    job: Job, source: Source, images: Reconstruction, primes: Iterator[int], least: int = 0
) -> None:
    """Take images in rounds, ``least`` of them or more, until every polynomial is recovered."""
    failures = 0
    while len(images.primes) < least or not images.advance(job):
        job.report("primes", len(images.primes))
        count = max(1 + int(GROWTH * len(images.primes)), least - len(images.primes))
        workers = job.workers((count + 1) * source.seconds)
        batch = list(islice(primes, count + -count % workers))
        require_memory(4 * (len(batch) * images.width + workers * source.room), "the images")
        seconds = len(batch) * source.seconds
        results = job.map(source.image, batch, seconds, holds_gil=source.holds_gil)
        for prime, image in zip(batch, results, strict=True):
            if image is None:
                failures += 1
            else:
                images.add(prime, image)
        if failures > max(TOLERATED_FAILURES, len(images.primes)):
            raise Unlucky


def reconstructed(
    job: Job,
    source: Source,
    primes: Iterator[int],
    lengths: Sequence[int],
    witness: Image,
    known: Sequence[Image] = (),
    least: int = 0,
) -> Reconstruction:
    """Polynomials of these lengths, from the known images and as many more as they take."""
    images = Reconstruction(lengths, *witness)
    for image in known:
        images.add(*image)
    collect(job, source, images, primes, least)
    return images


def _of_result(_: Learner, supports: list[Support]) -> list[tuple[int, int]]:
    return [(offset, len(monomials)) for offset, monomials in supports]


def learned(
    job: Job,
    start: Sequence[int],
    route: Route,
    wanted: Callable[[Learner, list[Support]], list[tuple[int, int]]] = _of_result,
) -> tuple[Learner, list[Support], dict[int, Any]]:
    """The route's run, and over Q the rows at the offsets and of the lengths that are wanted."""
    primes = random_primes(job.random, WORD_BITS)
    while True:
        learner = Learner(next(primes), next(primes), start, job.random.getrandbits(64))
        try:
            supports = route(job, learner)
            offsets, lengths = zip(*(spans := wanted(learner, supports)), strict=True)
            trace = learner.trace(spans)
            source = Source(partial(replay, trace), trace.seconds, trace.room)
            own, witness = ((s.prime, s.values[trace.result]) for s in (learner, learner.witness))
            images = reconstructed(job, source, primes, lengths, witness, [own])
        except Unlucky:
            continue
        return learner, supports, dict(zip(offsets, images.numerators(job), strict=True))


def rational_basis(job: Job, start: Sequence[int], route: Route) -> list[Polynomial]:
    """What ``route`` would compute over Q, from coefficients that begin with ``start``."""
    _, supports, values = learned(job, start, route)
    return [Polynomial(monomials, values[offset]) for offset, monomials in supports]
