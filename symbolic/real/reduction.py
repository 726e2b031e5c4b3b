"""Removing quantifiers without a decomposition. Those that resist stay, over narrow scopes."""

from collections.abc import Iterable, Iterator
from enum import IntEnum

from .formulas import (
    Atom,
    Formula,
    Junction,
    Quantified,
    all_of,
    equations_in,
    factors_in,
    joined,
    negation,
    parts_of,
    quantified,
    relation,
    with_atoms,
)
from .ring import ANY, POSITIVE, ZERO, Factor, Ring, variables_in
from .simplification import Known, simplified
from .substitution import roots, starts, substituted, test_cases, vanishing


class Reach(IntEnum):
    """What is substituted. The further it goes, the fewer variables and the longer formulas."""

    SOLVED = 0  # equations x = a polynomial
    LINEAR = 1  # any root of degree 1
    QUADRATIC = 2


def solved_for(formula: Formula, among: int) -> tuple[Factor, int] | None:
    """A simple equation of a conjunction that gives one of these variables as a polynomial."""
    for f in equations_in(formula):
        own = [x for x in variables_in(f.mask & among) if f.degrees[x] == 1]
        if own := [x for x in own if f.coefficients(x)[1].is_constant()]:
            others = factors_in(formula) if len(own) > 1 else []
            return f, min(own, key=lambda x: sum(g.degrees[x] ** 2 * g.weight for g in others))
    return None


def put_in(ring: Ring, formula: Formula, equation: Factor, x: int) -> Formula:
    return substituted(ring, formula, x, next(roots(ring, equation.coefficients(x))))


def independent(parts: Iterable[Formula], mask: int) -> list[Formula]:
    """Conjunctions that share no variable of the mask."""
    groups: list[tuple[int, list[Formula]]] = []
    for part in parts:
        own, members = part.mask & mask, [part]
        for group in [group for group in groups if group[0] & own]:
            groups.remove(group)
            own, members = own | group[0], group[1] + members
        groups.append((own, members))
    return [joined(True, members) for _, members in groups]


def opened(bound: int, body: Formula) -> tuple[int, Formula]:
    """With the existential quantifiers among the parts of a conjunction pulled out."""
    parts = list(parts_of(body))
    for k, part in enumerate(parts):
        if not (isinstance(part, Quantified) and part.exists):
            continue
        if not any(part.bound & (p.inner | p.mask) for p in parts if p is not part):
            bound, parts[k] = bound | part.bound, part.body
    return bound, joined(True, parts)


class Reducer:
    def __init__(self, ring: Ring, reach: Reach) -> None:
        self._ring, self._reach = ring, reach

    def reduced(self, formula: Formula, known: Known | None = None) -> Formula:
        if not formula.inner or isinstance(formula, Atom):
            return formula
        if isinstance(formula, Junction):
            known = Known(known)
            for part in formula.parts:
                if isinstance(part, Atom):
                    known.add(part.factors, part.signs if formula.is_and else ANY ^ part.signs)
            return joined(formula.is_and, (self.reduced(part, known) for part in formula.parts))
        body = self.reduced(formula.body, known)
        if formula.exists:
            return self._exists(formula.bound, body, known)
        return negation(self._exists(formula.bound, negation(body), known))

    def _exists(self, bound: int, body: Formula, known: Known | None) -> Formula:
        bound, body = opened(bound, body)
        body = simplified(self._ring, body, known)
        while solved := solved_for(body, bound):
            body = simplified(self._ring, put_in(self._ring, body, *solved), known)
        if not (bound := bound & body.mask):
            return body
        if len(cases := parts_of(body, False)) > 1:
            return self._in_some_case(bound, cases, known)
        free = [part for part in parts_of(body) if not part.mask & bound]
        known = Known(known)
        for part in free:
            if isinstance(part, Atom):
                known.add(part.factors, part.signs)
        groups = independent((part for part in parts_of(body) if part.mask & bound), bound)
        if free or len(groups) > 1:
            return all_of(*free, *(self._exists(bound, group, known) for group in groups))
        if (simpler := self._cases(bound, body)) is None:
            return quantified(True, bound, body)
        return self._in_some_case(bound, simpler, known)

    def _in_some_case(self, bound: int, cases: Iterable[Formula], known: Known | None) -> Formula:
        found = joined(False, (self._exists(bound, case, known) for case in cases))
        return simplified(self._ring, found, known)

    def _cases(self, bound: int, body: Formula) -> Iterable[Formula] | None:
        """Formulas with a variable less, or a lower degree, that have the same projection."""
        factors = factors_in(body)
        for x in variables_in(bound):
            if not any(k & 1 for f in factors if f.degrees[x] for (k,) in f.parts((x,))):
                return [self._in_square(body, x)]
        options = [
            (f.degrees[x], not f.coefficients(x)[-1].is_constant(), f.rank, x, f)
            for f in equations_in(body)
            for x in variables_in(f.mask & bound)
            if f.degrees[x] <= self._reach
        ]
        if options and (best := min(options))[0] == 1:
            return self._at_roots(body, best[4], best[3])
        for choice in parts_of(body) if self._reach else ():
            is_choice = isinstance(choice, Junction) and len(parts_of(body)) > 1
            cases = parts_of(choice, False)
            if is_choice and all(any(f.mask & bound for f in equations_in(c)) for c in cases):
                rest = [part for part in parts_of(body) if part is not choice]
                return [all_of(case, *rest) for case in cases]
        hidden = joined(True, (part for part in parts_of(body) if part.inner)).mask
        costs = [
            (degree, sum(f.degrees[x] for f, _ in starts(body, x, 1)), x)
            for x in variables_in(bound & ~hidden)
            if (degree := max(f.degrees[x] for f in factors)) <= self._reach
        ]
        if options and not (costs and min(costs)[0] == 1):
            return self._at_roots(body, best[4], best[3])
        return test_cases(self._ring, body, min(costs)[2]) if costs else None

    def _at_roots(self, body: Formula, f: Factor, x: int) -> Iterator[Formula]:
        rest = joined(True, (part for part in parts_of(body) if part != Atom((f,), ZERO)))
        for root in roots(self._ring, f.coefficients(x)):
            yield substituted(self._ring, rest, x, root)
        yield all_of(vanishing(self._ring, f.coefficients(x)), rest)

    def _in_square(self, body: Formula, x: int) -> Formula:
        """x stands for its own square from here on."""
        ring = self._ring
        strides = [1 + (y == x) for y in range(ring.count)]

        def halved(atom: Atom) -> Formula:
            return relation(
                ring, atom.signs, *(f.polynomial.deflate(strides) for f in atom.factors)
            )

        is_square = relation(ring, ZERO | POSITIVE, ring.context.gen(x))
        return all_of(is_square, with_atoms(body, halved, 1 << x))
