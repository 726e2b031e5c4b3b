"""The store's solver for linear formulas over the rationals and the integers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sympy
from flint import fmpq

from sympy_cones.parallel import Job
from sympy_cones.symbolic.lattice.points import mixed_point
from sympy_cones.symbolic.lp.incremental import FIRST_VARIABLE, Entries, Point, System, Workspace

from ..reading.constraints import Comparison, Kind, as_convex, negative
from ..reading.formulas import All, Formula, Some, comparisons_in, unfold
from ..reading.numbers import clear_denominators, to_sympy
from ..reading.symbols import symbols_in
from ..reading.terms import ONE, Terms, nonzero, to_expression
from ..results.relations import relations

# Plain branching mostly finds an integer point at once, but need not end; Lenstra's method does.
QUICK_NODES = 200


def compared(symbol: Any, kind: Kind, value: fmpq, sign: int = 1) -> Comparison:
    """sign·(symbol − value) against 0."""
    return Comparison(nonzero({symbol: fmpq(sign), ONE: -sign * value}), kind, None)


def unequal(terms: Terms) -> Formula:
    return Some([Comparison(terms, ">", None), Comparison(negative(terms), ">", None)])


@dataclass(frozen=True)
class Linear:
    """Invariant: ``point`` satisfies the rows, the choices and integrality."""

    workspace: Workspace = field(default_factory=Workspace)
    system: System = field(default_factory=lambda: System(None, {}))
    columns: dict[Any, int] = field(default_factory=dict)
    rows: tuple[Comparison, ...] = ()
    choices: tuple[Some, ...] = ()
    integers: frozenset[Any] = frozenset()
    point: Sequence[int] = (1,)

    def _column(self, term: Any) -> int:
        return 0 if term is ONE else self.columns[term]

    def _entries(self, terms: Terms) -> Entries:
        values = clear_denominators(terms.values())[0]
        return {self._column(term): int(a) for term, a in zip(terms, values, strict=True)}

    def at_point(self, term: Any) -> fmpq:
        column = 0 if term is ONE else self.columns.get(term, len(self.point))
        return fmpq(self.point[column] if column < len(self.point) else 0, self.point[0])

    def total(self, terms: Terms) -> fmpq:
        return sum((a * self.at_point(term) for term, a in terms.items()), fmpq(0))

    def _holds(self, formula: Formula) -> bool:
        if not isinstance(formula, Comparison):
            return (all if isinstance(formula, All) else any)(map(self._holds, formula.parts))
        value = self.total(formula.terms)
        return formula.kind != ">" if value == 0 else value > 0 and formula.kind != "=="

    def _widened(self, terms: Iterable[Any]) -> Linear:
        new = dict.fromkeys(t for t in terms if t is not ONE and t not in self.columns)
        if not new:
            return self
        first = FIRST_VARIABLE + len(self.columns)
        return replace(self, columns=self.columns | {x: j for j, x in enumerate(new, first)})

    def _relaxed(self, job: Job, formulas: Sequence[Formula]) -> Linear | None:
        """With more formulas, and a point that need satisfy only the rows."""
        rows, choices = unfold(formulas)
        system = self.system
        for terms, kind, _ in rows:
            system = System(system, entries := self._entries(terms), kind == ">")
            if kind == "==":
                system = System(system, {j: -a for j, a in entries.items()})
        point = self.point if all(map(self._holds, rows)) else self.workspace.point(job, system)
        if point is None:
            return None
        rows_now, choices_now = (*self.rows, *rows), (*self.choices, *choices)
        return replace(self, system=system, rows=rows_now, choices=choices_now, point=point)

    def _integral_point(self, job: Job) -> Sequence[int] | None:
        """Of the rows alone."""
        pending: list[tuple[Linear, list[Formula]]] = [(self, [])]
        for _ in range(QUICK_NODES):
            if not pending:
                return None
            parent, cut = pending.pop()
            if (node := parent._relaxed(job, cut)) is None:
                continue
            broken = (x for x in self.integers if node.at_point(x).q != 1)
            if (x := min(broken, key=self._column, default=None)) is None:
                return node.point
            below = fmpq(node.at_point(x).floor())
            cuts = [compared(x, ">=", below + 1), compared(x, ">=", below, -1)]
            pending += [(node, [cut]) for cut in (cuts if below >= 0 else cuts[::-1])]
        reals = [j for j, x in enumerate(self.columns, 1) if x not in self.integers]
        found = mixed_point(job, as_convex(self.rows, list(self.columns)), reals)
        return None if found is None else _as_point(found)

    def _branches(self, job: Job, choice: Some) -> list[Linear]:
        rest = replace(self, choices=tuple(c for c in self.choices if c is not choice))
        return [node for part in choice.parts if (node := rest._relaxed(job, [part]))]

    def _search(self, job: Job) -> Sequence[int] | None:
        """Branch on a choice that the point breaks, and first on that with the fewest ways left."""
        pending = [self]
        while pending:
            job.check()
            node = pending.pop()
            if node.integers:
                if (point := node._integral_point(job)) is None:
                    continue
                node = replace(node, point=point)
            if not (broken := [choice for choice in node.choices if not node._holds(choice)]):
                return node.point
            pending += reversed(min((node._branches(job, choice) for choice in broken), key=len))
        return None

    def told(
        self, job: Job, formulas: Sequence[Formula], integers: Iterable[Any] = ()
    ) -> Linear | None:
        terms = [term for row in comparisons_in(All([*formulas])) for term in row.terms]
        wide = self._widened([*terms, *integers])
        if integers:
            wide = replace(wide, integers=self.integers.union(integers))
        relaxed = wide._relaxed(job, formulas)
        point = relaxed._search(job) if relaxed else None
        if relaxed is None or point is None:
            return None
        return relaxed if point is relaxed.point else replace(relaxed, point=point)

    def fixed(self, job: Job, symbols: Iterable[Any]) -> dict[Any, fmpq]:
        """Those that have one value only. Each other point that is found rules out several."""
        values = {x: self.at_point(x) for x in symbols if x in self.columns}
        for x in list(values):
            if x in values and (
                other := self.told(job, [unequal(compared(x, "==", values[x]).terms)])
            ):
                values = {y: value for y, value in values.items() if other.at_point(y) == value}
        return values

    def is_tight(self, job: Job, row: Comparison) -> bool:
        return not self.total(row.terms) and not self.told(job, [row._replace(kind=">")])

    def cases(self, job: Job) -> Iterator[Linear]:
        """Conjunctions that make up the set. Their points need not be integral."""
        pending = [self]
        while pending:
            job.check()
            node = pending.pop()
            if node.choices:
                pending += node._branches(job, node.choices[0])
            else:
                yield node

    def _relaxed_least(self, job: Job, terms: Terms) -> Any:
        least = self.workspace.least(job, self.system, self._entries(terms))
        return (
            -sympy.oo if least is None else to_sympy(least / clear_denominators(terms.values())[1])
        )

    def _integer_least(self, job: Job, terms: Terms) -> Any:
        from sympy_cones.symbolic.milp import branch_and_bound

        from ..inequalities.solve import solve
        from ..milp.model import Model
        from ..milp.result import MilpResult
        from ..results.options import Options

        # Plain symbols, since the rows already hold what the others assume.
        plain = {x: sympy.Dummy() for x in self.columns}
        integers = [plain[x] for x in self.columns if x in self.integers]
        convex = as_convex(self.rows, list(plain))
        rules = relations(convex, list(plain.values()))
        if any(row.kind == ">" and row.terms.keys() - self.integers - {ONE} for row in self.rows):
            # The infimum is that of the closure, over the integers that admit a strict solution.
            reals = [plain[x] for x in self.columns if x not in self.integers]
            shadow = solve(job, rules, integers, reals)
            rules = [*(getattr(rule, "weak", rule) for rule in rules), shadow]
        objective = to_expression({plain.get(term, term): a for term, a in terms.items()})
        used = set().union(*map(symbols_in, [objective, *rules]))
        model = Model(objective, rules, integers=[x for x in integers if x in used])
        outcome = branch_and_bound(job, model._compiled.problem)
        if outcome.status == "limit":
            job.check()
            raise KeyboardInterrupt if outcome.reason == "interrupt" else MemoryError
        if outcome.status == "optimal":
            return MilpResult(model, outcome, Options()).value
        return sympy.oo if outcome.status == "infeasible" else -sympy.oo

    def least(self, job: Job, terms: Terms) -> Any:
        """The infimum, by branch and bound over the choices."""
        best, pending = sympy.oo, [self._widened(terms)]
        while pending:
            job.check()
            node = pending.pop()
            if (bound := node._relaxed_least(job, terms)) >= best:
                continue
            if node.choices:
                pending += node._branches(job, node.choices[0])
            else:
                best = min(best, node._integer_least(job, terms) if node.integers else bound)
        return best


def _as_point(values: Sequence[fmpq]) -> Point:
    scale = math.lcm(*(int(value.q) for value in values))
    return [scale, 0, *(int((value * scale).p) for value in values)]
