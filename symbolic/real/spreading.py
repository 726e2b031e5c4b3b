"""Covering a line, cell by cell. Where cells are slow, several are found at once on the workers."""

import io
import pickle
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from sympy_cones.parallel import Job

from ..roots.portable import Pickler
from ..roots.real import RealNumber
from .budget import OverBudget
from .cells import Cell
from .formulas import Atom, Junction, Quantified
from .line import Line, Sample
from .points import Point
from .ring import Factor, Ring

# A worker starts without the resultants that are known here, so quicker cells are not sent.
SPREAD_SECONDS = 0.05
CELLS_PER_WORKER = 3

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


def _on_a_worker(count: int, limit: float, job: Job, data: bytes) -> tuple[bytes | None, float]:
    """The cells; of a search that has ended, only the verdict and the witness."""
    ring, found = Ring(job, count), []
    task, point, samples = _unpacked(ring, data)
    ring.budget.limit = limit
    try:
        for sample in samples:
            if not isinstance(outcome := task(point, sample), Cell):
                return _packed([outcome._replace(grounds=[])]), ring.budget.spent
            found.append(outcome)
    except OverBudget:
        return None, limit
    return _packed(found), ring.budget.spent


def _spread(task: Task, point: Point, line: Line, workers: int, seconds: float) -> list[Any]:
    ring, samples = point.ring, line.samples(workers * CELLS_PER_WORKER)
    shares = [_packed((task, point, samples[k::workers])) for k in range(min(workers, len(line)))]
    call = partial(_on_a_worker, ring.count, ring.budget.limit - ring.budget.spent)
    found = ring.job.map(call, shares, seconds, holds_gil=True)
    ring.budget.spend(max(spent for _, spent in found))
    if any(data is None for data, _ in found):
        raise OverBudget
    return [outcome for data, _ in found for outcome in _unpacked(ring, data or b"")]


def cells_on_line(task: Task, point: Point, line: Line) -> Any:
    """Adds ``task(point, sample)`` to the line until that is covered; or returns what is no Cell.

    Above a pinned point nothing has to be explained, so the cells are independent.
    """
    job, is_top, started = point.ring.job, point.pinned == point.mask, time.perf_counter()
    earlier = len(line.cells)
    while line:
        workers, seconds = 1, 0.0
        if is_top and (count := len(line.cells) - earlier):
            job.report("cells", len(line.cells), len(line.cells) + len(line))
            each = (time.perf_counter() - started) / count
            if each >= SPREAD_SECONDS and len(line) > 1:
                workers = job.processes(seconds := each * (len(line.cells) + len(line)))
        if workers > 1:
            outcomes = _spread(task, point, line, workers, seconds)
        else:
            outcomes = [task(point, *line.samples())]
        for outcome in outcomes:
            if not isinstance(outcome, Cell):
                return outcome
            line.add(outcome)
    return None
