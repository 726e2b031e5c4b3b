"""``milp_bnb``."""

from __future__ import annotations

import numbers

from sympy_cones.parallel import (
    InputError,
    LimitError,
    TimeLimitError,
    accept_time_limit,
    collective,
)
from sympy_cones.symbolic.milp import branch_and_bound

from ..display.printing import excerpt
from ..inputs import Backend, Constraints, Expression, Variables
from ..reading.assumptions import require_assumptions
from ..reading.symbols import is_bare, listed
from ..results.options import Options
from .certificates import make_certificate
from .model import Model
from .result import MilpResult


@collective
def milp_bnb(
    objective: Expression | Model,
    constraints: Constraints | None = None,
    *,
    integers: Variables = (),
    maximize: bool = False,
    node_limit: int | None = None,
    certify: bool = False,
    n_jobs: int | None = None,
    backend: Backend = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> MilpResult:
    """Minimise, or maximise, a linear objective exactly. A ``Model`` may stand for the problem.

    Variables are free and real unless constrained, listed in ``integers`` or declared so. At
    ``node_limit``, ``time_limit`` or Ctrl-C the result has status "limit", the best point so far
    and a proved bound. ``certify`` makes a proof for ``verify`` and ``write_certificate``.

    >>> from sympy.abc import a, b
    >>> milp_bnb(5*a + 4*b, [6*a + 4*b <= 24, a + 2*b <= 6], maximize=True)
    <MilpResult: optimal, value 21 at a = 3, b = 3/2>
    >>> milp_bnb(5*a + 4*b, [6*a + 4*b <= 24, a + 2*b <= 6], maximize=True, integers=[a, b])
    <MilpResult: optimal, value 20 at a = 4, b = 0>
    """
    if node_limit is not None:
        if not isinstance(node_limit, numbers.Integral) or node_limit < 1:
            raise InputError(f"node_limit must be a positive integer, not {excerpt(node_limit)}")
        node_limit = int(node_limit)
    options = Options(n_jobs, backend, time_limit, progress)
    with options.job() as job:
        if not isinstance(objective, Model):
            try:
                model = Model(objective, constraints, integers=integers, maximize=maximize)
            except TimeLimitError:
                model = Model(0, [], maximize=maximize)  # the search reports the limit at once
        elif constraints is not None or listed(integers) or (maximize and not objective.maximize):
            raise InputError("a Model has its own constraints, integers and sense; pass it alone")
        else:
            model = objective
        outcome = branch_and_bound(job, model._compiled.problem, node_limit)
        result = MilpResult(model, outcome, options)
        if not all(isinstance(x, str) or is_bare(x) for x in model._compiled.columns):
            require_assumptions(result.point or {})
        if certify and result.status != "unbounded" and result.reason in (None, "nodes"):
            # A limit must not cost the result. The proof is tried again when it is asked for.
            try:
                result._fill(_certificate=make_certificate(job, model._compiled, outcome))
            except (LimitError, KeyboardInterrupt, InputError):
                accept_time_limit()
        return result
