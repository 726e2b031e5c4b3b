"""Covering a line, cell by cell. Where cells are slow, several are found at once on the workers."""

import io
import math
import pickle
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any
from uuid import UUID

from sympy_cones.parallel import Job

from ..roots.portable import Pickler
from ..roots.real import RealNumber
from .cells import Cell
from .formulas import Atom, Junction, Quantified
from .line import Line, Sample
from .points import Point
from .ring import Factor, Ring

# A worker starts without the resultants that are known here, so quicker cells are not sent.
SPREAD_SECONDS = 0.05
CELLS_PER_WORKER = 3
# Of fewer pieces one tends to take all the time, and that one is quicker here.
FEWEST_PIECES = 4
# An inner line that takes so long moves the progress bar, as its outer cell may never end.
SHOWN_SECONDS = 0.5

_KEPT = threading.local()

Task = Callable[[Point, Sample], Any]


class _Packer(Pickler):
    """Factors, numbers and points are made anew in the ring that receives them."""

    def persistent_id(self, value: Any) -> Any:
        if isinstance(value, Factor):
            return "factor", value.polynomial
        if isinstance(value, RealNumber):
            return "number", value.algebraic(Job.serial())
        if isinstance(value, Point):
            steps = reversed(list(value.steps()))
            return "point", [(p.variable, p.value, p.origin, p.pinned & p.bit > 0) for p in steps]
        return None

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, Atom):
            return Atom, (value.factors, value.signs)
        if isinstance(value, Junction):
            return Junction, (value.is_and, value.parts)
        if isinstance(value, Quantified):
            return Quantified, (value.exists, value.bound, value.body)
        return super().reducer_override(value)


def _packed(value: Any) -> bytes:
    _Packer(buffer := io.BytesIO()).dump(value)
    return buffer.getvalue()


def _unpacked(ring: Ring, data: bytes) -> Any:
    class Unpacker(pickle.Unpickler):
        def persistent_load(self, pid: Any) -> Any:
            kind, content = pid
            if kind != "point":
                return (ring.irreducible if kind == "factor" else ring.numbers.named)(content)
            point = Point(ring)
            for step in content:
                point = point.above(*step)
            return point

    return Unpacker(io.BytesIO(data)).load()


def _kept_ring(job: Job, name: UUID, count: int) -> Ring:
    """With the resultants and roots from this worker's earlier cells of the same problem."""
    if getattr(_KEPT, "name", None) != name:
        _KEPT.ring, _KEPT.name = Ring(job, count), name
    ring: Ring = _KEPT.ring
    ring.job = ring.budget.job = job
    ring.budget.spent = 0.0
    return ring


def _on_a_worker(
    name: UUID, count: int, limit: float, job: Job, data: bytes
) -> tuple[bytes, float]:
    """The cells found within the limit; of a search that has ended, the verdict and the witness."""
    ring, found = _kept_ring(job, name, count), []
    task, point, samples = _unpacked(ring, data)
    with ring.budget.at_most(limit):
        for sample in samples:
            if not isinstance(outcome := task(point, sample), Cell):
                return _packed([outcome._replace(grounds=[])]), ring.budget.spent
            found.append(outcome)
    return _packed(found), ring.budget.spent if len(found) == len(samples) else math.inf


def _spread(task: Task, point: Point, line: Line, workers: int, seconds: float) -> Iterator[Any]:
    """The work is charged last, so that the line keeps its cells if the attempt is given up."""
    ring, samples = point.ring, line.samples(workers * CELLS_PER_WORKER)
    shares = [_packed((task, point, samples[k::workers])) for k in range(min(workers, len(line)))]
    call = partial(_on_a_worker, ring.name, ring.count, ring.budget.limit - ring.budget.spent)
    found = ring.job.map(call, shares, seconds, holds_gil=True)
    for data, _ in found:
        yield from _unpacked(ring, data)
    ring.budget.require(most := max(spent for _, spent in found))
    ring.budget.spend(most)


def cells_on_line(task: Task, point: Point, line: Line) -> Any:
    """Adds ``task(point, sample)`` to the line until that is covered; or returns what is no Cell.

    Above a pinned point nothing has to be explained, so the cells are independent.
    """
    job, is_top, started = point.ring.job, point.pinned == point.mask, time.perf_counter()
    earlier = len(line.cells)
    while line:
        workers, seconds = 1, 0.0
        count, elapsed = len(line.cells) - earlier, time.perf_counter() - started
        if is_top or elapsed >= SHOWN_SECONDS:
            job.report("cells", len(line.cells), len(line.cells) + len(line))
        if is_top and count:
            each = elapsed / count
            if each >= SPREAD_SECONDS and len(line) >= FEWEST_PIECES:
                workers = job.processes(seconds := each * (len(line.cells) + len(line)))
        outcomes: Iterable[Any]
        if workers > 1:
            outcomes = _spread(task, point, line, workers, seconds)
        else:
            outcomes = [task(point, *line.samples())]
        for outcome in outcomes:
            if not isinstance(outcome, Cell):
                return outcome
            line.add(outcome)
    return None
