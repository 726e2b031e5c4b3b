"""Branch and bound from the root to the answer."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from flint import fmpq

from sympy_cones.parallel import Job, LimitError, Team, TimeLimitError
from sympy_cones.parallel.team import LocalTeam, Mailboxes
from sympy_cones.symbolic.lp import LpResult, solve_lp

from .floats import float_problem
from .problem import IntegerProgram
from .record import Incumbent, Record
from .rounds import search_in_rounds
from .worker import Worker

Status = Literal["optimal", "infeasible", "unbounded", "limit"]
Reason = Literal["nodes", "time", "memory", "interrupt"]

NO_NODE_LIMIT = 1 << 62
# A node costs about 30 ns for each of its nonzeros and NODE_OVERHEAD more. One worker does about
# 60 ms of nodes before a team, which costs 12 ms, is started.
SOLO_WORK = 2_000_000
NODE_OVERHEAD = 500
SOLO_EXACT_NODES = 100
# A search that outlasts its start tends to last at least this long.
TEAM_SECONDS = 0.1


@dataclass(frozen=True)
class Outcome:
    status: Status
    best: Incumbent | None  # when unbounded, any feasible point
    bound: fmpq | None  # proved; None if there is no finite one
    nodes: int
    reason: Reason | None = None  # for a limit


def branch_and_bound(job: Job, problem: IntegerProgram, node_limit: int | None = None) -> Outcome:
    """Minimise. A limit or Ctrl-C ends the search with the best point and a proved bound."""
    limit = NO_NODE_LIMIT if node_limit is None else min(node_limit, NO_NODE_LIMIT)
    record = Record()
    unbounded = finished = False
    reason: Reason = "nodes"
    try:
        problem = problem.rounded()
        root = solve_lp(job, problem.relaxation)
        if root.status == "unbounded":
            # With rational data one feasible point now makes the problem itself unbounded.
            unbounded, problem = True, problem.without_cost()
            root = solve_lp(job, problem.relaxation, root.basis)
        finished = _search(job, problem, root, record, limit)
    except TimeLimitError:
        reason = "time"
    except (LimitError, MemoryError):
        reason = "memory"
    except KeyboardInterrupt:
        reason = "interrupt"
    best, bound = record.best, None if unbounded else record.bound
    if best is None:
        if finished:
            return Outcome("infeasible", None, None, record.nodes)
    elif unbounded:
        return Outcome("unbounded", best, None, record.nodes)
    elif finished or (bound is not None and bound >= best.value):
        return Outcome("optimal", best, best.value, record.nodes)
    return Outcome("limit", best, bound, record.nodes, reason)


def _search(job: Job, problem: IntegerProgram, root: LpResult, record: Record, limit: int) -> bool:
    """True if the search is complete."""
    record.nodes = 1
    if root.status == "infeasible":
        return True
    record.bound = problem.sharpen(root.value)
    if problem.most_fractional(root.point) is None:
        record.offer(Incumbent(root.value, root.point))
        return True
    first = Worker(problem, float_problem(problem), record, root.value)
    first.nodes = 1
    first.settle({}, root)
    alone = LocalTeam(0, Mailboxes(1), job.check)
    if search_in_rounds(job, alone, first, min(limit, _solo_nodes(first))):
        return True
    if record.nodes >= limit:
        return False
    history = first.history.copy()

    def member(job: Job, team: Team) -> bool:
        worker = first
        if team.rank > 0:
            worker = Worker(problem, first.image, record, root.value)
            worker.history[:] = history
        return search_in_rounds(job, team, worker, limit)

    return job.team(member, TEAM_SECONDS)


def _solo_nodes(worker: Worker) -> int:
    nodes = SOLO_WORK // (worker.problem.relaxation.nonzeros + NODE_OVERHEAD)
    return nodes if worker.image is not None else min(nodes, SOLO_EXACT_NODES)
