"""Equations as disjoint towers, by pseudo-division in the manner of Wang's elimination.

A tower has one polynomial for each variable in turn, which holds no later ones. On the way down,
the cases where a leading coefficient or an earlier factor is 0 are set apart. On the way up,
greatest common divisors over the lower levels remove those cases, and multiple roots. Parameters
are never variables of a Gröbner basis here, so their number costs little.
"""

from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq_mpoly

from .linear import is_linear, linear_levels
from .ring import Level, Ring, TooLarge, degree, factored, lead_and_tail, primitive

# Past so many steps down, the cases multiply and a Gröbner basis is the better way.
MAX_STEPS = 5000
# More linear equations are solved as a matrix.
MAX_WITHOUT_MATRIX = 3
MAX_HASTY_DEGREE = 6

# Highest first. Over each point below it, a level keeps its degree and has simple roots.
Levels = tuple[Level, ...]
Polynomials = tuple[fmpq_mpoly, ...]


class _Case(NamedTuple):
    fresh: Polynomials  # equations that are not factored yet
    equations: Polynomials = ()
    nonzero: Polynomials = ()
    levels: Levels = ()
    focus: int | None = None  # the variable whose elimination is under way


class Triangulation:
    def __init__(self, ring: Ring, helpers: int, last: int | None, is_hasty: bool) -> None:
        """The first ``helpers`` variables are eliminated early, and ``last`` after all others.

        A hasty one gives up at a degree that will hardly lead to a formula.
        """
        self._is_hasty = is_hasty
        self._ring, self._helpers, self._last = ring, helpers, last

    def _factors(self, polynomial: fmpq_mpoly) -> list[fmpq_mpoly] | None:
        """Those with unknowns; None if it is zero."""
        ring, found = self._ring, []
        if not (polynomial := ring.reduced(polynomial)):
            return None
        for factor, _ in factored(polynomial)[1]:
            if ring.unknowns_in(factor):
                found.append(factor)
            elif ring.is_zero(factor):
                return None
        return found

    def _by_factors(self, case: _Case) -> Iterator[_Case]:
        first, case = case.fresh[0], case._replace(fresh=case.fresh[1:])
        factors = self._factors(first)
        if factors is None or any(f in case.equations for f in factors):
            yield case
            return
        for factor in sorted(factors, key=lambda f: -len(f)):
            if factor not in case.nonzero:
                yield case._replace(equations=(*case.equations, factor))
                case = case._replace(nonzero=(*case.nonzero, factor))

    def _pivot(self, case: _Case) -> Level:
        ring = self._ring
        holders: dict[int, list[fmpq_mpoly]] = {}
        for p in case.equations:
            for x in ring.unknowns_in(p):
                holders.setdefault(x, []).append(p)
        are_linear = all(is_linear(ring, p) for p in case.equations)

        def cost(level: Level) -> tuple[int, ...]:
            x, p = level
            has_poles = bool(ring.unknowns_in(lead := lead_and_tail(p, x)[0]))
            # Alone in its equation, a variable raises no other's degree.
            is_shared = len(holders[x]) > 1 and not are_linear
            others = max(degree(q, x) for q in holders[x])
            turn = 2 if x == self._last else x >= self._helpers or degree(p, x) > 1
            return turn, is_shared, degree(p, x), has_poles, others, x, len(lead), len(p)

        open_ = [case.focus] if case.focus in holders else list(holders)
        return min(((x, p) for x in open_ for p in holders[x]), key=cost)

    def _by_matrix(self, case: _Case) -> _Case | None:
        ring = self._ring
        if len(case.equations) > MAX_WITHOUT_MATRIX and all(
            is_linear(ring, p) for p in case.equations
        ):
            levels = linear_levels(ring, case.equations)
            return None if levels is None else _Case((), (), case.nonzero, (*case.levels, *levels))
        return None

    def _by_pivot(self, case: _Case) -> Iterator[_Case]:
        if case.focus is None and (solved := self._by_matrix(case)) is not None:
            yield solved
            return
        x, pivot = self._pivot(case)
        if self._is_hasty and degree(pivot, x) > MAX_HASTY_DEGREE * int(pivot.deflation()[1][x]):
            raise TooLarge
        others = tuple(p for p in case.equations if p is not pivot)
        lead, tail = lead_and_tail(pivot, x)
        if (factors := self._factors(lead)) is None:
            yield case._replace(fresh=(tail,), equations=others)
            return
        new = tuple(f for f in factors if f not in case.nonzero)
        nonzero = case.nonzero + new
        fresh = tuple(self._ring.divided(p, pivot, x)[1] for p in others if degree(p, x))
        kept = tuple(p for p in others if not degree(p, x))
        if any(degree(p, x) > 0 for p in fresh):
            yield _Case(fresh, (*kept, pivot), nonzero, case.levels, x)
        elif (left := self._below(nonzero, x, pivot)) is not None:
            yield _Case(fresh, kept, left, (*case.levels, (x, pivot)))
        if new:
            yield case._replace(fresh=(lead, tail), equations=others)

    def _below(self, nonzero: Polynomials, x: int, pivot: fmpq_mpoly) -> Polynomials | None:
        """The same conditions where the pivot is 0; None if one fails."""
        found: list[fmpq_mpoly] = []
        for p in nonzero:
            is_reduced = degree(p, x) < degree(pivot, x)
            factors = [p] if is_reduced else self._factors(self._ring.divided(p, pivot, x)[1])
            if factors is None:
                return None
            found += (f for f in factors if f not in found)
        return tuple(found)

    def _split(self, p: fmpq_mpoly, levels: Levels) -> Iterator[tuple[Levels, bool]]:
        """Parts of a tower, each with whether p is 0 on all of it, or else nowhere."""
        ring = self._ring
        if not (p := ring.reduced(p, levels)):
            yield levels, True
            return
        degrees = p.degrees()
        place = next((k for k, (x, _) in enumerate(levels) if degrees[x]), None)
        if place is None:
            yield levels, self._is_zero(p)
            return
        upper, (x, own) = levels[:place], levels[place]
        for lower, common in self._gcds(own, p, x, levels[place + 1 :]):
            if degree(common, x):
                yield (*upper, (x, common), *lower), True
            if degree(common, x) < degree(own, x):
                yield (*upper, (x, self._quotient(own, common, x, lower)), *lower), False

    def _is_zero(self, p: fmpq_mpoly) -> bool:
        """For generic values of the free variables in it."""
        if not (free := self._ring.unknowns_in(p)):
            return self._ring.is_zero(p)
        while p:
            lead, p = lead_and_tail(p, free[0])
            if not self._is_zero(lead):
                return False
        return True

    def _quotient(self, a: fmpq_mpoly, b: fmpq_mpoly, x: int, lower: Levels) -> fmpq_mpoly:
        ring = self._ring
        return primitive(ring.reduced(ring.divided(a, b, x)[0], lower), x) if degree(b, x) else a

    def _gcds(
        self, a: fmpq_mpoly, b: fmpq_mpoly, x: int, lower: Levels
    ) -> Iterator[tuple[Levels, fmpq_mpoly]]:
        """Euclid's algorithm over each part of a tower on which a keeps its degree."""
        ring = self._ring
        if not (b := ring.reduced(b, lower)):
            yield lower, a
            return
        if not lower and ring.is_plain(a) and ring.is_plain(b):
            yield lower, a.gcd(b)
            return
        lead, tail = lead_and_tail(b, x)
        for part, is_zero in self._split(lead, lower):
            if is_zero:
                yield from self._gcds(a, tail, x, part)
            elif degree(b, x):
                divisor = primitive(b, x)
                yield from self._gcds(divisor, ring.divided(a, divisor, x)[1], x, part)
            else:
                yield part, b

    def _simple(self, x: int, p: fmpq_mpoly, lower: Levels) -> Iterator[Levels]:
        """The tower with one more level, where that keeps its degree."""
        for part, is_zero in self._split(lead_and_tail(p, x)[0], lower):
            if not is_zero and degree(p, x) == 1:
                yield (x, p), *part
            elif not is_zero:
                for own, common in self._gcds(p, p.derivative(x), x, part):
                    yield (x, self._quotient(p, common, x, own)), *own

    def _regular(self, case: _Case) -> list[Levels]:
        towers: list[Levels] = [()]
        for x, p in reversed(case.levels):
            towers = [tower for lower in towers for tower in self._simple(x, p, lower)]
        for p in case.nonzero:
            towers = [part for own in towers for part, zero in self._split(p, own) if not zero]
        return towers

    def towers(self, equations: list[fmpq_mpoly]) -> Iterator[tuple[Levels, bool]]:
        """Each with whether it is exact.

        A variable without a level is free. Divisors on the way up hold for its generic values, so a
        tower that they changed is not exact: it only shows that solutions are infinitely many.
        """
        ring, pending = self._ring, [_Case(tuple(equations))]
        for _ in range(MAX_STEPS):
            if not pending:
                return
            ring.job.check()
            case = pending.pop()
            if case.fresh or case.equations:
                step = self._by_factors if case.fresh else self._by_pivot
                pending += reversed(list(step(case)))
                continue
            for tower in self._regular(case):
                yield tower, len(tower) == ring.count or tower == case.levels
        raise TooLarge
