"""The points of a tower as expressions.

Each variable becomes a quotient of polynomials in radicals, and a radical takes the place of the
variable that needed it. So FLINT does the algebra, and SymPy only writes the result down.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import sympy
from flint import fmpq, fmpq_mpoly

from ..reading.numbers import read_rational, to_sympy
from .formulas import NoFormula, filled, formula_degree, is_unwieldy, roots_of
from .ring import (
    Level,
    Ring,
    Unsettled,
    coefficients,
    degree,
    factored,
    lead_and_tail,
    primitive,
    product,
)
from .triangular import Levels

# A numeric denominator is made rational if it holds at most so many square roots.
MAX_RATIONALISED = 3
MAX_SHORTENED_TERMS = 100

Point = dict[int, Any]
Quotient = tuple[fmpq_mpoly, fmpq_mpoly]


class _Partial(NamedTuple):
    """The lowest levels, solved."""

    quotients: dict[int, Quotient]  # lowest first
    radicals: Levels
    branches: list[Point]  # values for the radicals and all that is no unknown


def _substituted(polynomial: fmpq_mpoly, x: int, value: Quotient) -> fmpq_mpoly:
    """Times a power of the denominator."""
    (total, *lower), (above, below) = coefficients(polynomial, x), value
    scale = below
    for k, coefficient in enumerate(lower):
        scale = product(scale, below) if k else below
        total = product(total, above) + product(coefficient, scale)
    return total


def _is_square_root(level: Level) -> bool:
    x, polynomial = level
    return degree(polynomial, x) == 2 and not coefficients(polynomial, x)[1]


class Explicit:
    def __init__(self, ring: Ring, free: Mapping[int, Any], most: int) -> None:
        """``free`` has values for variables without a level. ``most`` limits a formula's degree."""
        self._ring, self._free, self._most = ring, free, most
        # Polynomials in the free variables, on whose zeros the expressions so far are undefined.
        self.poles: list[fmpq_mpoly] = []
        self._held: dict[Any, Any] = {}  # unwieldy radicals, by the symbols that stand in for them

    def _note_poles(self, denominator: fmpq_mpoly) -> None:
        for factor, _ in factored(denominator)[1] if self._free else ():
            if not set(inside := self._ring.unknowns_in(factor)).issubset(self._free):
                raise NoFormula
            if inside and factor not in self.poles:
                self.poles.append(factor)

    def _conjugate(self, polynomial: fmpq_mpoly, x: int) -> fmpq_mpoly:
        return polynomial - 2 * self._ring.context.gen(x) * polynomial.derivative(x)

    def _rationalised(self, p: fmpq_mpoly, x: int, radicals: Levels) -> fmpq_mpoly:
        """A multiple, with fewer square roots in its leading coefficient."""
        ring = self._ring
        # With free unknowns, the conjugate's zeros would be new poles.
        for level in () if self._free else radicals:
            if degree(lead := lead_and_tail(p, x)[0], level[0]):
                if not _is_square_root(level):
                    return p
                p = ring.reduced(product(p, self._conjugate(lead, level[0])), radicals)
                p = primitive(p, x)
        return p

    def _shortened(self, p: fmpq_mpoly, x: int, radicals: Levels) -> fmpq_mpoly:
        """Likewise for the coefficients' own square roots: in a number, or if that shortens it."""
        ring = self._ring
        inside = [k for k, e in enumerate(lead_and_tail(p, x)[0].degrees()) if e]
        squares = [own[0] for own in ring.relations if own[0] in inside and _is_square_root(own)]
        is_surd = len(squares) == len(inside) <= MAX_RATIONALISED and all(
            ring.values[k] is sympy.I or (ring.values[k].is_Pow and ring.values[k].base.is_Rational)
            for k in inside
        )
        for k in squares if len(p) <= MAX_SHORTENED_TERMS else ():
            other = self._conjugate(lead_and_tail(p, x)[0], k)
            # Unlike a level's, such a conjugate may be 0, as in √6 + √2·√3.
            with suppress(Unsettled):
                if not (ring.unknowns_in(other) or ring.is_zero(other)):
                    new = primitive(ring.reduced(product(p, other), radicals), x)
                    is_shorter = (len(new), new.total_degree()) < (len(p), p.total_degree())
                    p = new if is_surd or is_shorter else p
        return p

    def _neat(self, quotient: Quotient, values: Point) -> Any:
        """Factored, unless it is shorter expanded."""
        ring, (above, below) = self._ring, quotient
        if not above:
            return sympy.S.Zero
        common = above.gcd(below)
        (top, upper), (bottom, lower) = factored(above / common), factored(below / common)
        if not lower and len(upper) > 1 and len(above) <= sum(len(f) for f, _ in upper) - 2:
            return ring.expression(above / below, values)
        powers = [*upper, *((f, -k) for f, k in lower)]
        parts = [(ring.expression(f, values), int(k)) for f, k in powers]
        scale = to_sympy(fmpq(top) / bottom)
        if scale < 0:
            for place, (part, k) in enumerate(parts):
                if part.is_Add and k % 2 and any(c < 0 for c in powers[place][0].coeffs()):
                    scale, parts[place] = -scale, (-part, k)
                    break
        return sympy.Mul(scale, *(part**k for part, k in parts))

    def _value(self, quotient: Quotient, values: Point) -> Any:
        value = self._neat(quotient, values)
        return filled(value, self._held) if self._held else value

    def _root(self, power: fmpq_mpoly, size: int = 2) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        """What stands before its root of that degree, and what stays under it."""
        content, powers = factored(power)
        number = sympy.root(to_sympy(abs(fmpq(content))), size).as_coeff_Mul()[0]
        start = self._ring.context.constant(read_rational(number))
        outside = math.prod((f ** (k // size) for f, k in powers), start=start)
        return outside, power / outside**size

    def _quadratic(self, x: int, p: fmpq_mpoly, done: _Partial) -> Iterator[_Partial]:
        ring, (a, b, c) = self._ring, coefficients(p, x)
        outside, inside = self._root(product(b, b) - 4 * product(a, c))
        # A reduction may multiply by a coefficient, so the whole equation is reduced.
        radical, one = ring.context.gen(x), ring.context.constant(1)
        equation = ring.reduced(radical**2 - inside, done.radicals)
        scale, _, rest = coefficients(equation, x)
        more, inside = self._root(-product(scale, rest))
        above, below = product(outside, more), 2 * product(a, scale)
        if inside.is_one():
            for sign in (-1, 1):
                quotient = sign * above - product(b, scale), below
                yield done._replace(quotients=done.quotients | {x: quotient})
            return
        roots = [sympy.sqrt(self._neat((inside, one), values)) for values in done.branches]
        yield _Partial(
            done.quotients | {x: (above * radical - product(b, scale), below)},
            ((x, radical**2 - inside), *done.radicals),
            [v | {x: s * r} for v, r in zip(done.branches, roots, strict=True) for s in (-1, 1)],
        )

    def _higher(self, x: int, p: fmpq_mpoly, done: _Partial) -> _Partial:
        ring, parts = self._ring, coefficients(p, x)
        one, size = ring.context.constant(1), len(parts) - 1
        quotient = ring.context.gen(x), one
        is_rational = all(c.is_constant() for c in parts)
        if parts[1] and not is_rational:
            quotient = quotient[0] - parts[1], size * parts[0]
            p = primitive(ring.reduced(_substituted(p, x, quotient), done.radicals), x)
            parts = coefficients(p, x)
        if formula_degree(parts) == 1:
            (below, parts[0]), (above, parts[-1]) = (self._root(parts[k], size) for k in (0, -1))
            p = parts[0] * ring.context.gen(x) ** size + parts[-1]
            shift = quotient[0] - ring.context.gen(x)
            quotient = above * ring.context.gen(x) + shift * below, quotient[1] * below
        elif not is_rational and formula_degree(parts) > self._most:
            raise NoFormula
        self._note_poles(parts[0])
        if formula_degree(parts) == 3:
            a, b, c, _ = parts[:: size // 3]
            # Where this is 0, Cardano's formula may divide by 0.
            self._note_poles(product(b, b) - 3 * product(a, c) or one)
        branches = []
        for values in done.branches:
            monic = [self._value((c, parts[0]), values) for c in parts]
            for root in roots_of(ring.job, monic):
                if formula_degree(parts) > 2 and is_unwieldy(ring.job, root):
                    self._held[stand_in := sympy.Dummy()] = root
                    root = stand_in
                branches.append(values | {x: root})
        return _Partial(done.quotients | {x: quotient}, ((x, p), *done.radicals), branches)

    def _solved(self, x: int, p: fmpq_mpoly, done: _Partial) -> Iterator[_Partial]:
        ring = self._ring
        # A quotient holds no variable of a higher level, so it brings in nothing to replace.
        for lower in filter(set(ring.unknowns_in(p)).__contains__, done.quotients):
            p = _substituted(p, lower, done.quotients[lower])
        p = self._rationalised(primitive(ring.reduced(p, done.radicals), x), x, done.radicals)
        p = self._shortened(p, x, done.radicals)
        for factor, _ in factored(p)[1] if degree(p, x) > 1 else [(p, 1)]:
            if degree(factor, x) == 1:
                lead, tail = lead_and_tail(factor, x)
                yield done._replace(quotients=done.quotients | {x: (-tail, lead)})
            elif degree(factor, x) == 2:
                yield from self._quadratic(x, factor, done)
            elif degree(factor, x):
                yield self._higher(x, factor, done)

    def points(self, levels: Levels, wanted: set[int]) -> Iterator[Point]:
        found = [_Partial({}, (), [{**self._ring.values, **self._free}])]
        for x, p in reversed(levels):
            found = [higher for done in found for higher in self._solved(x, p, done)]
        for quotients, _, branches in found:
            for above, below in (q for x, q in quotients.items() if x in wanted and self._free):
                self._note_poles(below / below.gcd(above))
            for values in branches:
                own = {x: self._value(q, values) for x, q in quotients.items() if x in wanted}
                yield {**self._free, **own}
