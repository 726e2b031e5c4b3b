"""Values of symbols that the real engine finds for the relations of a problem."""

from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

import sympy

from sympy_cones.parallel import Job

from ..display.printing import excerpt
from ..reading.assumptions import assumed_signs
from ..reading.constraints import terms_of
from ..reading.symbols import opaque_parts, sort_symbols
from ..real.points import Undecidable, find_point
from .problem import Problem

# No method decides functions such as sin(a), or integers in products. Each takes some 5 ms.
MAX_PROPOSALS = 200

Point = dict[Any, Any]


def functions_in(problem: Problem) -> list[Any]:
    """Of parameters, such as sin(a)."""
    terms = terms_of(problem.system.comparisons)
    return sort_symbols(set().union(*map(opaque_parts, terms)).difference(problem.variables))


def engine_point(
    job: Job, problem: Problem, relations: Sequence[Any], symbols: Sequence[Any]
) -> Point | None:
    """Every term is real there. Functions are unknowns of their own, and declared signs hold."""
    known = [*problem.parameter_symbols, *problem.variables, *functions_in(problem)]
    names = {x: sympy.Dummy(str(x), integer=x in problem.integers or None) for x in known}
    signs = [row.source for row in assumed_signs([x for x in known if x not in problem.variables])]
    items = [
        r.func(*(side.xreplace(names) for side in r.args), evaluate=False) if r.args else r
        for r in (*relations, *signs)
    ]
    terms = (term.xreplace(names) for term in terms_of(problem.system.comparisons))
    powers = {p for term in terms for p in term.atoms(sympy.Pow) if not p.is_number}
    partial = sort_symbols(p for p in powers if not (p.exp.is_Integer and p.exp > 0))
    items += [sympy.Eq(power, power, evaluate=False) for power in partial]
    try:
        point = find_point(job, items, [names[x] for x in symbols])
    except Undecidable:
        raise undecided(symbols) from None
    return None if point is None else {x: point[names[x]] for x in symbols}


def undecided(symbols: Sequence[Any]) -> Undecidable:
    return Undecidable(
        f"feasibility is undecided, as {excerpt(list(symbols))} meet transcendental terms, or "
        "integers without bounds in nonlinear ones: bound them, or substitute values"
    )


def _around(point: Point) -> Iterator[list[Any]]:
    """Boxes that cover all other points. Far ones are apart, so that the search soon gets far."""
    same: list[Any] = []
    for x, value in point.items():
        reach = (abs(sympy.Integer(value.evalf())) + 2) ** 2
        for below, within, end in (sympy.Lt, sympy.Ge, -reach), (sympy.Gt, sympy.Le, reach):
            yield [*same, below(x, value, evaluate=False), within(x, end, evaluate=False)]
            yield [*same, below(x, end, evaluate=False)]
        same.append(sympy.Eq(x, value, evaluate=False))


def proposals(
    job: Job, problem: Problem, conditions: Sequence[Any], symbols: Sequence[Any]
) -> Iterator[Point]:
    """Distinct values that may satisfy the conditions. If it ends, there are no others."""
    pending = deque([list(conditions)])
    for _ in range(MAX_PROPOSALS):
        if not pending:
            return
        box = pending.popleft()
        if (point := engine_point(job, problem, box, symbols)) is not None:
            yield point
            pending += (box + limits for limits in _around(point))
    raise undecided(symbols)
