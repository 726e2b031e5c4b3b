"""``integer_point``."""

from functools import partial
from typing import Any

import sympy

from sympy_cones.parallel import Job, collective
from sympy_cones.symbolic.lattice import points
from sympy_cones.symbolic.loops.domain import inequalities

from ..inequalities.boolean import without_quantifier
from ..inequalities.cases import each_case
from ..inputs import Backend, Constraints, Variables
from ..reading.assumptions import require_assumptions
from ..reading.constraints import as_convex, terms_of
from ..reading.formulas import All, comparisons_in
from ..reading.implicit import declared_formulas, implicit_formulas
from ..reading.numbers import to_sympy
from ..reading.problems import read_problem
from ..reading.symbols import is_auxiliary, sort_symbols, symbols_in
from .columns import Columns


@collective
def integer_point(
    constraints: Constraints,
    variables: Variables | None = None,
    *,
    n_jobs: int | None = None,
    backend: Backend = None,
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
        reading = read_problem(
            constraints, variables, closed=True, eliminate=partial(without_quantifier, job)
        )
        tree = All([reading.formula, *implicit_formulas([*reading.variables, *reading.parameters])])
        unknowns = [*reading.variables, *reading.parameters]
        terms = terms_of(comparisons_in(tree))
        others = set().union(*(symbols_in(term, reading.variables) for term in terms))
        unknowns += sort_symbols(others.difference(unknowns, reading.auxiliaries))
        table = Columns([*unknowns, *reading.auxiliaries])
        formula = table.formula(All([tree, *declared_formulas(unknowns)]))
        columns = [*unknowns, *reading.auxiliaries, *table.quotients]
        definitions = [row for q in table.as_quotients(columns) for row in q.rows()]
        background = inequalities(definitions, 1 + len(columns))
        # An auxiliary variable is scaled to be an integer, unless a remainder need not be one.
        has_remainder = any(term.has(sympy.Mod, sympy.frac) for term in terms)
        reals = [j for j, x in enumerate(columns, 1) if has_remainder and is_auxiliary(x)]
        for case in each_case(job, formula):
            point = points.mixed_point(job, as_convex(case, columns).intersect(background), reals)
            if point is not None:
                values = dict(zip(unknowns, map(to_sympy, point), strict=False))
                require_assumptions(values)
                return values
    return None
