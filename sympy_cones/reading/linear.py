"""Linear constraints over known variables, and their integer rows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from ..display.printing import excerpt
from ..parallel import InputError
from .aliases import forced_equations
from .assumptions import assumed_signs, range_comparisons
from .constraints import Bare, Comparison, integer_rows, pieces_of, read_comparisons
from .symbols import (
    given_symbols,
    listed,
    read_symbols,
    require_distinct_names,
    sort_symbols,
    symbols_in,
)
from .terms import ONE


@dataclass(frozen=True)
class System:
    """Comparisons, their variables, and their other terms. Assumptions come last."""

    comparisons: list[Comparison]
    variables: tuple[Any, ...]
    # Terms with symbols, none of them a variable: N, N**2.
    parameters: tuple[Any, ...]
    # Every remaining term, with the first constraint that has it: x*y, N*x, sqrt(2).
    irregular: dict[Any, Any]

    @property
    def columns(self) -> tuple[Any, ...]:
        return (*self.parameters, *self.variables)

    def require_linear(self, parameters: bool = False) -> None:
        for term, source in self.irregular.items():
            raise nonlinear_error(term, source, self.variables)
        if self.parameters and not parameters:
            raise InputError(f"{excerpt(self.parameters[0])} is not among the variables")

    def rows(self) -> list[tuple[int, ...]]:
        """Per comparison, integers (b, a1, …) such that it reads b + a·columns ≥, > or = 0."""
        return integer_rows((c.terms for c in self.comparisons), self.columns)


def nonlinear_error(term: Any, source: Any, variables: Sequence[Any]) -> InputError:
    """Say what is wrong with a term that is not a variable."""
    where = f"in {excerpt(source)}"
    coefficient, rest = term.as_independent(*variables, as_Add=False)
    if rest == 1 or rest in variables:
        kind = "symbolic" if symbols_in(coefficient) else "not rational"
        return InputError(f"the coefficient {excerpt(coefficient)} {where} is {kind}")
    if pieces_of(term)[0]:
        return InputError(
            f"{excerpt(term)} {where} is not used convexly; solve_inequalities splits such cases"
        )
    return InputError(f"the term {excerpt(term)} {where} is not linear")


def _sources(comparisons: Iterable[Comparison]) -> dict[Any, Any]:
    sources: dict[Any, Any] = {}
    for comparison in comparisons:
        for term in comparison.terms:
            sources.setdefault(term, comparison.source)
    sources.pop(ONE, None)
    return sources


def classify(
    comparisons: list[Comparison], variables: Any, assumptions: bool = True, closed: bool = False
) -> System:
    """Sort the terms into variables, parameters and the rest. None makes each symbol a variable.

    A symbol found only in the range of an Idx is a parameter, unless the system is ``closed``.
    """
    sources = _sources(comparisons)
    inside = {term: symbols_in(term) for term in sources}
    symbols = set().union(*inside.values())
    if variables is None:
        # A symbol that cancels, as in 0*x <= 1 typed as x <= x + 1, still spans a dimension.
        cancelled = (c.source for c in comparisons if not c.terms.keys() - {ONE})
        chosen = sort_symbols(symbols.union(*map(symbols_in, cancelled)))
    else:
        chosen = read_symbols(variables, symbols)
    if assumptions and (stated := range_comparisons(symbols.union(chosen))):
        comparisons, sources = comparisons + stated, _sources(stated) | sources
        inside = {term: symbols_in(term) for term in sources}
        symbols = set().union(*inside.values())
        chosen = sort_symbols(symbols.union(chosen)) if closed and variables is None else chosen
    require_distinct_names(symbols)
    among = set(chosen)
    parameters = sort_symbols(t for t, its in inside.items() if its and among.isdisjoint(its))
    regular = among.union(parameters)
    irregular = {term: source for term, source in sources.items() if term not in regular}
    if assumptions:
        comparisons = comparisons + assumed_signs((*parameters, *chosen))
        comparisons += forced_equations(comparisons, symbols | among)
    return System(comparisons, tuple(chosen), tuple(parameters), irregular)


def read_system(
    constraints: Any,
    variables: Any = None,
    *,
    bare: Bare = None,
    assumptions: bool = True,
    closed: bool = False,
) -> System:
    """Read constraints. The caller then says which terms it accepts, with ``require_linear``."""
    variables = listed(variables)
    comparisons = read_comparisons(constraints, given_symbols(variables), bare)
    return classify(comparisons, variables, assumptions, closed)
