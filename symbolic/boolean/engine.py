"""Two methods take turns, as neither wins everywhere; the reduced basis is the same from both.

Sparse constraints with few solutions are best solved by search, whose points give the basis.
With many solutions, or with long sums, only Buchberger's algorithm ends.
"""

import time
from collections.abc import Generator, Sequence

from sympy_cones.parallel import Job

from .buchberger import buchberger
from .points import basis_of_points, cubes, points_in
from .ring import Order, Polynomial, support

# The basis of this many points takes about a second.
MAX_POINTS = 4096
TURN_SECONDS = 0.002


def _by_search(
    job: Job, order: Order, system: Sequence[Polynomial]
) -> Generator[None, None, list[list[int]] | None]:
    variables = support([support(polynomial) for polynomial in system])
    points: list[int] = []
    for cube in cubes(job, system):
        if cube is not None:
            if len(points) + (1 << (variables & ~cube[0] & ~cube[1]).bit_count()) > MAX_POINTS:
                return None
            points += points_in(cube, variables)
        yield
    return (yield from basis_of_points(order, points, variables))


def boolean_basis(
    job: Job, order: Order, added: Sequence[Polynomial], known: Sequence[Sequence[int]] = ()
) -> list[list[int]]:
    """The reduced basis, greatest first. ``known`` is one that the polynomials are added to."""
    added = [polynomial for polynomial in added if polynomial]
    methods = [_by_search(job, order, [*known, *added]), buchberger(job, order, known, added)]
    spent = dict.fromkeys(methods[::-1] if known else methods, 0.0)
    while True:
        job.check()
        method = min(spent, key=spent.__getitem__)
        start = time.perf_counter()
        try:
            while time.perf_counter() < start + TURN_SECONDS:
                next(method)
            spent[method] += time.perf_counter() - start
        except StopIteration as end:
            if end.value is not None:
                return sorted(end.value, key=lambda member: order.key(member[0]), reverse=True)
            del spent[method]
