"""All the solvers of a store, and how they pass on what they have found.

They never change once they are returned. Each is consistent by itself; whether they are together
is for deciding.py.
"""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Self, TypeVar

from flint import fmpq

from sympy_cones.parallel import Job

from ..boolean.basis import BooleanBasis
from ..reading.constraints import Comparison, difference
from ..reading.formulas import Formula
from ..reading.quantifiers import free_symbols
from ..reading.symbols import (
    sort_symbols,
    symbols_in,
)
from ..reading.terms import Terms, read_terms, to_expression
from ..results.options import Options
from . import chains, kinds
from .algebra import Algebra, Equation, as_polynomials
from .linear import Linear, unequal
from .protocol import Solver
from .rows import compared, unknowns

T = TypeVar("T")


class Contradiction(Exception):
    """A solver has no solution left."""


def _alive(solver: T | None) -> T:
    if solver is None:
        raise Contradiction
    return solver


class Own(NamedTuple):
    """A user's solver, its symbols, and those whose values it and the others both know."""

    solver: Solver
    symbols: frozenset[Any] = frozenset()
    agreed: frozenset[Any] = frozenset()


class Solvers:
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

    def but(self, **changes: Any) -> Self:
        twin = copy.copy(self)
        vars(twin).update(changes)
        return twin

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

    # Telling. These methods change a draft, and raise Contradiction.

    def _add_curved(self, item: Any) -> None:
        self.reals |= (symbols := free_symbols(item))
        self.linear = self.linear._widened(sort_symbols(symbols))
        self.curved += (item,)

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
            raise Contradiction

    def _tell_own(
        self, index: int, item: Any, symbols: Iterable[Any] = (), agreed: Any = ()
    ) -> None:
        old = self.own[index]
        solver = _alive(old.solver.tell(item)) if item is not None else old.solver
        new = Own(solver, old.symbols.union(symbols), old.agreed.union(agreed))
        self.own = (*self.own[:index], new, *self.own[index + 1 :])

    # Passing on what one solver has found. Each method says whether it had news.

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
