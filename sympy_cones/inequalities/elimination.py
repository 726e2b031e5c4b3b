"""The choice between the two methods of elimination."""

from sympy_cones.parallel import Job
from sympy_cones.symbolic.polyhedra.convex import Convex

from ..reading.constraints import Comparison, as_comparisons, as_convex
from ..reading.symbols import symbols_in
from .coefficients import Elimination
from .deciding import Decider, atoms_in
from .nested import Nested, RationalNested, eliminate_rational
from .problem import Problem
from .witnesses import Witnesses

# Among more rows that work would reach only a few.
MAX_LINKED_ROWS = 60
# In the engine's estimated seconds, for all the rows. The elimination itself takes some 10 ms.
LINKING_WORK = 0.06


def _is_impossible(decider: Decider, problem: Problem, conditions: Convex) -> bool:
    """A few conditions in one or two symbols often show it at once."""
    rows = as_comparisons(conditions, problem.system.parameters)
    short = [row for row in rows if len(set().union(*map(symbols_in, row.terms))) <= 2]
    if short and decider.contradictory(short, LINKING_WORK):
        return True
    return decider.contradictory(problem.system.comparisons)


def _with_links(job: Job, problem: Problem, nested: RationalNested) -> Nested | None:
    """Without the rows that are redundant because terms such as N and N**2 depend on each other."""
    decider, levels = Decider(job, problem.variables, LINKING_WORK), nested.levels
    systems = [levels.conditions, *(s.involving(s.width - 1) for s in levels.levels)]
    witnesses = Witnesses(job, problem.system.parameters)
    needed = [witnesses.restrict(systems[0])]
    if not witnesses.points and _is_impossible(decider, problem, levels.conditions):
        return None
    if sum(nested.sizes) > MAX_LINKED_ROWS:
        return nested
    needed += map(witnesses.extend, systems[1:])
    known, found = list[Comparison](), []
    for system, its in zip(systems, needed, strict=True):
        columns = problem.columns[: system.width - 1]
        own = decider.irredundant(as_comparisons(system, columns), known, its)
        found.append(as_convex(own, columns))
        known += own
    return RationalNested(levels._replace(conditions=found[0], levels=found[1:]), problem.columns)


def eliminate(job: Job, problem: Problem, prune: bool = True) -> Nested | None:
    if not problem.is_rational:
        rows = problem.system.comparisons
        return Elimination(job, rows, problem.variables).nested(rows, problem.variables, prune)
    nested = eliminate_rational(job, problem, prune)
    if nested and prune and any(atoms_in([term]) != [term] for term in problem.system.parameters):
        return _with_links(job, problem, nested)
    return nested
