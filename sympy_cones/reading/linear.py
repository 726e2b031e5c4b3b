"""Linear constraints over known variables, and their integer rows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from sympy_cones.parallel import Job
from sympy_cones.symbolic.polyhedra.convex import Convex
from sympy_cones.symbolic.polyhedra.elimination import project

from .aliases import forced_equations
from .assumptions import assumed_signs, ranges
from .constraints import Comparison, as_comparisons, as_convex, integer_rows, terms_of
from .formulas import comparisons_in
from .problems import Reading
from .refusals import nonlinear_error, parameter_error
from .symbols import (
    is_auxiliary,
    sort_symbols,
    symbols_in,
)
from .terms import ONE
from .translation import Translator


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
            raise parameter_error(self.parameters[0])

    def rows(self) -> list[tuple[int, ...]]:
        """Per comparison, integers (b, a1, …) such that it reads b + a·columns ≥, > or = 0."""
        return integer_rows((c.terms for c in self.comparisons), self.columns)


def _sources(comparisons: Iterable[Comparison]) -> dict[Any, Any]:
    sources: dict[Any, Any] = {}
    for comparison in comparisons:
        for term in comparison.terms:
            sources.setdefault(term, comparison.source)
    sources.pop(ONE, None)
    return sources


def range_comparisons(symbols: Iterable[Any]) -> list[Comparison]:
    return comparisons_in(Translator(convex=True).formula(ranges(symbols)))


def classify(
    comparisons: list[Comparison], variables: Sequence[Any], assumptions: bool = True
) -> System:
    """Sort the terms into variables, parameters and the rest."""
    among = set(variables)

    def symbols_by_term() -> dict[Any, set[Any]]:
        return {term: symbols_in(term, among) for term in sources}

    sources = _sources(comparisons)
    inside = symbols_by_term()
    if assumptions and (stated := range_comparisons(among.union(*inside.values()))):
        comparisons, sources = comparisons + stated, _sources(stated) | sources
        inside = symbols_by_term()
    parameters = sort_symbols(t for t, its in inside.items() if its and among.isdisjoint(its))
    regular = among.union(parameters)
    irregular = {term: source for term, source in sources.items() if term not in regular}
    if assumptions:
        comparisons = comparisons + assumed_signs((*parameters, *variables))
        comparisons += forced_equations(comparisons, among.union(*inside.values()), among)
    return System(comparisons, tuple(variables), tuple(parameters), irregular)


def as_system(reading: Reading, assumptions: bool = True) -> System:
    """Of a convex reading. The auxiliary variables come last.

    The caller then says which terms it accepts, with ``require_linear``.
    """
    return classify(reading.comparisons, reading.variables + reading.auxiliaries, assumptions)


def without_auxiliaries(job: Job, comparisons: list[Comparison]) -> list[Comparison]:
    """The shadow of linear comparisons."""
    terms = terms_of(comparisons)
    kept = [term for term in terms if not is_auxiliary(term)]
    if len(kept) == len(terms):
        return comparisons
    columns = [*kept, *filter(is_auxiliary, terms)]
    shadow = project(job, as_convex(comparisons, columns), range(1, 1 + len(kept)))
    return as_comparisons(shadow or Convex.empty(1 + len(kept)), kept)
