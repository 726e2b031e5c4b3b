"""Boolean combinations of linear relations, solved case by case."""

from collections.abc import Sequence
from typing import Any

import sympy

from sympy_cones.parallel import Job
from sympy_cones.symbolic.polyhedra.elimination import project

from ..reading.aliases import aliases, require_fixed_subscripts
from ..reading.assumptions import require_linear_assumptions
from ..reading.constraints import Comparison, as_comparisons, as_convex, terms_of
from ..reading.formulas import All, Formula, Some, comparisons_in, mapped, negated
from ..reading.implicit import declared_formulas, implicit_formulas
from ..reading.linear import classify
from ..reading.problems import Reading
from ..reading.shapes import integrality
from ..reading.symbols import (
    SYMBOL_TYPES,
    replaced,
    sort_symbols,
    split_term,
    symbols_in,
)
from ..reading.translation import translated
from ..reading.variables import read_symbols
from ..results.relations import all_of, any_of
from .cases import Case, by_signs, cases_of, each_case, simplified
from .coefficients import Elimination, as_relation
from .elimination import eliminate as nested_bounds
from .integers import without_integers
from .interval import as_relational
from .problem import Problem, substituted
from .signs import contradictory

ROUNDINGS = sympy.floor, sympy.ceiling, sympy.Mod


def _problem(case: Case, variables: Sequence[Any]) -> Problem:
    return Problem.of(classify(case, variables, assumptions=False))


def _without_reals(job: Job, case: Case, gone: Sequence[Any]) -> list[Case]:
    if not gone:
        return [case]
    kept = [term for term in terms_of(case) if term not in gone]
    if not any(symbols_in(term, gone).intersection(gone) for term in kept):
        shadow = project(job, as_convex(case, [*kept, *gone]), range(1, 1 + len(kept)))
        return [] if shadow is None else [as_comparisons(shadow, kept)]

    def step(rows: Case) -> Case:
        elimination = Elimination(job, rows, gone)
        for x in reversed(gone):
            limits, rows = elimination.split(rows, x)
            rows = elimination.pruned(rows + elimination.combine(limits)[1])
        return rows

    return list(by_signs(job, case, step))


def _solved(job: Job, case: Case, variables: Sequence[Any]) -> list[Any]:
    def step(rows: Case) -> Any:
        problem = _problem(rows, variables)
        nested = nested_bounds(job, problem)
        if problem.integers and problem.has_no_point(job):
            return sympy.false
        return as_relational(problem, nested)

    def is_rounding(row: Comparison) -> bool:
        return any(
            term.has(*ROUNDINGS) and split_term(term, variables)[1] not in (1, *variables)
            for term in row.terms
        )

    # Rounding that comes from eliminating integers cannot be solved for a variable.
    rounding = [as_relation(row) for row in case if is_rounding(row)]
    linear = [row for row in case if not is_rounding(row)]
    return [all_of([answer, *rounding]) for answer in by_signs(job, linear, step)]


def choose_variables(
    reading: Reading, is_listed: bool, eliminate: Any
) -> tuple[list[Any], list[Any]]:
    """Those to solve for, and those to eliminate."""
    known = (*reading.variables, *reading.parameters)
    gone = read_symbols(eliminate, known, "symbols to eliminate")
    kept = [x for x in reading.variables if x not in gone]
    if not is_listed:
        inside = (symbols_in(term, gone) for term in terms_of(reading.comparisons))
        parameters = set().union(*(its for its in inside if not its.isdisjoint(gone)))
        kept = [x for x in kept if x not in parameters]
    _problem(reading.comparisons, [*kept, *gone, *reading.auxiliaries])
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
    outside = All([translated(rules), _as_formula(wider), negated(_as_formula(cases))])
    return all(contradictory(job, case) for case in each_case(job, outside))


def _answer(job: Job, formula: Formula, kept: list[Any], gone: list[Any]) -> Any:
    symbols = {
        x for term in terms_of(comparisons_in(formula)) for x in symbols_in(term, {*kept, *gone})
    }
    symbols.update(kept, gone)
    require_fixed_subscripts(symbols.difference(gone), gone, "which is to be eliminated")
    cases = _shadows(job, All([formula, *implicit_formulas(symbols)]), gone)
    if len(aliases(symbols, gone)) > len(aliases(symbols)):
        exact = _shadows(job, All([formula, *implicit_formulas(symbols, gone)]), gone)
        if not _adds_nothing(job, cases, exact, symbols.difference(gone)):
            cases = exact
    answers = []
    for index, case in enumerate(cases):
        job.report("solving cases", index, len(cases))
        answers += _solved(job, case, kept)
    return any_of(answers)


def _solve(job: Job, reading: Reading, kept: list[Any], gone: list[Any]) -> tuple[Any, list[Any]]:
    """The answer, and the symbols that it takes for integers although they are not declared so."""
    require_linear_assumptions(gone)
    formula: Formula = All([reading.formula, *declared_formulas(kept + gone)])
    gone = [*gone, *reading.auxiliaries]
    undeclared = sort_symbols(x for x in reading.integers if not x.is_integer)
    if not undeclared:
        return _answer(job, formula, kept, gone), []
    twins = {x: sympy.Dummy(str(x), integer=True) for x in undeclared}
    formula = mapped(formula, lambda row: substituted([row], twins)[0])
    answer = _answer(job, formula, *([replaced(x, twins) for x in part] for part in (kept, gone)))
    with sympy.evaluate(False):
        answer = answer.xreplace({twin: x for x, twin in twins.items()})
    return answer, [x for x in undeclared if x not in gone]


def solve_linear(job: Job, reading: Reading, kept: list[Any], gone: list[Any]) -> Any:
    answer, integers = _solve(job, reading, kept, gone)
    return all_of([answer, *map(integrality, integers)])


def is_linear(reading: Reading) -> bool:
    """In all its symbols, but for rounding."""
    factors = (split_term(term, symbols_in(term))[1] for term in terms_of(reading.comparisons))
    return all(x == 1 or isinstance(x, (*SYMBOL_TYPES, *ROUNDINGS)) for x in factors)
