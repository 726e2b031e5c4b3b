"""From a system to its points. Equations that share no variable are solved apart."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

from sympy_cones.parallel import Job, LimitError

from ..groebner import Polynomial
from ..groebner.dimension import linked
from .complex import Number, all_points
from .parametrisation import InfinitelyMany, TooMany, parametrise
from .real import real_points

MAX_POINTS = 1_000_000


def _blocks(
    system: Sequence[Polynomial], size: int
) -> Iterator[tuple[list[int], list[Polynomial]]]:
    """Variables, with their equations."""
    masks = [
        sum(1 << k for k, es in enumerate(zip(*ms, strict=True)) if any(es)) for ms, _ in system
    ]
    for group in linked([*masks, *(1 << k for k in range(size))]):
        places = sorted({k for k in range(size) for mask in group if mask >> k & 1})
        own = [p for p, mask in zip(system, masks, strict=True) if mask in group]
        if len(places) < size:
            own = [Polynomial([tuple([m[k] for k in places]) for m in ms], cs) for ms, cs in own]
        yield places, own


def solutions(
    job: Job,
    system: Sequence[Polynomial],
    size: int,
    certify: bool,
    only_real: bool,
    precision: int,
) -> list[list[Number]]:
    """Each once. No polynomial may be zero. Workers prepare the values to that precision."""
    if not all(any(map(any, monomials)) for monomials, _ in system):
        return []
    found, places, refusal = [], [], None
    for own, equations in _blocks(system, size):
        try:
            if (parametrisation := parametrise(job, equations, len(own), certify)) is None:
                return []
        except (InfinitelyMany, TooMany) as error:
            refusal = refusal if isinstance(refusal, InfinitelyMany) else error
        else:
            found.append(parametrisation)
            places += own
    if refusal:
        raise refusal
    listed: Any = real_points if only_real else all_points
    parts = [list(listed(job, its, precision)) for its in found]
    if math.prod(map(len, parts)) > MAX_POINTS:
        raise LimitError(f"the system has more than {MAX_POINTS:,} solutions")
    order, points = sorted(range(size), key=places.__getitem__), []
    for pieces in itertools.product(*parts):
        job.check()
        joined = [number for piece in pieces for number in piece]
        points.append([joined[k] for k in order])
    return points
