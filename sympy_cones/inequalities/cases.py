"""A formula as cases: conjunctions of comparisons."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from flint import fmpq

from ..parallel import InputError, Job, LimitError
from ..reading.constraints import Comparison
from ..reading.formulas import All, Formula, Some, negative, opposite
from ..reading.symbols import SYMBOL_TYPES, symbols_in
from ..reading.terms import ONE, Terms, read_terms, to_expression
from ..relations import as_convex
from ..symbolic.polyhedra.convex import Convex
from ..symbolic.polyhedra.unions import coalesced
from .problem import substituted
from .signs import Signs, UndecidedSign, contradictory, factors, terms_of

# The answer would be too long to read, and too slow for SymPy to hold.
MAX_CASES = 20_000

Case = list[Comparison]
T = TypeVar("T")


def _unfold(formulas: Sequence[Formula]) -> tuple[Case, list[Some]]:
    rows, choices, pending = [], [], list(reversed(formulas))
    while pending:
        formula = pending.pop()
        if isinstance(formula, Comparison):
            rows.append(formula)
        elif isinstance(formula, All) or len(formula.parts) == 1:
            pending += reversed(formula.parts)
        else:
            choices.append(formula)
    return rows, choices


def _is_implied(job: Job, case: Case, formula: Formula) -> bool:
    return (
        isinstance(formula, Comparison)
        and formula.kind != "=="
        and contradictory(job, [*case, opposite(formula)])
    )


def cases_of(job: Job, formula: Formula) -> list[Case]:
    """Depth first, leaving a branch as soon as it contradicts itself."""
    found: list[Case] = []
    pending: list[tuple[Case, list[Formula]]] = [([], [formula])]
    while pending:
        job.report("cases", len(found))
        case, formulas = pending.pop()
        rows, choices = _unfold(formulas)
        if contradictory(job, case := case + rows):
            continue
        while choices and any(_is_implied(job, case, part) for part in choices[0].parts):
            del choices[0]
        if choices:
            pending += [(case, [part, *choices[1:]]) for part in reversed(choices[0].parts)]
        else:
            found.append(case)
        if len(found) > MAX_CASES:
            raise LimitError(f"the formula has more than {MAX_CASES:,} cases")
    return found


def as_case(convex: Convex, columns: Sequence[Any]) -> Case:
    def terms(row: list[int]) -> Terms:
        return {term: fmpq(a) for term, a in zip((ONE, *columns), row, strict=True) if a}

    return [Comparison(terms(row), kind, None) for row, kind in convex.listed()]  # type: ignore[arg-type]


def simplified(job: Job, cases: list[Case]) -> list[Case]:
    """Without empty and subsumed cases, and with neighbours merged."""
    cases = [case for case in cases if not contradictory(job, case)]
    if len(cases) < 2:
        return cases
    columns = terms_of(row for case in cases for row in case)
    pieces = coalesced(job, [as_convex(case, columns) for case in cases])
    return [as_case(piece, columns) for piece in pieces]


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
    signs = Signs(job, case)
    return any(
        power < 0 and signs.of_factor(base) == 0
        for term in terms_of(case)
        if not term.is_Atom
        for base, power in factors(term)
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
