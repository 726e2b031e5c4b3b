"""Search among bounded integers: narrow a box by interval arithmetic, halve it, and go on.

The ends are integers or infinite. Those of a real variable are rounded outwards.
"""

import bisect
import math
from collections.abc import Iterator, Sequence
from typing import Any

from flint import fmpq, fmpz

from sympy_cones.symbolic.real.engine import Problem
from sympy_cones.symbolic.real.formulas import NONZERO, Atom, Formula, Junction, parts_of
from sympy_cones.symbolic.real.integers import with_value
from sympy_cones.symbolic.real.numbers import Number
from sympy_cones.symbolic.real.ring import NEGATIVE, POSITIVE, ZERO, variables_in
from sympy_cones.symbolic.real.simplification import simplified

from ..reading.numbers import clear_denominators

Ends = tuple[Any, Any]
Box = dict[int, Ends]
Term = tuple[int, list[tuple[int, int]]]  # a coefficient, and variables with their powers

INFINITY = math.inf
LINE: Ends = (-INFINITY, INFINITY)
# Narrowing may creep on by one at a time, where halving is quicker.
MOST_PASSES = 8
# In seconds, for one term of a polynomial.
TERM_WORK = 3e-6
# Such a number is factored within milliseconds.
MOST_FACTORED_BITS = 64


# Python would convert a long integer to a float to add or multiply it with an infinity.


def _plus(a: Any, b: Any) -> Any:
    return a if type(a) is float else b if type(b) is float else a + b


def _times(a: Any, b: Any) -> Any:
    if type(a) is float or type(b) is float:
        return 0 if not (a and b) else INFINITY if (a > 0) == (b > 0) else -INFINITY
    return a * b


def _product(first: Ends, second: Ends) -> Ends:
    corners = [_times(a, b) for a in first for b in second]
    return min(corners), max(corners)


def _power(ends: Ends, k: int) -> Ends:
    low, high = ends[0] ** k, ends[1] ** k
    if k % 2:
        return low, high
    return 0 if ends[0] < 0 < ends[1] else min(low, high), max(low, high)


def _term(box: Box, term: Term, skipped: int = -1) -> Ends:
    low = high = term[0]
    for x, k in term[1]:
        if x != skipped:
            a, b = box[x] if k == 1 else _power(box[x], k)
            if type(a) is float or type(b) is float or type(low) is float or type(high) is float:
                low, high = _product((low, high), (a, b))
            elif a >= 0:
                low, high = low * (a if low >= 0 else b), high * (b if high >= 0 else a)
            else:
                corners = low * a, low * b, high * a, high * b
                low, high = min(corners), max(corners)
    return low, high


def _floor_quotient(a: Any, b: Any) -> Any:
    """Or its limit. The divisor is positive."""
    return a if type(a) is float else 0 if type(b) is float else a // b


def _floor_root(a: Any, k: int) -> Any:
    if type(a) is float or k == 1:
        return a
    root = int(fmpz(abs(a)).root(k))
    return root if a >= 0 else -root - (root**k != -a)


def _rounded(step: Any, ends: Ends, other: Any, inwards: bool) -> Ends:
    """The image of the ends under a rising odd function, given as its floor."""
    low, high = ends
    if inwards:
        return -step(-low, other), step(high, other)
    return step(low, other), -step(-high, other)


def _divisors(number: int) -> list[int]:
    """Of both signs, ascending."""
    found = [1, -1]
    for prime, power in fmpz(abs(number)).factor():
        found = [d * int(prime) ** k for d in found for k in range(power + 1)]
    return sorted(found)


class BoxSearch:
    """It keeps its place when its share of the work runs out."""

    def __init__(self, problem: Problem, formula: Formula, integers: int) -> None:
        self._problem, self._integers = problem, integers
        self._formula = formula = simplified(problem.ring, formula)
        self._budget, self._count = problem.ring.budget, 0
        self._terms: dict[Atom, list[Term]] = {}
        self._whole = list(variables_in(integers & formula.mask))
        self._allowed = dict(self._dividing())
        box = dict.fromkeys(variables_in(formula.mask), LINE)
        parts = self._narrowed(box, parts_of(self._formula), -1)
        # Each box has the parts that it leaves open, and the variables that have changed since.
        self._pending = [] if parts is None else [(box, parts, -1)]

    @property
    def is_bounded(self) -> bool:
        return all(
            type(end) is int for box, _, _ in self._pending for x in self._whole for end in box[x]
        )

    def confine(self, radius: int) -> None:
        """Leave out all but the values nearest to 0 of the integers without bounds."""
        for box, _, _ in self._pending:
            for x in self._whole:
                low, high = box[x]
                if type(low) is float or type(high) is float:
                    centre = min(max(0, low), high)
                    box[x] = max(low, centre - radius), min(high, centre + radius)

    def _polynomial(self, atom: Atom) -> list[Term]:
        if atom not in self._terms:
            product = math.prod(
                (f.polynomial for f in atom.factors[1:]), start=atom.factors[0].polynomial
            )
            pairs = zip(clear_denominators(product.coeffs())[0], product.monoms(), strict=True)
            self._terms[atom] = [
                (c, [(x, int(k)) for x, k in enumerate(monomial) if k]) for c, monomial in pairs
            ]
        return self._terms[atom]

    def _dividing(self) -> Iterator[tuple[int, list[int]]]:
        """An integer that is in every term of an equation but the constant divides the constant."""
        for part in parts_of(self._formula):
            if isinstance(part, Atom) and part.signs == ZERO and not part.mask & ~self._integers:
                constant = sum(c for c, powers in self._polynomial(part) if not powers)
                others = [dict(powers).keys() for _, powers in self._polynomial(part) if powers]
                if 0 < constant.bit_length() <= MOST_FACTORED_BITS:
                    for x in set(others[0]).intersection(*others):
                        yield x, _divisors(constant)

    def _solve_for(self, box: Box, term: Term, x: int, k: int, allowed: Ends) -> bool:
        """Narrow x to where the term can lie in the allowed range."""
        (low, high), is_integer = _term(box, term, x), bool(self._integers >> x & 1)
        if low <= 0 <= high:
            is_whole = all(self._integers >> y & 1 for y, _ in term[1] if y != x)
            if not is_whole or allowed[0] <= 0 <= allowed[1]:
                return True
            size = max(-allowed[0], allowed[1])  # the other factors are integers, and not 0
            ends = -size, size
        else:
            if high < 0:
                low, high, allowed = -high, -low, (-allowed[1], -allowed[0])
            both = [_rounded(_floor_quotient, allowed, b, is_integer) for b in (low, high)]
            ends = min(both[0][0], both[1][0]), max(both[0][1], both[1][1])
        if k % 2:
            ends = _rounded(_floor_root, ends, k, is_integer)
        elif ends[1] < 0:
            return False
        else:
            near, far = _rounded(_floor_root, (max(ends[0], 0), ends[1]), k, is_integer)
            ends = near if box[x][0] > -near else -far, -near if box[x][1] < near else far
        box[x] = max(box[x][0], ends[0]), min(box[x][1], ends[1])
        return bool(box[x][0] <= box[x][1])

    def _avoid_zeros(self, box: Box, atom: Atom, terms: list[Term]) -> None:
        """If one integer is left, it loses the ends at which the polynomial is 0."""
        wide = [x for x in variables_in(atom.mask) if box[x][0] < box[x][1]]
        for x in wide if len(wide) == 1 and self._integers >> wide[0] & 1 else ():
            low, high = (
                type(end) is int and not sum(_term(box | {x: (end, end)}, t)[0] for t in terms)
                for end in box[x]
            )
            first = _plus(box[x][0], int(low))
            box[x] = first, max(first, _plus(box[x][1], -int(high)))

    def _atom(self, box: Box, atom: Atom, narrows: bool) -> bool | None:
        terms = self._polynomial(atom)
        self._budget.spend(TERM_WORK * len(terms))
        ranges, before = [_term(box, term) for term in terms], [(0, 0)]
        for low, high in ranges:
            before.append((_plus(before[-1][0], low), _plus(before[-1][1], high)))
        low, high = before[-1]
        possible = NEGATIVE * (low < 0) | ZERO * (low <= 0 <= high) | POSITIVE * (high > 0)
        if (signs := possible & atom.signs) in (0, possible):
            return bool(signs)
        if not narrows:
            return None
        if signs == NONZERO:
            self._avoid_zeros(box, atom, terms)
            return None
        gap = int(not signs & ZERO and not atom.mask & ~self._integers)
        # The target, less the terms that come after the one at hand.
        rest = -INFINITY if signs & NEGATIVE else gap, INFINITY if signs & POSITIVE else -gap
        for term, own, (low, high) in reversed([*zip(terms, ranges, before, strict=False)]):
            allowed = _plus(rest[0], -high), _plus(rest[1], -low)
            for x, k in term[1] if allowed[0] > own[0] or allowed[1] < own[1] else ():
                if not self._solve_for(box, term, x, k, allowed):
                    return False
            rest = _plus(rest[0], -own[1]), _plus(rest[1], -own[0])
        return None

    def _value(self, box: Box, formula: Formula, narrows: bool) -> bool | None:
        """In all of the box, which loses only points where the formula is false."""
        if isinstance(formula, Atom):
            return self._atom(box, formula, narrows)
        if not isinstance(formula, Junction):
            return None
        open_parts = []
        for part in formula.parts:
            if (value := self._value(box, part, narrows and formula.is_and)) is None:
                open_parts.append(part)
            elif value != formula.is_and:
                return value
        if narrows and not formula.is_and and len(open_parts) == 1:
            return self._value(box, open_parts[0], True)
        return None if open_parts else formula.is_and

    def _narrowed(self, box: Box, parts: Sequence[Formula], changed: int) -> list[Formula] | None:
        """The parts that are still open in it; None if it has no solution."""
        for _ in range(MOST_PASSES):
            before, left = dict(box), []
            for part in parts:
                is_due = part.mask & changed or not part.mask
                if (value := self._value(box, part, True) if is_due else None) is None:
                    left.append(part)
                elif not value:
                    return None
            for x, allowed in self._allowed.items():
                first, end = (
                    bisect.bisect_left(allowed, box[x][0]),
                    bisect.bisect(allowed, box[x][1]),
                )
                if first >= end:
                    return None
                box[x] = allowed[first], allowed[end - 1]
            parts = left
            if not (changed := sum(1 << x for x in box if box[x] != before[x])):
                break
        return left

    def _halves(self, box: Box, x: int) -> Iterator[Box]:
        """That nearer to 0 comes last, to be searched first."""
        low, high = box[x]
        middle = (low + high) // 2
        halves = [(middle + 1, high), (low, middle)]
        return (box | {x: half} for half in (halves if middle >= 0 else halves[::-1]))

    def _with_reals(self, box: Box) -> dict[int, Number] | None:
        formula, point = self._formula, dict[int, Number]()
        for x in variables_in(self._problem.free(formula)):
            point[x] = fmpq(box[x][0] if box[x][0] == box[x][1] else 0)
            if box[x][0] == box[x][1]:
                formula = with_value(self._problem.ring, formula, x, box[x][0])
        reals = self._problem.point(formula)
        return None if reals is None else point | reals

    def point(self) -> dict[int, Number] | None:
        """The next choice of the integers, which must be bounded, that has a solution."""
        while self._pending:
            self._count += 1
            self._budget.job.report("boxes", self._count)
            old, parts, changed = self._pending[-1]
            if (left := self._narrowed(box := dict(old), parts, changed)) is None:
                self._pending.pop()
            elif wide := [x for x in self._whole if box[x][0] < box[x][1]]:
                x = min(wide, key=lambda x: box[x][1] - box[x][0])
                self._pending[-1:] = [(half, left, 1 << x) for half in self._halves(box, x)]
            else:
                found = self._with_reals(box)
                self._pending.pop()
                if found is not None:
                    return found
        return None
