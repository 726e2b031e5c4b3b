"""The connected parts of a state in which real symbols occur nonlinearly, for the real engine."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any, TypeVar

import sympy
from flint import fmpq

from sympy_cones.parallel import Job
from sympy_cones.symbolic.polyhedra.elimination import project
from sympy_cones.symbolic.roots.real import RealNumber

from ..reading.constraints import Comparison, as_convex, difference
from ..reading.formulas import Some
from ..reading.numbers import to_sympy
from ..reading.quantifiers import free_symbols
from ..reading.symbols import sort_symbols, split_term, symbols_in
from ..reading.terms import read_terms
from ..real.constants import is_algebraic, read_algebraic
from ..real.optima import RealSet
from ..real.points import Undecidable
from ..real.values import Value, as_value, pinning
from ..results.relations import any_of, relations
from . import kinds
from .algebra import Algebra, Equation, as_polynomials, real_closure
from .errors import UndecidedError
from .linear import Linear, unknowns_of
from .roots import Root, box, holds_near, real_points
from .rows import compared, is_whole
from .state import State

T = TypeVar("T")
Point = dict[Any, Value]

# The real engine removes so few linear symbols as fast as a polyhedral projection does.
FEW_HIDDEN = 2
# Answers about parts are kept, so that a question costs only what it touches.
MOST_REMEMBERED = 4000
# So many values of nonlinear integers are offered to the linear solver.
MOST_OFFERS = 300
# A root that misses the linear rows by more is dropped before its minimal polynomials are found.
NEAR = fmpq(1, 10**6)


@contextmanager
def undecided() -> Iterator[None]:
    try:
        yield
    except Undecidable as error:
        raise UndecidedError(f"cannot decide these constraints: {error}") from None


def pinned(job: Job, linear: Linear, point: Point) -> Linear | None:
    """With the point's rational coordinates."""
    return linear.told(job, [compared(x, "==", v) for x, v in point.items() if isinstance(v, fmpq)])


class Mix:
    """Its real symbols range over a union of ``sets``. Complex symbols are eliminated first."""

    def __init__(self, state: State, facts: Sequence[Any], wanted: Collection[Any]) -> None:
        self._state = state
        self.equations = [fact for fact in facts if isinstance(fact, Equation)]
        self._curved = [fact for fact in facts if isinstance(fact, sympy.Basic)]
        self._rows = [fact for fact in facts if isinstance(fact, Comparison)]
        choices = [fact for fact in facts if isinstance(fact, Some)]
        self._choices = list(map(kinds.as_constraint, choices))
        self.symbols = set().union(*map(_symbols_of, facts))
        self.integers = state.linear.integers & self.symbols
        self._in_equations = frozenset().union(*(e.symbols for e in self.equations))
        self._nonlinear = self._in_equations.union(*map(free_symbols, self._curved))
        self._wanted = frozenset(x for x in self.symbols if x in wanted)
        self._kept = self._nonlinear.union(self.integers, unknowns_of(choices), self._wanted)
        self._reals = state.reals & self._in_equations
        self.is_real = bool(self._curved or self._reals)

    @cached_property
    def complex(self) -> frozenset[Any]:
        """The symbols that may take values that are not real."""
        return self._in_equations - real_closure(self.equations, self._reals)

    @cached_property
    def _solved(self) -> list[Any]:
        return sort_symbols(self._in_equations - self.complex)

    @cached_property
    def _constants(self) -> dict[Any, Any]:
        pairs = self._state.stand_ins.items()
        return {x: part for part, x in pairs if x in self.symbols and is_algebraic(part)}

    def _remembered(self, key: Any, find: Callable[[], T]) -> T:
        memory = self._state.memory
        if (found := memory.get(key)) is None:
            if len(memory) > MOST_REMEMBERED:
                memory.clear()
            found = memory[key] = (find(),)
        answer: T = found[0]
        return answer

    def algebra(self, job: Job) -> Algebra:
        if len(self.equations) == len(self._state.equations):
            return self._state.algebra
        found = self._remembered(
            frozenset(self.equations), lambda: Algebra().told(job, as_polynomials(self.equations))
        )
        assert found is not None
        return found

    def _ideal(self, job: Job) -> list[Any] | None:
        """The equations among their real symbols, if those have finitely many solutions."""
        if not self.equations:
            return None
        key = "ideal", frozenset(self.equations), self.complex
        return self._remembered(key, lambda: self.algebra(job).finite_part(job, self._solved))

    def _roots(self, job: Job, ideal: list[Any], sums: dict[Any, Any]) -> Iterator[Root]:
        """Those near the linear rows, with values for the symbols that stand for the ``sums``."""

        def solve() -> list[list[RealNumber]]:
            equations = [*ideal, *(s - f for f, s in sums.items())]
            points = real_points(job, equations, symbols) if symbols else [{}]
            return [[point[x] for x in symbols] for point in points]

        symbols = [*self._solved, *sums.values()]
        # These numbers refine themselves, so each thread has its own.
        for numbers in self._remembered((threading.get_ident(), tuple(ideal), *sums), solve):
            root = dict(zip(symbols, numbers, strict=True))
            whole = (root[x].rational for x in self.integers.intersection(root))
            if all(value is not None and value.q == 1 for value in whole):
                yield from [root] * bool(self._state.linear.solved.added(job, box(job, root, NEAR)))

    def is_finite_in(self, job: Job, symbols: Collection[Any]) -> bool:
        """Whether each of the ``sets`` has one value for each of them."""
        return set(self._solved).issuperset(symbols) and self._ideal(job) is not None

    def _linear_part(self, job: Job) -> list[Any]:
        hidden = sort_symbols(self.symbols - self._kept)
        if len(hidden) <= FEW_HIDDEN:
            return [*map(kinds.as_constraint, self._rows), *self._choices]
        kept = sort_symbols(self._kept.intersection(unknowns_of(self._rows)))

        def eliminate() -> list[Any]:
            shadow = project(job, as_convex(self._rows, [*kept, *hidden]), range(1, 1 + len(kept)))
            assert shadow is not None
            return relations(shadow, kept)

        return [*self._remembered((self._row_key, *kept), eliminate), *self._choices]

    @cached_property
    def _row_key(self) -> frozenset[Any]:
        return frozenset((frozenset(row.terms.items()), row.kind) for row in self._rows)

    def descriptions(self, job: Job) -> Iterator[list[Any]]:
        """Conjunctions in real symbols that make it up, with constants for their stand-ins."""
        rest = [*self._linear_part(job), *self._curved]
        cases: Iterator[list[Equation]] = iter([self.equations])
        if self.complex:
            cases = self.algebra(job).shadow(job, self._solved)
        for equations in cases:
            items = [*rest, *(equation.as_constraint() for equation in equations)]
            yield [kinds.replaced(item, self._constants) for item in items]

    def sets(self, job: Job, objective: Any = None) -> Iterator[RealSet]:
        """Their points may lack irrational values that are neither wanted nor the objective's."""
        if (ideal := self._ideal(job)) is None:
            for items in self.descriptions(job):
                yield RealSet(job, items, self.integers, None, objective)
            return
        sums: dict[Any, Any] = {}
        gather = partial(_with_sums, known=frozenset(self._solved), sums=sums)
        rest = [kinds.with_atoms(item, gather) for item in (*self._linear_part(job), *self._curved)]
        for root in self._roots(job, ideal, sums):
            items = [item for item in rest if not holds_near(job, item, root, NEAR)]
            needed = self._wanted.union([objective], *map(free_symbols, items))
            known = (x for x, number in root.items() if x in needed or number.rational is not None)
            values = {x: as_value(job, root[x]) for x in known}
            yield RealSet(job, items, self.integers, values, objective)

    def _by_offers(self, job: Job, own: list[Any]) -> Point | None:
        """The linear solver needs no bounds on integers, once the nonlinear ones have values."""
        items = next(self.descriptions(job))
        for _ in range(MOST_OFFERS):
            if (found := RealSet(job, items, own).point()) is None:
                return None
            if linear := pinned(job, self._state.linear, values := {x: found[x] for x in own}):
                return {x: linear.at_point(x) for x in self._kept}
            items.append(any_of(kinds.negation(pinning(job, *pair)[0]) for pair in values.items()))
        raise Undecidable(f"no values of {', '.join(map(str, own))} were found to fit")

    def _point(self, job: Job, work: float) -> Point | None:
        ideal = None if self._curved else self._ideal(job)
        roots = [] if ideal is None else list(self._roots(job, ideal, {}))
        rational = [root for root in roots if all(n.rational is not None for n in root.values())]
        for root in rational:
            values = {x: as_value(job, number) for x, number in root.items()}
            if linear := pinned(job, self._state.linear, values):
                return {x: linear.at_point(x) for x in self._kept}
        if ideal is not None and len(rational) == len(roots):
            return None
        doubt = None
        for part in self.sets(job):
            try:
                if (found := part.point(work)) is not None:
                    return found
            except Undecidable as error:
                doubt = error
        if doubt is None:
            return None
        hard = (e.symbols for e in self.equations if not kinds.is_linear(read_terms(e.polynomial)))
        own = set().union(*hard, *map(free_symbols, self._curved))
        if own < self.integers and not self.complex:
            return self._by_offers(job, sort_symbols(own))
        raise doubt

    def point(self, job: Job, work: float = math.inf) -> Point | None:
        """Values of the real symbols that are wanted, and of some that are nonlinear."""
        facts = frozenset([*self.equations, *self._curved, *self._choices])
        key = facts, self._row_key, self._kept, self._wanted, self._reals, self.integers
        with undecided():
            found = self._remembered(key, lambda: self._point(job, work))
        if found is None:
            return None
        lacking = (pair for pair in self._constants.items() if pair[0] not in found)
        found = found | {x: as_value(job, read_algebraic(job, part)) for x, part in lacking}
        unasked = self._in_equations - self._wanted - found.keys()
        return {x: found.get(x, fmpq()) for x in self._kept - self.complex - unasked}


def _with_sums(atom: Any, known: frozenset[Any], sums: dict[Any, Any]) -> Any:
    """With a new symbol for each coefficient that is a polynomial in several known symbols.

    The equations give its value at once, where the engine would build a tower of number fields.
    """
    if not isinstance(atom, sympy.Rel) or kinds.is_partial(atom):
        return atom
    coefficients: dict[Any, Any] = {}
    for term, a in difference(*atom.args).items():
        outer, inner = split_term(term, known)
        coefficients[outer] = coefficients.get(outer, 0) + to_sympy(a) * inner
    for outer, f in coefficients.items():
        if len(own := symbols_in(f)) > 1 and own <= known:
            coefficients[outer] = sums.setdefault(f, sympy.Dummy("s"))
    total = (outer * f for outer, f in coefficients.items())
    return atom.func(sympy.Add(*total), 0, evaluate=False)


def _symbols_of(fact: Any) -> Collection[Any]:
    if isinstance(fact, Equation):
        return fact.symbols
    return free_symbols(fact) if isinstance(fact, sympy.Basic) else unknowns_of([fact])


def parts(state: State, wanted: Collection[Any] = ()) -> list[Mix]:
    """Those that are nonlinear or have a wanted symbol, without definitions that none needs."""
    linear, solved = state.linear, state.linear.solved
    nonlinear = [*state.equations, *state.curved]
    named = set(wanted).union(*map(_symbols_of, nonlinear))
    needed = named | linear.chosen
    facts = [*nonlinear, *solved.held, *linear.choices]
    facts += [row for x, own in solved.ranges.items() for row in own.rows(x)]
    facts += [
        Comparison(terms | {x: fmpq(-1)}, "==", None)
        for x, terms in solved.definitions.items()
        if x in needed or (x in linear.integers and not is_whole(terms, linear.integers))
    ]
    return [
        Mix(state, group, wanted)
        for group in kinds.components(facts, _symbols_of)
        if any(isinstance(f, sympy.Basic) or not named.isdisjoint(_symbols_of(f)) for f in group)
    ]


def real_point(
    job: Job, state: State, wanted: Collection[Any] = (), work: float = math.inf
) -> Point | None:
    """Of a state without open cases. The other solvers have settled what is in no mix."""
    point: Point = {}
    doubt = None
    for mix in parts(state, wanted) if state.is_mixed else ():
        try:
            if (found := mix.point(job, work) if mix.is_real else {}) is None:
                return None
            point |= found
        except UndecidedError as error:
            doubt = error
    if doubt:
        raise doubt
    return point
