"""A formula as cases: conjunctions of comparisons."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from sympy_cones.parallel import InputError, Job, LimitError
from sympy_cones.symbolic.polyhedra.unions import coalesced

from ..reading.constraints import Comparison, as_comparisons, as_convex, negative, terms_of
from ..reading.formulas import All, Formula, opposite, unfold
from ..reading.symbols import SYMBOL_TYPES, symbols_in
from ..reading.terms import Terms, read_terms, to_expression
from .problem import substituted
from .signs import UndecidedSign, contradictory, factors

# The answer would be too long to read, and too slow for SymPy to hold.
MAX_CASES = 20_000

Case = list[Comparison]
T = TypeVar("T")


def _implied_rows(job: Job, known: Case, formula: Formula) -> Case | None:
    """Rows that make the formula true and that ``known`` implies, if there plainly are such."""
    if isinstance(formula, Comparison):
        holds = formula.kind != "==" and contradictory(job, [*known, opposite(formula)])
        return [formula] if holds or formula in known else None
    rows: Case = []
    for part in formula.parts:
        found = _implied_rows(job, known, part)
        if (found is None) == isinstance(formula, All):
            return found
        rows += found or []
    return rows if isinstance(formula, All) else None


def each_case(job: Job, formula: Formula) -> Iterator[Case]:
    """Depth first. A branch is left once it holds no point that an earlier one has not covered."""
    # Each entry: the rows so far, what is true of the points not yet covered, and the rest.
    pending: list[tuple[Case, Case, list[Formula]]] = [([], [], [formula])]
    while pending:
        case, fresh, formulas = pending.pop()
        rows, choices = unfold(formulas)
        case = case + rows
        if (choices or fresh or pending) and contradictory(job, case + fresh):
            continue
        while choices and (implied := _implied_rows(job, case + fresh, choices[0])) is not None:
            case, choices = case + implied, choices[1:]
        if not choices:
            yield case
            continue
        branches = []
        for part in choices[0].parts:
            branches.append((case, fresh, [part, *choices[1:]]))
            if isinstance(part, Comparison) and part.kind != "==":
                fresh = [*fresh, opposite(part)]
        pending += reversed(branches)


def cases_of(job: Job, formula: Formula) -> list[Case]:
    """Some may be empty."""
    found: list[Case] = []
    for case in each_case(job, formula):
        job.report("cases", len(found))
        found.append(case)
        if len(found) > MAX_CASES:
            raise LimitError(f"the formula has more than {MAX_CASES:,} cases")
    return found


def simplified(job: Job, cases: list[Case]) -> list[Case]:
    """Without empty and subsumed cases, and with neighbours merged."""
    cases = [case for case in cases if not contradictory(job, case)]
    if len(cases) < 2:
        return cases
    columns = terms_of(row for case in cases for row in case)
    pieces = coalesced(job, [as_convex(case, columns) for case in cases])
    return [as_comparisons(piece, columns) for piece in pieces]


def by_signs(job: Job, case: Case, step: Callable[[Case], T]) -> Iterator[T]:
    """The results of a step on the case, which is split wherever the step needs a sign."""
    pending = [case]
    while pending:
        case = pending.pop()
        if contradictory(job, case) or _divides_by_zero(job, case):
            continue
        try:
            yield step(case)
        except UndecidedSign as undecided:
            if not symbols_in(undecided.factor):
                raise
            terms = read_terms(undecided.factor)
            pending += [
                *_where_zero(case, terms),
                [*case, Comparison(negative(terms), ">", None)],
                [*case, Comparison(terms, ">", None)],
            ]


def _divides_by_zero(job: Job, case: Case) -> bool:
    powers = (pair for term in terms_of(case) if not term.is_Atom for pair in factors(term))
    return any(
        all(contradictory(job, [*case, Comparison(side, ">", None)]) for side in (t, negative(t)))
        for t in (read_terms(base) for base, power in powers if power < 0)
    )


def _where_zero(case: Case, terms: Terms) -> list[Case]:
    """The case with one more equation, which is substituted if it can be solved for a symbol."""
    equation = Comparison(terms, "==", None)
    for symbol, coefficient in terms.items():
        rest = to_expression({t: -c / coefficient for t, c in terms.items() if t != symbol})
        if isinstance(symbol, SYMBOL_TYPES) and symbol not in symbols_in(rest):
            try:
                return [[*substituted(case, {symbol: rest}), equation]]
            except InputError:
                return []  # a term is undefined there
    return [[*case, equation]]
