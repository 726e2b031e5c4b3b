"""Buchberger's algorithm with the self-critical pairs of Terasaki et al.

The relation x² = x is not stored: its S-polynomial with f is x·f, for each x in the lead of f.
"""

import heapq
from collections.abc import Generator, Sequence

from sympy_cones.parallel import Job

from .division import Store, Sum
from .ring import Order, Polynomial, variables_of

# The controller hands out this many sums of least degree at a time.
BATCH = 128


class _Completion:
    def __init__(self, order: Order, known: Sequence[Sequence[int]]) -> None:
        self.store, self._order = Store(order), order
        self.members = {self.store.add(member): member for member in known}
        self.store.divide_by(self.members)
        self.waiting: list[tuple[int, int, Sum]] = []

    def postpone(self, monomial: int, its: Sum) -> None:
        heapq.heappush(self.waiting, (monomial.bit_count(), self._order.key(monomial), its))

    def insert(self, polynomial: list[int]) -> None:
        lead, number = polynomial[0], self.store.add(polynomial)
        if len(polynomial) > 1 and lead & (lead - 1):
            for x in variables_of(lead):
                self.postpone(lead, [(x, number)])
        # A pair is needless if another's least common multiple divides its own.
        kept: list[int] = []
        gaps = sorted(
            ((m[0] & ~lead).bit_count(), m[0] & ~lead, n) for n, m in self.members.items()
        )
        for _, gap, other in gaps:
            member = self.members[other]
            is_replaced = not lead & ~member[0]
            if member[0] & lead and (is_replaced or all(smaller & ~gap for smaller in kept)):
                kept.append(gap)
                if len(polynomial) + len(member) > 2:
                    self.postpone(lead | gap, [(gap, number), (lead & ~member[0], other)])
            if is_replaced:
                del self.members[other]
        self.members[number] = polynomial
        self.store.divide_by(self.members)


def buchberger(
    job: Job, order: Order, known: Sequence[Sequence[int]], added: Sequence[Polynomial]
) -> Generator[None, None, list[list[int]]]:
    """Returns the reduced basis. It yields now and then, so that another method can run."""
    work = _Completion(order, known)
    store = work.store
    for polynomial in added:
        work.postpone(max(polynomial, key=order.key), [(0, store.add(polynomial))])
    while work.waiting:
        job.report("Boolean basis", len(work.members))
        degree = work.waiting[0][0]
        batch: list[Sum] = []
        while work.waiting and work.waiting[0][0] == degree and len(batch) < BATCH:
            batch.append(heapq.heappop(work.waiting)[2])
        found = sorted(filter(None, store.remainders(job, batch)), key=lambda f: order.key(f[0]))
        for index, polynomial in enumerate(found):
            if index:
                (polynomial,) = store.remainders(job, [[(0, store.add(polynomial))]])
            if polynomial == [0]:
                return [[0]]
            if polynomial:
                work.insert(polynomial)
            yield
        yield
    members = list(work.members.values())
    tails = store.remainders(job, [[(0, store.add(member[1:]))] for member in members])
    return [[member[0], *tail] for member, tail in zip(members, tails, strict=True)]
