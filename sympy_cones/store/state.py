"""Routing constraints to the solvers of a store."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import sympy
from flint import fmpq

from sympy_cones.parallel import InputError, Job

from ..display.printing import excerpt
from ..reading.aliases import aliases, subscript_symbols
from ..reading.assumptions import ranges
from ..reading.constraints import compare, difference
from ..reading.formulas import Formula, comparisons_in, mapped, symbols_of
from ..reading.implicit import declared_formulas
from ..reading.numbers import exact_floats, to_sympy
from ..reading.quantifiers import free_symbols
from ..reading.shapes import is_integrality, membership
from ..reading.symbols import (
    FUNCTION_TYPES,
    NAME_TYPES,
    SYMBOL_TYPES,
    is_bare,
    plain_symbols,
    replaced,
    require_distinct_names,
    sort_symbols,
    symbols_in,
)
from ..reading.terms import NOT_REAL, ONE, Terms, add_terms, nonzero
from ..reading.translation import translated
from ..real.reader import Reading
from . import chains, kinds
from .solvers import Contradiction, Solvers
from .stand_ins import defined, foreign_parts, refusal


def _urgency(item: Any) -> int:
    """Values make later products linear, and equations spare later rows the tableau."""
    if isinstance(item, sympy.Eq):
        return 1 if len(symbols_in(item)) < 2 else 2
    return 0 if isinstance(item, sympy.Contains) else 3


def _is_linear(formula: Formula) -> bool:
    return all(kinds.is_linear(row.terms) for row in comparisons_in(formula))


class State(Solvers):
    """Its solvers, with constraints routed to them."""

    def assume(self, job: Job, items: Iterable[Any]) -> State | None:
        """None if one of the solvers finds a contradiction."""
        draft, items = self.but(), list(items)
        try:
            for item in items if self.own or len(items) < 2 else sorted(items, key=_urgency):
                job.check()
                draft._add(job, item)
            return draft._exchanged(job)
        except Contradiction:
            return None

    def unchained(self, job: Job, symbols: Iterable[Any], only_linear: bool = False) -> State:
        """The same constraints, with the links of these symbols told to the solvers."""
        if not (symbols := [x for x in symbols if x in self.links]):
            return self
        draft = self.but()
        draft._unchain(job, symbols, only_linear)
        return draft._exchanged(job)

    # Routing. These methods change a draft, and raise Contradiction.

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
            self._add_real(job, self._folded(item, symbols))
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

    def _add_choice(self, job: Job, item: Any, is_linear: bool) -> None:
        normal = kinds.normal(item)
        if isinstance(normal, sympy.Or):
            self.choices += ((normal, is_linear),)
        elif normal == item:
            raise InputError(f"none of the store's solvers takes {excerpt(item)}")
        else:
            self._add(job, normal)

    def _values(self, symbols: Iterable[Any]) -> dict[Any, Any]:
        """Those that linear equations have given. The others stay, and so do their subscripts."""
        pairs = ((x, self.linear.solved.constant(x)) for x in symbols)
        return {x: x if value is None else to_sympy(value) for x, value in pairs}

    def _folded(self, item: Any, symbols: set[Any]) -> Any:
        """A relation with those values inside its functions, if they leave no term unreal."""
        if not isinstance(item, sympy.Rel) or None not in map(plain_symbols, item.args):
            return item
        values = self._values(symbols)
        if all(x is value for x, value in values.items()) or item.has(*NOT_REAL):
            return item
        exact = item.func(*map(exact_floats, item.args), evaluate=False)
        with suppress(ZeroDivisionError, TypeError, ValueError):  # SymPy's, on terms not real
            if all(replaced(part, values).is_Rational for part in kinds.partial_parts(exact)):
                sides = [replaced(side, values) for side in exact.args]
                if not any(side.has(*NOT_REAL) for side in sides):
                    return item.func(*sides, evaluate=False)
        return item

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
                term = replaced(term, self._values(symbols_in(term)))
            add_terms(result, term, coefficient)
        return nonzero(result)

    def _exchanged(self, job: Job) -> State:
        steps = self._join_equations, self._from_algebra, self._from_logic, self._with_own
        while not self.is_linear and any(step(job) for step in (*steps, self._from_linear)):
            job.check()
        return self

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
