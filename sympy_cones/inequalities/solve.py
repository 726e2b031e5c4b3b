"""``solve_inequalities``."""

from collections.abc import Sequence
from typing import Any

import sympy

from ..parallel import InputError, Job, collective
from ..reading.aliases import aliases, require_fixed_subscripts
from ..reading.assumptions import require_linear_assumptions
from ..reading.constraints import Comparison, as_convex, terms_of
from ..reading.formulas import (
    All,
    Formula,
    Some,
    comparisons_in,
    declared_formulas,
    implicit_formulas,
    negated,
    read_formula,
    symbols_of,
)
from ..reading.linear import classify
from ..reading.symbols import given_symbols, listed, read_symbols, symbols_in
from ..results.options import Options
from ..results.relations import all_of, any_of
from ..symbolic.polyhedra.elimination import project
from .bounds import Bounds
from .cases import Case, as_case, by_signs, cases_of, each_case, simplified
from .coefficients import Elimination, as_relation
from .elimination import eliminate as nested_bounds
from .integers import without_integers
from .problem import Problem, substituted
from .signs import contradictory

_ROUNDINGS = sympy.floor, sympy.ceiling, sympy.Mod


def _problem(case: Case, variables: Sequence[Any]) -> Problem:
    return Problem.of(classify(case, variables, assumptions=False))


def _without_reals(job: Job, case: Case, gone: Sequence[Any]) -> list[Case]:
    if not gone:
        return [case]
    kept = [term for term in terms_of(case) if term not in gone]
    if not any(symbols_in(term).intersection(gone) for term in kept):
        shadow = project(job, as_convex(case, [*kept, *gone]), range(1, 1 + len(kept)))
        return [] if shadow is None else [as_case(shadow, kept)]

    def step(rows: Case) -> Case:
        elimination = Elimination(job, rows, gone)
        for x in reversed(gone):
            limits, rows = elimination.split(rows, x)
            rows = elimination.pruned(rows + elimination.combine(limits)[1], ())
        return rows

    return list(by_signs(job, case, step))


def _solved(job: Job, case: Case, variables: Sequence[Any]) -> list[Any]:
    def step(rows: Case) -> Any:
        problem = _problem(rows, variables)
        bounds = Bounds(problem, nested_bounds(job, problem), True, Options(1))
        if problem.integers and problem.has_no_point(job):
            return sympy.false
        return bounds.as_relational()

    def is_rounding(row: Comparison) -> bool:
        return any(term.has(*_ROUNDINGS) and term.has(*variables) for term in row.terms)

    # Rounding that comes from eliminating integers cannot be solved for a variable.
    rounding = [as_relation(row) for row in case if is_rounding(row)]
    linear = [row for row in case if not is_rounding(row)]
    return [all_of([answer, *rounding]) for answer in by_signs(job, linear, step)]


def _choose_variables(whole: Case, variables: Any, eliminate: Any) -> tuple[list[Any], list[Any]]:
    """Those to solve for, and those to eliminate."""
    terms = terms_of(whole)
    gone = read_symbols(eliminate, set().union(*map(symbols_in, terms)), "symbols to eliminate")
    kept = [x for x in classify(whole, variables, assumptions=False).variables if x not in gone]
    if variables is None:
        scaled = (its for its in map(symbols_in, terms) if not its.isdisjoint(gone))
        parameters = set().union(*scaled)
        kept = [x for x in kept if x not in parameters]
    try:
        _problem(whole, kept + gone)
    except InputError as error:
        hint = "; name the variables, and other symbols are parameters" * (variables is None)
        raise InputError(f"{error}{hint}") from None
    return kept, gone


def _shadows(job: Job, formula: Formula, gone: list[Any]) -> list[Case]:
    cases = cases_of(job, formula)
    # Parity is SymPy's to remember where the symbol stays, and a substitution where it goes.
    cases = [
        [row for row in case if not isinstance(row.source, sympy.AppliedPredicate)]
        for case in cases
    ]
    halves = {x: sympy.Dummy(integer=True) for x in gone if x.is_even or x.is_odd}
    if halves:
        doubles = {x: 2 * half + int(bool(x.is_odd)) for x, half in halves.items()}
        cases = [substituted(case, doubles) for case in cases]
        gone = [halves.get(x, x) for x in gone]
    reals = [x for x in gone if not x.is_integer]
    cases = simplified(job, [c for case in cases for c in _without_reals(job, case, reals)])
    if integers := [x for x in gone if x.is_integer]:
        cases = simplified(job, without_integers(job, cases, integers))
    return cases


def _as_formula(cases: list[Case]) -> Formula:
    return Some([All([*case]) for case in cases])


def _adds_nothing(job: Job, wider: list[Case], cases: list[Case], symbols: set[Any]) -> bool:
    """Whether the wider cases differ only where equal entries would have different values."""
    rules = [alias.rule() for alias in aliases(symbols, symbols)]
    outside = All([read_formula(rules), _as_formula(wider), negated(_as_formula(cases))])
    return all(contradictory(job, case) for case in each_case(job, outside))


def solve(job: Job, formula: Any, variables: Any, eliminate: Any) -> Any:
    variables, eliminate = listed(variables), listed(eliminate) or []
    tree = read_formula(formula, given_symbols([variables or [], eliminate]))
    kept, gone = _choose_variables(comparisons_in(tree), variables, eliminate)
    symbols = symbols_of(tree).union(kept, gone)
    require_linear_assumptions(gone)
    require_fixed_subscripts(symbols.difference(gone), gone, "which is to be eliminated")
    stated = [tree, *declared_formulas(kept + gone)]
    cases = _shadows(job, All([*stated, *implicit_formulas(symbols)]), gone)
    if len(aliases(symbols, gone)) > len(aliases(symbols)):
        exact = _shadows(job, All([*stated, *implicit_formulas(symbols, gone)]), gone)
        if not _adds_nothing(job, cases, exact, symbols.difference(gone)):
            cases = exact
    answers = []
    for index, case in enumerate(cases):
        job.report("solving cases", index, len(cases))
        answers += _solved(job, case, kept)
    return any_of(answers)


@collective
def solve_inequalities(
    formula: Any,
    variables: Any = None,
    *,
    eliminate: Any = (),
    n_jobs: int | None = None,
    backend: Any = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Any:
    """Solve a Boolean combination of linear relations, which may use Ne, Abs, Min and Max.

    The result is an Or of cases, each with nested bounds on the variables. It holds exactly where
    some values of the symbols in ``eliminate`` satisfy the formula.

    >>> from sympy.abc import a, x, y
    >>> solve_inequalities(abs(x - 1) > 2)
    (x > 3) | (x < -1)
    >>> solve_inequalities([abs(x) + abs(y) <= 1, y >= 2*x], eliminate=y)
    (x >= -1) & (x <= 1/3)
    >>> solve_inequalities(a*x > 1, x)
    ((a > 0) & (x > 1/a)) | ((a < 0) & (x < 1/a))
    """
    with Job(n_jobs, backend, time_limit, progress) as job:
        return solve(job, formula, variables, eliminate)
