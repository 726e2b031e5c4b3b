"""A set as a tree of cylinders, cut only where something changes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, NamedTuple

from .cells import Cell, End, projection
from .covering import Ground, Judge, Verdict, cell_of, lifted
from .formulas import Formula
from .line import Line, Sample
from .numbers import Number
from .points import Point
from .ring import Factor
from .spreading import cells_on_line


@dataclass(frozen=True)
class Cut:
    """A root of the factor, which has this degree on the cylinder.

    Up to degree 2, ``slope`` is the sign of its derivative there, and 0 at a double root.
    """

    factor: Factor
    index: int
    degree: int
    slope: int
    value: Number = field(compare=False)  # above one sample


class Layer(NamedTuple):
    """What lies past the layer before, and up to the cut."""

    region: Region
    cut: Cut | None
    is_closed: bool


class Cylinder(NamedTuple):
    variable: int
    layers: tuple[Layer, ...]


Region = Any  # a Cylinder, or a label such as True


def stacked(x: int, layers: list[Layer]) -> Region:
    """With equal neighbours joined."""
    after = [layer.region for layer in layers[1:]]
    kept = [layer for layer, other in zip(layers, after, strict=False) if layer.region != other]
    return Cylinder(x, (*kept, layers[-1])) if kept else layers[-1].region


def _cut(point: Point, x: int, end: End) -> Cut:
    image, slope = point.image(end.factor, x), 0
    if image.degree == 2 == len(image.roots):
        slope = image.sign(point.ring.numbers.between(*image.roots)) * (1 - 2 * end.index)
    return Cut(end.factor, end.index, image.degree, slope, end.value)


def _layers(point: Point, x: int, chain: list[Cell]) -> Iterator[Layer]:
    """A root and the interval before it end at one cut, which shows that the root is alone."""
    for cell, after in zip(chain, [*chain[1:], chain[-1]], strict=True):
        end = after.high if after.is_root else cell.high
        yield Layer(cell.label, end and _cut(point, x, end), cell.is_root)


class Partition(NamedTuple):
    """``label(point, grounds)`` is None until the point has enough variables."""

    label: Callable[[Point, list[Ground]], Any]
    order: tuple[int, ...]
    has_roots: bool = True  # if not, single points go with their right neighbours

    def _cell(self, depth: int, point: Point, sample: Sample) -> Cell:
        above = lifted(point, self.order[depth], sample)
        return cell_of(above, sample, self.above(above, depth + 1))

    def above(self, point: Point, depth: int = 0) -> Verdict:
        grounds: list[Ground] = []
        if (label := self.label(point, grounds)) is not None:
            return Verdict(label, grounds)
        x, line = self.order[depth], Line(point.ring.numbers, self.has_roots)
        line = point.lines.setdefault(self, line) if not depth else line
        cells_on_line(partial(Partition._cell, self, depth), point, line)
        chain = line.chain()
        region = stacked(x, list(_layers(point, x, chain)))
        return Verdict(region, [cache(lambda: projection(point, x, chain))])


@dataclass(frozen=True)
class _Truth:
    judge: Judge
    formula: Formula

    def __call__(self, point: Point, grounds: list[Ground]) -> bool | None:
        return self.judge.value(self.formula, point, grounds)


def region_of(
    judge: Judge, formula: Formula, order: tuple[int, ...], base: Point, has_roots: bool = True
) -> Region:
    return Partition(_Truth(judge, formula), order, has_roots).above(base).label


def cuts_in(region: Region) -> Iterator[tuple[int, Cut]]:
    if isinstance(region, Cylinder):
        for inner, cut, _ in region.layers:
            yield from cuts_in(inner)
            if cut:
                yield region.variable, cut


def label_at(region: Region, point: Point) -> Any:
    compare = point.ring.numbers.compare
    while isinstance(region, Cylinder):
        x, layers = region
        own = point.holder(1 << x)
        for region, cut, is_closed in layers:  # noqa: B007
            if cut is None:
                break
            if compare(own.value, own.parent.image(cut.factor, x).roots[cut.index]) < is_closed:
                break
    return region
