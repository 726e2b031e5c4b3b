"""``integer_point``."""

from typing import Any

import sympy

from ..inequalities.cases import each_case
from ..inequalities.sets import read_domain
from ..parallel import Job, collective
from ..reading.assumptions import require_assumptions
from ..reading.constraints import as_convex
from ..reading.formulas import (
    All,
    comparisons_in,
    declared_formulas,
    implicit_formulas,
    read_formula,
    symbols_of,
)
from ..reading.linear import classify
from ..reading.symbols import given_symbols, sort_symbols
from ..symbolic.lattice import points
from ..symbolic.loops.domain import inequalities
from .columns import Columns


@collective
def integer_point(
    constraints: Any,
    variables: Any = None,
    *,
    n_jobs: int | None = None,
    backend: Any = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> dict[Any, Any] | None:
    """Integer values of all the symbols that satisfy the constraints, or None if there are none.

    It always decides, for unbounded systems too. It takes what ``loop_nest`` takes as a domain.

    >>> integer_point("27 <= 11x + 13y <= 45, -10 <= 7x - 9y <= 4") is None
    True
    >>> integer_point("x % 7 = 3, x % 11 = 5, 0 <= x < 77")
    {x: 38}
    """
    with Job(n_jobs, backend, time_limit, progress) as job:
        constraints, variables, declared = read_domain(job, constraints, variables)
        tree = read_formula(constraints, given_symbols(variables))
        rows = comparisons_in(tree)
        unknowns = list(classify(rows, variables, assumptions=False).variables)
        stated = symbols_of(tree).union(declared, unknowns)
        tree = All([tree, *implicit_formulas(stated)])
        unknowns += sort_symbols(symbols_of(tree).union(stated).difference(unknowns))
        table = Columns(unknowns)
        tree = table.formula(All([tree, *declared_formulas(unknowns)]))
        columns = [*unknowns, *table.quotients]
        definitions = [row for q in table.as_quotients(columns) for row in q.rows()]
        background = inequalities(definitions, 1 + len(columns))
        for case in each_case(job, tree):
            if point := points.integer_point(job, as_convex(case, columns).intersect(background)):
                values = dict(zip(unknowns, map(sympy.Integer, point[1:]), strict=False))
                require_assumptions(values)
                return values
    return None
