"""One worker's open nodes: most in a floating tree, and those past floats in an exact heap."""

from __future__ import annotations

import heapq
import itertools
import math
import time

import numpy as np
from flint import fmpq

from sympy_cones.parallel import Job, LimitError
from sympy_cones.parallel.polling import polled
from sympy_cones.symbolic.lp import LpResult, solve_lp
from sympy_cones.symbolic.lp.program import nearest_float

from .floats import LARGEST_BOUND, FloatProblem, exact, round_down, round_up
from .kernel.tree import INTEGRAL, PAUSED, Tree
from .problem import Changes, IntegerProgram, Node
from .record import Incumbent, Record
from .ties import dual_bound

# The exact heap takes about a kilobyte a node on the small models that it can search this far.
MAX_EXACT_NODES = 1_000_000
# An exact node takes a millisecond or more, so these fill a round.
EXACT_DEALT_NODES = 16
# An exact solve costs this many times more for each entry than the floating tree does.
EXACT_EFFORT = 500

DealtNodes = tuple[bytes, list[Node]]  # the tree's nodes, packed, and the exact heap's


class Worker:
    def __init__(
        self, problem: IntegerProgram, image: FloatProblem | None, record: Record, floor: fmpq
    ) -> None:
        """``floor`` is the root's bound."""
        self.problem = problem
        self.image = image
        self.record = record
        self.floor = floor
        self.history = np.zeros((4, 2 * len(problem.relaxation.cost) + 2))
        self.nodes = self._exact_effort = 0
        self._tree = None if image is None else Tree(image, self.history, problem.cost_step is None)
        self._scale = fmpq(1) if image is None else image.objective.scale
        self._heap: list[tuple[fmpq, int, Node]] = []
        self._ages = itertools.count()
        self._aimed_at: Incumbent | None = None  # the best point that the tree knows

    def __len__(self) -> int:
        return len(self._heap) + len(self._tree or ())

    def least_bound(self) -> fmpq | None:
        bounds = [bound for bound, _, _ in self._heap[:1]]
        if self._tree:
            bounds.append(self._exact_bound(self._tree.least_bound()))
        return min(bounds, default=None)

    def push(self, node: Node) -> None:
        small = all(abs(bound) < LARGEST_BOUND for bound in node.changes.values())
        if self._tree is not None and small and not node.too_large:
            self._tree.push(round_down(node.bound * self._scale), node.changes, node.basis)
        elif len(self._heap) < MAX_EXACT_NODES:
            heapq.heappush(self._heap, (node.bound, next(self._ages), node))
        else:
            raise LimitError(f"more than {MAX_EXACT_NODES:,} open nodes need exact arithmetic")

    def deal(self, count: int) -> DealtNodes:
        """Part with every second of the best nodes, up to that many."""
        pairs = min(count, EXACT_DEALT_NODES, len(self._heap) // 2)
        nodes = [heapq.heappop(self._heap)[2] for _ in range(2 * pairs)]
        for node in nodes[::2]:
            self.push(node)
        return self._tree.deal(count) if self._tree else b"", nodes[1::2]

    def accept(self, dealt: DealtNodes) -> None:
        packed, nodes = dealt
        if self._tree is not None:
            self._tree.accept(packed)
        for node in nodes:
            self.push(node)

    @property
    def effort(self) -> int:
        """The work so far, counted in the floating tree's units."""
        return self._exact_effort + (0 if self._tree is None else self._tree.effort)

    def work(self, job: Job, nodes: int, seconds: float, effort: float) -> None:
        """Process nodes until one of the three allowances is spent."""
        last, deadline, most = self.nodes + nodes, time.monotonic() + seconds, self.effort + effort
        while self.nodes < last and len(self):
            if self._heap and (not self._tree or self.nodes % 2):
                self._take_exact_node(job)
            else:
                allowed = 1 if self._heap else last - self.nodes
                self._run_tree(job, allowed, deadline - time.monotonic(), most - self._exact_effort)
            if time.monotonic() >= deadline or self.effort >= most:
                return

    def settle(self, changes: Changes, relaxed: LpResult) -> None:
        """Close a node, or branch on it, by its exact relaxation."""
        if relaxed.status == "infeasible":
            return
        assert relaxed.status == "optimal", "the root is bounded"
        if self.record.closes(self.problem.sharpen(relaxed.value)):
            return
        variable = self.problem.most_fractional(relaxed.point)
        if variable is None:
            self.record.offer(Incumbent(relaxed.value, relaxed.point))
            return
        below = int(relaxed.point[variable].floor())
        too_large = max(map(abs, polled(relaxed.point))) >= LARGEST_BOUND
        for change in ({(variable, False): below + 1}, {(variable, True): below}):
            self.push(Node(relaxed.value, changes | change, relaxed.basis, too_large))

    def _take_exact_node(self, job: Job) -> None:
        node = heapq.heappop(self._heap)[2]
        if self.record.closes(self.problem.sharpen(node.bound)):
            self._heap.clear()
        else:
            self.nodes += 1
            self._solve_exactly(job, node)

    def _run_tree(self, job: Job, nodes: int, seconds: float, effort: float) -> None:
        tree = self._tree
        assert tree is not None
        if (best := self.record.best) is not None and best is not self._aimed_at:
            self._aimed_at = best
            tree.set_guide([nearest_float(x) for x in polled(best.point)])
            tree.set_cutoff(round_up((best.value - (self.problem.cost_step or 0)) * self._scale))
        before = tree.nodes
        event = tree.run(job, nodes, seconds, effort)
        self.nodes += tree.nodes - before
        if event == PAUSED:
            return
        node = self._node(*tree.current())
        if best is not None and self._tied(node, tree.duals()):
            return
        if event == INTEGRAL:
            self._try_rounding(tree.point())
        self._solve_exactly(job, node)

    def _tied(self, node: Node, duals: dict[int, float]) -> bool:
        assert self.image is not None
        bound = dual_bound(self.problem, self.image, node.changes, duals)
        return bound is not None and self.record.closes(self.problem.sharpen(bound))

    def _try_rounding(self, near: list[float]) -> None:
        program = self.problem.relaxation
        if all(math.isfinite(x) and abs(x - round(x)) < 0.001 for x in near):
            point = [fmpq(round(x)) for x in polled(near)]
            if program.admits(point):
                self.record.offer(Incumbent(program.value(point), point))

    def _solve_exactly(self, job: Job, node: Node) -> None:
        if not self.record.closes(self.problem.sharpen(node.bound)):
            program = self.problem.relaxation
            self._exact_effort += EXACT_EFFORT * (program.nonzeros + len(program.lower))
            relaxed = solve_lp(job, self.problem.restricted(node.changes), node.basis)
            self.settle(node.changes, relaxed)

    def _exact_bound(self, bound: float) -> fmpq:
        return max(self.floor, exact(bound) / self._scale) if bound > -math.inf else self.floor

    def _node(self, bound: float, changes: Changes, basis: bytes) -> Node:
        return Node(self._exact_bound(bound), changes, basis)
