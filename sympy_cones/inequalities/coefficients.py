"""Fourier–Motzkin elimination where coefficients are symbolic or irrational."""

from collections.abc import Sequence
from typing import Any

import sympy

from sympy_cones.parallel import Job

from ..reading.constraints import Comparison, integer_rows, terms_of
from ..reading.formulas import opposite
from ..reading.numbers import to_sympy
from ..reading.symbols import split_term, symbols_in
from ..reading.terms import to_expression
from ..results.relations import relation
from .nested import Limit, Limits, Nested
from .signs import Signs, UndecidedSign, contradictory

# A row is proved redundant by eliminating all variables from its negation and the other rows.
# That takes about a millisecond per row made, so it is given up, and the row stays, past this many.
MAX_TRIAL_ROWS = 300

Row = Comparison


class SymbolicNested(Nested):
    def __init__(self, conditions: list[Row], limits: list[Limits], row_counts: list[int]) -> None:
        self._conditions, self._limits, self.row_counts = conditions, limits, row_counts

    @property
    def sizes(self) -> list[int]:
        return [len(self._conditions), *(len({*a}) + len({*b}) for a, b in self._limits)]

    def conditions(self) -> list[Any]:
        return [as_relation(row) for row in self._conditions]

    def limits(self, level: int) -> Limits:
        return self._limits[level]


def as_relation(row: Row) -> Any:
    columns = sorted(terms_of([row]), key=sympy.default_sort_key)
    return relation(integer_rows([row.terms], columns)[0], row.kind, columns)


class Elimination:
    """Its steps raise UndecidedSign. They hold where the rows without variables do."""

    def __init__(self, job: Job, rows: Sequence[Row], variables: Sequence[Any]) -> None:
        self._job = job
        self._variables = set(variables)
        self.facts = [row for row in rows if not self._has_variable(row)]
        self._signs = Signs(job, self.facts)

    def _has_variable(self, row: Row) -> bool:
        return any(
            not self._variables.isdisjoint(symbols_in(term, self._variables)) for term in row.terms
        )

    def split(self, rows: Sequence[Row], x: Any) -> tuple[Limits, list[Row]]:
        """The rows solved for x, and those without it."""
        lower, upper, others = [], [], []
        for row in rows:
            self._job.check()
            with_x = {t: c for t, c in row.terms.items() if x in symbols_in(t, self._variables)}
            rest = {t: c for t, c in row.terms.items() if t not in with_x}
            coefficient = sympy.Add(
                *(to_sympy(c) * split_term(t, [x])[0] for t, c in with_x.items())
            )
            sign = self._signs.of(coefficient) if with_x else 0
            if not sign:
                others.append(row._replace(terms=rest) if with_x else row)
                continue
            limit = Limit(_quotient(-to_expression(rest), coefficient), row.kind)
            if sign > 0 or row.kind == "==":
                lower.append(limit)
            if sign < 0 or row.kind == "==":
                upper.append(limit)
        return (lower, upper), others

    def combine(self, limits: Limits) -> tuple[Limits, list[Row]]:
        """The limits that are still needed, and what they say about the other symbols."""
        lower, upper = limits
        equation = next((limit for limit in lower if limit.kind == "=="), None)
        if equation is None:
            pairs = [(a, b) for a in lower for b in upper]
        else:
            pairs = [(a, equation) for a in lower]
            pairs += [(equation, b) for b in upper if b.kind != "=="]
            limits = [equation], [equation]
        rows = []
        for a, b in pairs:
            self._job.check()
            kinds = {a.kind, b.kind}
            terms = self._signs.reduced(b.value - a.value)
            rows.append(Row(terms, ">" if ">" in kinds else ">=" if ">=" in kinds else "==", None))
        return limits, rows

    def is_contradictory(self, rows: list[Row], variables: Sequence[Any]) -> bool:
        """True only if it is so."""
        made = 0
        for x in reversed(variables):
            if contradictory(self._job, rows):
                return True
            try:
                limits, rows = self.split(rows, x)
            except UndecidedSign:
                return False
            made += len(limits[0]) * len(limits[1])
            if made > MAX_TRIAL_ROWS:
                return False
            rows = self.pruned(rows + self.combine(limits)[1], ())
        return contradictory(self._job, rows)

    def pruned(self, rows: list[Row], variables: Sequence[Any]) -> list[Row]:
        """Without rows that the others are shown to imply. Facts stay, as signs rest on them."""
        kept = list(rows)
        for row in reversed(rows):
            if row.kind != "==" and not any(row is fact for fact in self.facts):
                others = [other for other in kept if other is not row]
                if self.is_contradictory([*others, *self.facts, opposite(row)], variables):
                    kept = others
        return kept

    def nested(self, rows: list[Row], variables: Sequence[Any], prune: bool) -> Nested | None:
        found: list[Limits] = []
        counts = []
        for level in reversed(range(len(variables))):
            self._job.report("elimination", len(found), len(variables))
            if prune:
                if contradictory(self._job, rows):
                    return None
                rows = self.pruned(rows, variables[: level + 1])
            counts.append(len(rows))
            limits, rows = self.split(rows, variables[level])
            limits, made = self.combine(limits)
            found.append(limits)
            rows += made
        conditions = self.conditions(rows)
        if conditions is None:
            return None
        return SymbolicNested(
            conditions, found[::-1], counts + [len(conditions)] * bool(conditions)
        )

    def conditions(self, rows: list[Row]) -> list[Row] | None:
        """Rows without variables, each simplified by the others. None if they contradict."""
        kept: list[Row] = []
        for index, row in enumerate(rows):
            others = kept + rows[index + 1 :]
            row = row._replace(terms=Signs(self._job, others).reduced(to_expression(row.terms)))
            if contradictory(self._job, [*others, row]):
                return None
            if row.terms and (
                row.kind == "==" or not contradictory(self._job, [*others, opposite(row)])
            ):
                kept.append(row)
        return kept


def _quotient(numerator: Any, denominator: Any) -> Any:
    if denominator.is_number:
        return sympy.expand(numerator * sympy.radsimp(1 / denominator))
    return sympy.cancel(numerator / denominator)
