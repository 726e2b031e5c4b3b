"""Polynomial relations for a region, from the signs that its boundaries take together.

Where equal signs occur inside and outside, derivatives tell them apart, by Thom's lemma.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import product

from .cells import Need
from .covering import Ground
from .formulas import RANK, Formula, truth
from .minimising import shortest_formula
from .points import Point
from .regions import Cylinder, Partition, Region, cuts_in, label_at
from .ring import Factor, Ring

# So many polynomials that separate one pair of points are compared by how many more they do.
RIVALS = 8
MOST_PAIRS = 60


class _Leaf:
    """A label that equals no other, so that no cells are joined."""

    def __init__(self, point: Point) -> None:
        self.point = point


def _leaf(mask: int, factors: dict[Factor, Need], point: Point, grounds: list[Ground]) -> object:
    if mask & ~point.mask:
        return None
    grounds.append(lambda: factors)
    return _Leaf(point)


def _samples(region: Region) -> Iterator[Point]:
    if isinstance(region, Cylinder):
        for layer in region.layers:
            yield from _samples(layer.region)
    else:
        yield region.point


def _with_derivatives(ring: Ring, cuts: Iterable[tuple[int, Factor]]) -> list[Factor]:
    found: set[Factor] = set()
    for x, f in cuts:
        polynomial = f.polynomial
        for _ in range(f.degrees[x]):
            found.update(ring.factors(polynomial))
            polynomial = polynomial.derivative(x)
    return sorted(found, key=RANK)


def _separators(pairs: list[tuple[Point, Point]], candidates: Sequence[Factor]) -> Iterator[Factor]:
    def left_by(f: Factor) -> list[tuple[Point, Point]]:
        return [(a, b) for a, b in pairs if a.sign(f) == b.sign(f)]

    while pairs:
        a, b = pairs[0]
        able = (f for f in candidates if a.sign(f) != b.sign(f))
        rivals = [f for f, _ in zip(able, range(RIVALS), strict=False)]
        yield (best := min(rivals, key=lambda f: len(left_by(f))))
        pairs = left_by(best)


def defining_formula(
    region: Region, order: tuple[int, ...], base: Point, hints: Iterable[Factor] = ()
) -> Formula:
    """Short, and without quantifiers. ``hints`` are more polynomials that it may use."""
    if not isinstance(region, Cylinder):
        return truth(region)
    factors = dict.fromkeys(hints, Need.SIGN) | {c.factor: Need.PLACE for _, c in cuts_in(region)}
    order = tuple(x for x in order if any(f.degrees[x] for f in factors))
    while True:
        leaf = partial(_leaf, sum(1 << x for x in order), factors)
        cells = Partition(leaf, order).above(base).label
        columns = sorted(factors, key=RANK)
        rows: dict[tuple[int, ...], tuple[list[Point], list[Point]]] = {}
        for point in _samples(cells):
            signs = tuple(map(point.sign, columns))
            rows.setdefault(signs, ([], []))[label_at(region, point)].append(point)
        pairs = [pair for out, inside in rows.values() for pair in product(out[:3], inside[:3])]
        if not pairs:
            table = {signs: bool(inside) for signs, (_, inside) in rows.items()}
            return shortest_formula(base.ring.budget, columns, table)
        cuts = dict.fromkeys((x, cut.factor) for x, cut in cuts_in(cells))
        spread = pairs[:: 1 + len(pairs) // MOST_PAIRS]
        found = _separators(spread, _with_derivatives(base.ring, cuts))
        factors = factors | dict.fromkeys(found, Need.SIGN)
