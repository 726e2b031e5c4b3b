"""From a solved problem to the text of its certificate."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from typing import Any

from flint import fmpq

from sympy_cones.parallel import Job
from sympy_cones.symbolic.lattice.directions import thin_split
from sympy_cones.symbolic.lp import solve_lp
from sympy_cones.symbolic.lp.program import ONE

from ..floats import float_problem
from ..problem import Claim, IntegerProgram
from ..search import Outcome, strengthened
from ..unbounded import as_convex
from .claims import Known, Refuted, Relaxation, adopt, known_row, prove_claim, split_rows
from .guided import GuidedProof, PastFloats, run_nested
from .ledger import Ledger, written


def _prove_exactly(
    job: Job, ledger: Ledger, problem: IntegerProgram, goal: fmpq | None, by_lattice: bool
) -> None:
    """In rational arithmetic throughout. With unbounded integers only thin directions end."""
    statement, sign = ledger.goal(goal), -1 if ledger.maximize else 1
    own = [known_row(ledger, row) for row in problem.relaxation.rows]
    target = {} if goal is None else problem.cost

    def node(splits: list[Known], basis: bytes | None) -> Generator[Any, int, int]:
        relaxation = Relaxation(job, ledger, target, own + splits, basis)
        if (number := relaxation.prove(goal, statement, sign)) is not None:
            return number
        if by_lattice:
            rows = [(f, a and a.side, b and b.side) for f, a, b in splits] + [(target, None, goal)]
            direction, below = thin_split(
                job, as_convex(problem, rows), [1 + j for j in problem.integers]
            )
            form = {j: fmpq(a) for j, a in zip(problem.integers, direction, strict=True) if a}
        else:
            point = dict(zip(relaxation.variables, relaxation.result.point, strict=True))
            j = next(j for j in problem.integers if point.get(j, ONE).q != 1)
            form, below = {j: ONE}, int(point[j].floor())
        low, high = split_rows(ledger, form, below)
        warm = None if by_lattice else relaxation.result.basis + bytes(1)
        first, second = (yield [*splits, low], warm), (yield [*splits, high], warm)
        assert low.upper and high.lower
        return ledger.unsplit(statement, first, low.upper, second, high.lower)

    run_nested(job, node, ([], None))


def _prove(job: Job, ledger: Ledger, outcome: Outcome) -> None:
    goal, problem = outcome.bound, ledger.problem.rounded()
    adopt(job, ledger, problem)
    if goal is None:
        problem = problem.without_cost()
    if outcome.route == "cuts":
        claims: list[Claim] = []
        problem, _ = strengthened(job, problem, None, claims.append)
        for claim in claims:
            prove_claim(job, ledger, claim)
        adopt(job, ledger, problem)
    image = None if outcome.route in ("root", "lattice") else float_problem(job, problem)
    if image is not None and (root := solve_lp(job, problem.relaxation)).status == "optimal":
        with suppress(PastFloats):
            return GuidedProof(job, ledger, problem, image, goal).run(root.basis)
    _prove_exactly(job, ledger, problem, goal, outcome.route == "lattice")


def certificate_lines(
    job: Job, problem: IntegerProgram, outcome: Outcome, maximize: bool, names: Sequence[str]
) -> Iterator[str]:
    """For an outcome that is infeasible or has a finite bound."""
    ledger, sign = Ledger(problem, maximize), -1 if maximize else 1
    with suppress(Refuted):
        _prove(job, ledger, outcome)
    yield from ("VER 1.0", f"VAR {len(names)}", " ".join(names))
    yield from (f"INT {len(problem.integers)}", " ".join(map(str, problem.integers)))
    yield f"OBJ {'max' if maximize else 'min'}"
    yield written({j: sign * cost for j, cost in problem.cost.items()})
    yield f"CON {len(ledger.constraints)} {ledger.bounds}"
    yield from ledger.constraints
    if outcome.bound is None:
        yield "RTP infeas"
    else:
        reached = str(sign * outcome.best.value) if outcome.best else "-inf" if maximize else "inf"
        yield "RTP range " + " ".join([str(sign * outcome.bound), reached][::sign])
    yield f"SOL {int(outcome.best is not None)}"
    if outcome.best is not None:
        yield "best " + written({j: x for j, x in enumerate(outcome.best.point) if x})
    yield f"DER {len(ledger.derivations)}"
    yield from ledger.derivations
