"""Fourier–Motzkin elimination where coefficients are symbolic or irrational."""

from collections.abc import Sequence
from typing import Any

import sympy

from sympy_cones.parallel import Job

from ..reading.constraints import Comparison, integer_rows, terms_of
from ..reading.numbers import to_sympy
from ..reading.symbols import split_term, symbols_in
from ..reading.terms import Terms, read_terms, to_expression
from ..results.relations import relation
from .deciding import Decider
from .nested import Limit, Limits, Nested
from .signs import Signs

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
        self._decider = Decider(job, variables)
        self.facts = [row for row in rows if not any(map(self._decider.has_variable, row.terms))]
        self._signs = Signs(self._decider, self.facts)

    def _slope(self, row: Row, x: Any) -> tuple[int, Any, Terms]:
        """The sign of the coefficient of x, that coefficient, and the other terms."""
        with_x = {t: c for t, c in row.terms.items() if x in symbols_in(t, self._variables)}
        rest = {t: c for t, c in row.terms.items() if t not in with_x}
        coefficient = sympy.Add(*(to_sympy(c) * split_term(t, [x])[0] for t, c in with_x.items()))
        return self._signs.of(coefficient) if with_x else 0, coefficient, rest

    def split(self, rows: Sequence[Row], x: Any) -> tuple[Limits, list[Row]]:
        """The rows solved for x, and those without it."""
        lower, upper, others = [], [], []
        for row in rows:
            self._job.check()
            sign, coefficient, rest = self._slope(row, x)
            if not sign:
                others.append(row if rest == row.terms else row._replace(terms=rest))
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
            terms = read_terms(gap := b.value - a.value)
            terms = terms if all(map(_is_plain, terms)) else self._signs.reduced(gap)
            rows.append(Row(terms, ">" if ">" in kinds else ">=" if ">=" in kinds else "==", None))
        return limits, rows

    def pruned(self, rows: list[Row]) -> list[Row]:
        """Without rows that the others imply. Facts stay, as signs rest on them."""
        given = {id(fact) for fact in self.facts}
        others = [row for row in rows if id(row) not in given]
        return self.facts + self._decider.irredundant(others, self.facts)

    def nested(self, rows: list[Row], variables: Sequence[Any], prune: bool) -> Nested | None:
        if self._decider.contradictory(rows):
            return None
        levels: list[list[Row]] = []
        counts = []
        for x in reversed(variables):
            self._job.report("elimination", len(levels), len(variables))
            rows = self.pruned(rows) if prune else rows
            counts.append(len(rows))
            levels.insert(0, [row for row in rows if self._slope(row, x)[0]])
            limits, rows = self.split(rows, x)
            rows += self.combine(limits)[1]
        if (conditions := self.conditions(rows)) is None:
            return None
        found, known = [], list(conditions)
        for x, level in zip(variables, levels, strict=True):
            # Where the set is flat, what a bound says about earlier levels may make it redundant.
            equations = [row for row in level if row.kind == "=="]
            own = equations[:1] or (self._decider.irredundant(level, known) if prune else level)
            found.append(self.split(own, x)[0])
            known += own
        return SymbolicNested(conditions, found, counts + [len(conditions)] * bool(conditions))

    def conditions(self, rows: list[Row]) -> list[Row] | None:
        """Rows without variables, each simplified by the others. None if they contradict."""
        if self._decider.contradictory(rows):
            return None
        kept = self._decider.irredundant(rows, ())
        for index, row in enumerate(kept):
            signs = Signs(self._decider, kept[:index] + kept[index + 1 :])
            kept[index] = row._replace(terms=signs.reduced(to_expression(row.terms)))
        if self._decider.contradictory(kept):
            return None
        return self._decider.irredundant(kept, ())


def _is_plain(term: Any) -> bool:
    """Whether it has at most one symbol, and no divisor or nested root to factor out."""
    factors = sympy.Mul.make_args(term)
    powers = (factor for factor in factors if factor.is_Pow)
    is_simple = all(power.base.is_Rational and power.exp.is_Rational for power in powers)
    return is_simple and sum(not factor.is_number for factor in factors) < 2


def _quotient(numerator: Any, denominator: Any) -> Any:
    if not denominator.is_number:
        return sympy.cancel(numerator / denominator)
    above, below = sympy.fraction(sympy.radsimp(1 / denominator))
    if any(factor.is_Add for factor in sympy.Mul.make_args(below)):
        return sympy.factor_terms(sympy.expand(numerator * above) / below)
    return sympy.expand(numerator * above / below)
