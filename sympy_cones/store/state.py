"""All the solvers of a store. Constraints are routed to them, and fixed values passed on.

A state never changes once it is returned. Each solver is consistent by itself; whether they are
together is for deciding.py.
"""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

import sympy
from flint import fmpq

from sympy_cones.parallel import InputError, Job

from ..boolean.basis import BooleanBasis
from ..display.printing import excerpt
from ..reading.aliases import aliases, subscript_symbols
from ..reading.assumptions import ranges
from ..reading.constraints import Comparison, compare, difference
from ..reading.formulas import Formula, comparisons_in, symbols_of
from ..reading.implicit import declared_formulas
from ..reading.numbers import to_sympy
from ..reading.shapes import is_integrality, membership
from ..reading.symbols import (
    FUNCTION_TYPES,
    NAME_TYPES,
    SYMBOL_TYPES,
    is_bare,
    require_distinct_names,
    sort_symbols,
    symbols_in,
)
from ..reading.terms import ONE, Terms, add_terms, nonzero, read_terms, to_expression
from ..reading.translation import translated
from ..results.options import Options
from . import kinds
from .algebra import Algebra
from .linear import Linear, compared, unequal
from .protocol import Solver
from .stand_ins import defined, foreign_parts

T = TypeVar("T")


class _Contradiction(Exception):
    pass


def _alive(solver: T | None) -> T:
    if solver is None:
        raise _Contradiction
    return solver


class Own(NamedTuple):
    """A user's solver, its symbols, and those whose values it and the others both know."""

    solver: Solver
    symbols: frozenset[Any] = frozenset()
    agreed: frozenset[Any] = frozenset()


class State:
    def __init__(self, solvers: Iterable[Solver] = ()) -> None:
        self.symbols: frozenset[Any] = frozenset()
        self.reals: frozenset[Any] = frozenset()
        self.linear, self.algebra = Linear(), Algebra()
        self.logic = BooleanBasis([], "lex", [], True, Options(1))
        self.own = tuple(map(Own, solvers))
        # Disjunctions that the linear solver cannot settle alone, with whether it has them too.
        self.choices: tuple[tuple[Any, bool], ...] = ()
        self.stand_ins: dict[Any, Any] = {}
        self._names: dict[str, Any] = {}
        self._has_entries = False  # with symbolic subscripts
        # Linear equations (True) and disequations that so far touch no nonlinear one.
        self._loose: tuple[tuple[Terms, bool], ...] = ()
        self._passed: frozenset[Any] = frozenset()  # facts that one solver has given another

    def but(self, **changes: Any) -> State:
        twin = copy.copy(self)
        vars(twin).update(changes)
        return twin

    def assume(self, job: Job, items: Iterable[Any]) -> State | None:
        """None if one of the solvers finds a contradiction."""
        draft = self.but()
        try:
            for item in items:
                job.check()
                draft._add(job, item)
            while not draft.is_linear and draft._exchange(job):
                job.check()
        except _Contradiction:
            return None
        return draft

    @property
    def is_linear(self) -> bool:
        others = self.algebra.symbols or self.logic.gens or any(own.symbols for own in self.own)
        return not others and all(is_linear for _, is_linear in self.choices)

    def is_numeric(self, symbol: Any) -> bool:
        return symbol in self.linear.columns or symbol in self.algebra.symbols

    def open_propositions(self) -> list[Any]:
        """Boolean symbols that also stand for 0 or 1 elsewhere, and have no value yet."""
        shared = (
            p
            for p in self.logic.gens
            if self.is_numeric(p) or any(p in o.symbols for o in self.own)
        )
        return [p for p in shared if ("truth", p) not in self._passed]

    # Routing. These methods change a draft, and raise _Contradiction.

    def _meet(self, job: Job, symbols: set[Any]) -> None:
        if not (new := sort_symbols(symbols - self.symbols)):
            return
        require_distinct_names([*new, *(self._names[str(x)] for x in new if str(x) in self._names)])
        self.symbols = self.symbols.union(new)
        self._names = self._names | {x.name: x for x in new if type(x) in (sympy.Symbol, sympy.Idx)}
        if declared := [x for x in new if not is_bare(x) and x.is_real]:
            self.reals = self.reals.union(declared)
            self._tell_linear(job, [], [x for x in declared if x.is_integer])
        if assumed := declared_formulas(new):
            self.reals = self.reals.union(*map(symbols_of, assumed))
            self._add_ordered(job, assumed)
        self._has_entries = self._has_entries or any(map(subscript_symbols, new))
        rules = [alias.rule() for alias in aliases(self.symbols)] if self._has_entries else []
        for item in filter(self._is_news, [*ranges(new), *rules]):
            self._add(job, item)

    def _symbols_of(self, item: Any) -> set[Any]:
        """To a user's solver, ``distinct(x, y)`` speaks of x and y, and is no unknown."""
        if not self.own:
            return symbols_in(item)
        found = set()
        for part in [item] if self._is_owned(item) else kinds.atoms(item):
            pending = list(symbols_in(part))
            for x in pending:
                if isinstance(x, FUNCTION_TYPES) and self._is_owned(part):
                    pending += set().union(*map(symbols_in, x.args))
                else:
                    found.add(x)
        return found

    def _is_owned(self, item: Any) -> bool:
        return any(own.solver.accepts(item) for own in self.own)

    def _add(self, job: Job, item: Any) -> None:
        self._meet(job, symbols := self._symbols_of(item))
        for index, own in enumerate(self.own):
            if own.solver.accepts(item):
                return self._tell_own(index, item, symbols)
        if isinstance(item, sympy.And):
            for part in item.args:
                self._add(job, part)
        elif is_integrality(item) and isinstance(item.args[0], SYMBOL_TYPES):
            self.reals |= symbols
            self._tell_linear(job, [], symbols)
        elif isinstance(item, sympy.Contains) and not is_integrality(item):
            self._add(job, membership(item))
        elif all(map(kinds.is_proposition, kinds.atoms(item))):
            self._tell_logic(job, item)
        elif any(map(self._is_owned, kinds.atoms(item))):
            self._add_choice(job, item, False)
        else:
            self._add_numeric(job, kinds.with_atoms(item, self._as_relation), symbols)

    def _as_relation(self, atom: Any) -> Any:
        if isinstance(atom, NAME_TYPES):
            self.logic = self.logic._widened([atom])
            return kinds.equation(atom, 1)
        if is_integrality(atom):
            return kinds.equation(atom.args[0], sympy.floor(atom.args[0]))
        if not isinstance(atom, sympy.logic.boolalg.Boolean):
            compare(atom)  # raises
        return atom

    def _add_numeric(self, job: Job, item: Any, symbols: set[Any]) -> None:
        if kinds.is_about_reals(item):
            if not symbols <= self.reals:
                self.reals |= symbols
            self._add_ordered(job, [translated([item])])
        elif isinstance(item, sympy.Eq | sympy.Ne):
            terms = self._polynomial(job, difference(*item.args))
            self._add_equation(job, terms, isinstance(item, sympy.Eq))
        else:
            formula = translated([item])
            if is_linear := all(kinds.is_linear(row.terms) for row in comparisons_in(formula)):
                self._tell_linear(job, [formula])
            self._add_choice(job, item, is_linear)

    def _add_choice(self, job: Job, item: Any, is_linear: bool) -> None:
        normal = item.to_nnf(simplify=False)
        if isinstance(normal, sympy.Or):
            self.choices += ((normal, is_linear),)
        elif normal == item:
            raise InputError(f"none of the store's solvers takes {excerpt(item)}")
        else:
            self._add(job, normal)

    def _add_equation(self, job: Job, terms: Terms, holds: bool) -> None:
        if kinds.is_linear(terms):
            self._tell_linear(job, [Comparison(terms, "==", None) if holds else unequal(terms)])
            self._loose += ((terms, holds),)
        else:
            self._tell_algebra(job, [(terms, holds)])

    def _add_ordered(self, job: Job, formulas: Sequence[Formula]) -> None:
        self._tell_linear(job, [self._linearised(job, formula) for formula in formulas])

    def _linearised(self, job: Job, formula: Formula) -> Formula:
        if not isinstance(formula, Comparison):
            return type(formula)([self._linearised(job, part) for part in formula.parts])
        if kinds.is_linear(formula.terms):
            return formula
        terms = {self._column(job, t): a for t, a in self._polynomial(job, formula.terms).items()}
        self.reals = self.reals.union(terms) - {ONE}
        return formula._replace(terms=terms)

    def _column(self, job: Job, monomial: Any) -> Any:
        """The real symbol that stands for a product in the linear solver."""
        if kinds.is_linear({monomial: fmpq(1)}):
            return monomial
        if monomial not in self.stand_ins:
            self.stand_ins = self.stand_ins | {monomial: (x := sympy.Dummy("m"))}
            self._tell_algebra(job, [({monomial: fmpq(1), x: fmpq(-1)}, True)])
            powers = (factor.as_base_exp() for factor in sympy.Mul.make_args(monomial))
            if all(n % 2 == 0 and symbols_in(base) <= self.reals for base, n in powers):
                self._tell_linear(job, [compared(x, ">=", fmpq(0))])
        return self.stand_ins[monomial]

    def _polynomial(self, job: Job, terms: Terms) -> Terms:
        result: Terms = {}
        for term, coefficient in terms.items():
            parts = list(foreign_parts(term))
            for part in parts:
                if part not in self.stand_ins:
                    x, definition = defined(part)
                    self.stand_ins = self.stand_ins | {part: x}
                    for item in definition:
                        self._add(job, item)
            add_terms(result, term.xreplace({p: self.stand_ins[p] for p in parts}), coefficient)
        return nonzero(result)

    def _tell_linear(
        self, job: Job, formulas: Sequence[Formula], integers: Iterable[Any] = ()
    ) -> None:
        self.linear = _alive(self.linear.told(job, formulas, integers))

    def _tell_algebra(self, job: Job, equations: Iterable[tuple[Terms, bool]]) -> None:
        """f ≠ 0 is t·f = 1 for a new t. So asking an equation tests radical membership."""
        sides = ((to_expression(terms), holds) for terms, holds in equations)
        polynomials = [f if holds else sympy.Dummy("t") * f - 1 for f, holds in sides]
        self.algebra = _alive(self.algebra.told(job, polynomials))

    def _tell_logic(self, job: Job, item: Any) -> None:
        self.logic = self.logic._with(job, [item])
        if not self.logic.is_consistent:
            raise _Contradiction

    def _tell_own(
        self, index: int, item: Any, symbols: Iterable[Any] = (), agreed: Any = ()
    ) -> None:
        old = self.own[index]
        solver = _alive(old.solver.tell(item)) if item is not None else old.solver
        new = Own(solver, old.symbols.union(symbols), old.agreed.union(agreed))
        self.own = (*self.own[:index], new, *self.own[index + 1 :])

    # Passing on what one solver has found. Each method says whether it had news.

    def _exchange(self, job: Job) -> bool:
        steps = self._join_equations, self._from_algebra, self._from_logic, self._with_own
        return any(step(job) for step in (*steps, self._from_linear))

    def _is_news(self, fact: Any) -> bool:
        if fact in self._passed:
            return False
        self._passed |= {fact}
        return True

    def _join_equations(self, job: Job) -> bool:
        near = [entry for entry in self._loose if not self.algebra.symbols.isdisjoint(entry[0])]
        if near:
            self._loose = tuple(e for e in self._loose if self.algebra.symbols.isdisjoint(e[0]))
            self._tell_algebra(job, near)
        return bool(near)

    def _from_algebra(self, job: Job) -> bool:
        news = list(filter(self._is_news, self.algebra.linear_consequences()))
        self._tell_linear(job, [Comparison(read_terms(f), "==", None) for f in news])
        return bool(news)

    def _from_linear(self, job: Job) -> bool:
        if not (shared := self.algebra.symbols & self.reals):
            return False
        unknown = [x for x in sort_symbols(shared) if ("value", x) not in self._passed]
        fixed = self.linear.fixed(job, unknown)
        self._passed |= {("value", x) for x in fixed}
        news = [compared(x, "==", value).terms for x, value in fixed.items()]
        for row in self.linear.rows:
            fact = frozenset(row.terms.items())
            # An equation with a source was told as part of a formula about reals.
            is_new = (
                row.kind == ">=" or (row.kind == "==" and row.source is not None)
            ) and fact not in self._passed
            if (
                is_new
                and not shared.isdisjoint(row.terms)
                and self.linear.is_tight(job, row)
                and self._is_news(fact)
            ):
                news.append(row.terms)
        self._loose += tuple((terms, True) for terms in news)
        return bool(news)

    def _from_logic(self, job: Job) -> bool:
        for p in self.open_propositions():
            if self._is_news(("range", p)):
                self.reals |= {p}
                bounds = [compared(p, ">=", fmpq(0)), compared(p, ">=", fmpq(1), -1)]
                self._tell_linear(job, bounds, [p])
        news = False
        for p in self.open_propositions():
            if (value := self.logic.reduce(p)).is_Integer:
                news = self._is_news(("truth", p))
                self._add_equation(job, difference(p, value), True)
        return news

    def _with_own(self, job: Job) -> bool:
        for index, (solver, symbols, agreed) in enumerate(self.own):
            for x, value in solver.fixed().items():
                if x not in agreed:
                    self._tell_own(index, None, agreed=[x])
                    self._add_equation(job, self._polynomial(job, difference(x, value)), True)
                    return True
            for x, number in self.linear.fixed(job, sort_symbols(symbols - agreed)).items():
                self._tell_own(index, kinds.equation(x, to_sympy(number)), agreed=[x])
                return True
        return False
