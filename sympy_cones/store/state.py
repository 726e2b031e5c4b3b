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
from ..reading.formulas import Formula, comparisons_in, mapped, symbols_of
from ..reading.implicit import declared_formulas
from ..reading.numbers import to_sympy
from ..reading.shapes import is_integrality, membership
from ..reading.symbols import (
    FUNCTION_TYPES,
    NAME_TYPES,
    SYMBOL_TYPES,
    is_bare,
    replaced,
    require_distinct_names,
    sort_symbols,
    symbols_in,
)
from ..reading.terms import ONE, Terms, add_terms, nonzero, read_terms, to_expression
from ..reading.translation import translated
from ..real.reader import Reading, free_symbols
from ..results.options import Options
from . import chains, kinds
from .algebra import Algebra, Equation, as_polynomials
from .linear import Linear, unequal
from .protocol import Solver
from .rows import compared, unknowns
from .stand_ins import defined, foreign_parts, refusal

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


def _urgency(item: Any) -> int:
    """Values make later products linear, and equations spare later rows the tableau."""
    if isinstance(item, sympy.Eq):
        return 1 if len(symbols_in(item)) < 2 else 2
    return 0 if isinstance(item, sympy.Contains) else 3


def _is_linear(formula: Formula) -> bool:
    return all(kinds.is_linear(row.terms) for row in comparisons_in(formula))


class State:
    def __init__(self, solvers: Iterable[Solver] = ()) -> None:
        self.symbols: frozenset[Any] = frozenset()
        self.reals: frozenset[Any] = frozenset()
        self.linear, self.algebra = Linear(), Algebra()
        self.equations: tuple[Equation, ...] = ()  # what the algebra was told
        self.curved: tuple[Any, ...] = ()  # other nonlinear constraints, all in real symbols
        self.links: dict[Any, chains.Link] = {}  # equations that no solver has seen yet
        self.memory: dict[Any, Any] = {}  # of mixes.py, shared with the states that follow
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
        draft, items = self.but(), list(items)
        try:
            for item in items if self.own or len(items) < 2 else sorted(items, key=_urgency):
                job.check()
                draft._add(job, item)
            return draft._exchanged(job)
        except _Contradiction:
            return None

    def unchained(self, job: Job, symbols: Iterable[Any], only_linear: bool = False) -> State:
        """The same constraints, with the links of these symbols told to the solvers."""
        if not (symbols := [x for x in symbols if x in self.links]):
            return self
        draft = self.but()
        draft._unchain(job, symbols, only_linear)
        return draft._exchanged(job)

    @property
    def is_linear(self) -> bool:
        others = self.algebra.symbols or self.curved or self.links or self.logic.gens
        return not (others or self.is_owned) and all(is_linear for _, is_linear in self.choices)

    @property
    def is_mixed(self) -> bool:
        """Whether real symbols occur nonlinearly."""
        return bool(self.curved) or not self.reals.isdisjoint(self.algebra.symbols)

    @property
    def is_owned(self) -> bool:
        """Whether a user's solver has constraints."""
        return any(own.symbols for own in self.own)

    def is_numeric(self, symbol: Any) -> bool:
        return symbol in self.linear.columns or symbol in self.algebra.symbols

    def loose_equations(self) -> list[Equation]:
        """The linear ones that the algebra was not told."""
        return [Equation.of(to_expression(terms), holds) for terms, holds in self._loose]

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
            self._tell_linear(job, [self._polynomials(job, formula) for formula in assumed])
        self._has_entries = self._has_entries or any(map(subscript_symbols, new))
        rules = [alias.rule() for alias in aliases(self.symbols)] if self._has_entries else []
        for item in filter(self._is_news, [*ranges(new), *rules]):
            self._add(job, item)

    def _symbols_of(self, item: Any) -> set[Any]:
        """To a user's solver, ``distinct(x, y)`` speaks of x and y, and is no unknown."""
        if not self.own:
            return free_symbols(item)
        found = set()
        for part in [item] if self._is_accepted(item) else kinds.atoms(item):
            pending = list(free_symbols(part))
            for x in pending:
                if isinstance(x, FUNCTION_TYPES) and self._is_accepted(part):
                    pending += set().union(*map(symbols_in, x.args))
                else:
                    found.add(x)
        return found

    def _is_accepted(self, item: Any) -> bool:
        return any(own.solver.accepts(item) for own in self.own)

    def _add(self, job: Job, item: Any) -> None:
        new = (symbols := self._symbols_of(item)) - self.symbols
        self._meet(job, new)
        if (new or self.links) and isinstance(item, sympy.Eq) and self._chain(job, item, new):
            return None
        if self.links:
            self._unchain(job, [x for x in sort_symbols(symbols) if x in self.links])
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
        elif any(map(self._is_accepted, kinds.atoms(item))):
            self._add_choice(job, item, False)
        else:
            self._add_numeric(job, kinds.with_atoms(item, self._as_relation), symbols)

    def _chain(self, job: Job, item: Any, new: set[Any]) -> bool:
        """Whether the equation has become a link, or has been told in place of those it needs."""
        if self.own or self._has_entries or kinds.is_about_reals(item) or kinds.is_partial(item):
            return False
        terms = self._polynomial(job, difference(*item.args))
        named = chains.symbols_of(terms)
        if not (linked := [x for x in named if x in self.links]) and kinds.is_linear(terms):
            return False
        for x in sort_symbols(new):
            is_free = not self.is_numeric(x) and (x not in self.reals or named <= self.reals)
            if is_free and (link := chains.link_for(x, terms, self.links)):
                self.links = self.links | {x: link}
                return True
        self._unchain(job, linked, only_linear=True)
        if not any(x in self.links for x in linked):
            return False
        total = sympy.Dummy()
        terms = self.linear.solved.with_constants(terms) | {total: fmpq(-1)}
        if (link := chains.link_for(total, terms, self.links)) is not None:
            (terms,) = chains.expanded(job, self.links | {total: link}, [total])
            self._add_equation(job, nonzero(terms | {total: fmpq(0)}), True)
        return link is not None

    def _unchain(self, job: Job, symbols: list[Any], only_linear: bool = False) -> None:
        if not symbols:
            return
        links = self.links = dict(self.links)
        for x in chains.behind(links, symbols):
            job.check()
            terms = self.linear.solved.with_constants(self._polynomial(job, links[x].terms))
            links[x] = links[x]._replace(terms=terms)
            if kinds.is_linear(terms) and not any(y in links for y in terms):
                del links[x]
                self._add_equation(job, terms | {x: fmpq(-1)}, True)
        if not only_linear and (symbols := [x for x in symbols if x in links]):
            equations = chains.expanded(job, links, symbols)
            self.links = {x: link for x, link in links.items() if x not in symbols}
            self._tell_algebra(job, [(terms, True) for terms in equations])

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
            self._add_real(job, item)
        elif kinds.is_partial(item):
            self._add(job, kinds.with_atoms(item, kinds.without_division))
        elif isinstance(item, sympy.Eq | sympy.Ne):
            terms = self._polynomial(job, difference(*item.args))
            self._add_equation(job, terms, isinstance(item, sympy.Eq))
        elif _is_linear(formula := translated([item])):
            self._tell_linear(job, [formula])
            self._add_choice(job, item, True)
        elif symbols <= self.reals and isinstance(kinds.normal(item), sympy.Or):
            self._add_real(job, item)
        else:
            self._add_choice(job, item, False)

    def _add_real(self, job: Job, item: Any) -> None:
        if kinds.is_partial(item):
            for part in Reading(job, [item]).opaque:
                raise refusal(part)
            return self._add_curved(item)
        formula: Formula = translated([item])
        if _is_linear(formula) or _is_linear(formula := self._polynomials(job, formula)):
            return self._tell_linear(job, [formula])
        self._add_curved(kinds.as_constraint(formula))

    def _add_curved(self, item: Any) -> None:
        self.reals |= (symbols := free_symbols(item))
        self.linear = self.linear._widened(sort_symbols(symbols))
        self.curved += (item,)

    def _add_choice(self, job: Job, item: Any, is_linear: bool) -> None:
        normal = kinds.normal(item)
        if isinstance(normal, sympy.Or):
            self.choices += ((normal, is_linear),)
        elif normal == item:
            raise InputError(f"none of the store's solvers takes {excerpt(item)}")
        else:
            self._add(job, normal)

    def _add_equation(self, job: Job, terms: Terms, holds: bool) -> None:
        terms = self.linear.solved.with_constants(terms)  # so that a value joins no equations
        # Each disequation would cost the basis a variable, and a search among integers needs none.
        is_searched = not holds and self.linear.integers >= set().union(*map(symbols_in, terms))
        if kinds.is_linear(terms):
            self._tell_linear(job, [Comparison(terms, "==", None) if holds else unequal(terms)])
            self._loose += () if is_searched else ((terms, holds),)
        elif is_searched:
            self._add_curved(Equation.of(to_expression(terms), False).as_constraint())
        else:
            self._tell_algebra(job, [(terms, holds)])

    def _polynomials(self, job: Job, formula: Formula) -> Formula:
        return mapped(formula, lambda row: row._replace(terms=self._polynomial(job, row.terms)))

    def _stand_in(self, job: Job, part: Any) -> Any:
        if part not in self.stand_ins:
            x, definition = defined(job, part)
            self.stand_ins = self.stand_ins | {part: x}
            for item in definition:
                self._add(job, item)
        return self.stand_ins[part]

    def _polynomial(self, job: Job, terms: Terms) -> Terms:
        """With stand-ins, and in products with the values that linear equations have given."""
        result: Terms = {}
        for term, coefficient in terms.items():
            if term is not ONE and not isinstance(term, SYMBOL_TYPES):
                term = replaced(term, {p: self._stand_in(job, p) for p in foreign_parts(term)})
                values = ((x, self.linear.solved.constant(x)) for x in symbols_in(term))
                term = replaced(term, {x: to_sympy(v) for x, v in values if v is not None})
            add_terms(result, term, coefficient)
        return nonzero(result)

    def _tell_linear(
        self, job: Job, formulas: Sequence[Formula], integers: Iterable[Any] = ()
    ) -> None:
        self.linear = _alive(self.linear.told(job, formulas, integers))

    def _tell_algebra(self, job: Job, equations: Iterable[tuple[Terms, bool]]) -> None:
        new = [Equation.of(to_expression(terms), holds) for terms, holds in equations]
        self.algebra = _alive(self.algebra.told(job, as_polynomials(new)))
        self.equations += tuple(new)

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

    def _exchanged(self, job: Job) -> State:
        steps = self._join_equations, self._from_algebra, self._from_logic, self._with_own
        while not self.is_linear and any(step(job) for step in (*steps, self._from_linear)):
            job.check()
        return self

    def _is_news(self, fact: Any) -> bool:
        if fact in self._passed:
            return False
        self._passed |= {fact}
        return True

    def _join_equations(self, job: Job) -> bool:
        if not (self.algebra.symbols and self._loose):
            return False
        if near := kinds.connected(self._loose, self.algebra.symbols, lambda e: unknowns(e[0])):
            joined = set(map(id, near))
            self._loose = tuple(entry for entry in self._loose if id(entry) not in joined)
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
        self._loose += tuple((compared(x, "==", value).terms, True) for x, value in fixed.items())
        return bool(fixed)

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
