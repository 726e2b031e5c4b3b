"""What is left of a line as cells cover it."""

from functools import cmp_to_key
from typing import NamedTuple

from flint import fmpq

from .cells import Cell, End
from .numbers import Number, Numbers


class Sample(NamedTuple):
    value: Number
    root: End | None  # if it is a single point between two cells


class Line:
    """Without ``roots``, single points may stay uncovered."""

    def __init__(self, numbers: Numbers, roots: bool = True) -> None:
        self._numbers, self._wants_roots = numbers, roots
        self._gaps: list[tuple[End | None, End | None]] = [(None, None)]
        self._roots: list[End] = []
        self.cells: list[Cell] = []

    def __len__(self) -> int:
        return len(self._gaps) + len(self._roots)

    def _is_below(self, low: End | None, high: End | None) -> bool:
        """A missing end is on its own side."""
        return low is None or high is None or self._numbers.compare(low.value, high.value) < 0

    def samples(self, count: int = 1) -> list[Sample]:
        """Of so many pieces. Rational ones, which are cheap, come first, and from the right."""
        last = self._gaps[: -count - 1 : -1]
        gaps = ((low and low.value, high and high.value) for low, high in last)
        found = [Sample(self._numbers.between(*gap), None) for gap in gaps]
        if len(found) < count:
            self._roots.sort(key=lambda end: isinstance(end.value, fmpq))
            found += [Sample(end.value, end) for end in self._roots[: len(found) - count - 1 : -1]]
        return found

    def add(self, cell: Cell) -> None:
        below, gaps = self._is_below, []
        self.cells.append(cell)
        if cell.is_root:
            self._roots = [r for r in self._roots if below(r, cell.low) or below(cell.low, r)]
        else:
            self._roots = [
                r for r in self._roots if not (below(cell.low, r) and below(r, cell.high))
            ]
        for low, high in self._gaps:
            if not (below(low, cell.high) and below(cell.low, high)):
                gaps.append((low, high))
                continue
            if cell.low and below(low, cell.low):
                gaps.append((low, cell.low))
                self._roots += [cell.low] * (self._wants_roots and not cell.is_root)
            if cell.high and below(cell.high, high):
                gaps.append((cell.high, high))
                self._roots += [cell.high] * (self._wants_roots and not cell.is_root)
        self._gaps = gaps

    def chain(self) -> list[Cell]:
        """Few cells that cover the line, ascending."""
        compare, below = self._numbers.compare, self._is_below

        def by_start(a: Cell, b: Cell) -> int:
            if a.low is None or b.low is None:
                return (b.low is None) - (a.low is None)
            return compare(a.low.value, b.low.value) or b.is_root - a.is_root

        def reaches(cell: Cell, last: Cell | None) -> bool:
            if cell.low is None or last is None or last.high is None:
                return cell.low is None
            may_touch = cell.is_root or last.is_root or not self._wants_roots
            return compare(cell.low.value, last.high.value) < may_touch

        wanted = (cell for cell in self.cells if self._wants_roots or not cell.is_root)
        pending, chain = sorted(wanted, key=cmp_to_key(by_start))[::-1], list[Cell]()
        while not chain or chain[-1].high:
            best = pending.pop()
            while pending and reaches(pending[-1], chain[-1] if chain else None):
                other = pending.pop()
                if best.high and (
                    below(best.high, other.high)
                    or (other.is_root and not below(other.high, best.high))
                ):
                    best = other
            chain.append(best)
        return chain
