"""One convex piece as a step per column: its bounds and stride, or the tests on it."""

from collections.abc import Sequence
from typing import NamedTuple

from sympy_cones.parallel import Job

from ..integers import rows as ops
from ..lattice.context import Context
from ..polyhedra.convex import Convex
from .domain import Layout, Row
from .forms import ZERO, Form, Operation, Test, divided, remainder
from .levels import Levels, levels_of
from .strides import Lattice


class Bound(NamedTuple):
    form: Form  # a lower one lies on the stride
    plain: Form  # rounded to an integer only
    test: Test


class Step(NamedTuple):
    """The piece is where all its steps' ``tests`` hold. A loop's other fields say the same."""

    tests: tuple[Test, ...]
    lowers: tuple[Bound, ...] = ()
    uppers: tuple[Bound, ...] = ()
    stride: int = 0  # 0 if the value is fixed
    offset: Form = ZERO


def _solid_levels(job: Job, convex: Convex, first: int) -> tuple[Lattice, Levels] | None:
    """Bounds in lattice coordinates, where rounding is sharpest. New equations refine those."""
    equations = convex.equations
    while (lattice := Lattice.of(equations)) is not None:
        rows = ops.unpack(lattice.coordinates(job, convex.inequalities))
        known = sum(pivot < first for pivot in lattice.pivots)
        levels = levels_of(job, rows, len(lattice.pivots), known)
        if levels is None:
            break
        found = [lattice.in_columns(row)[0] for row in levels.equations]
        if not found:
            return lattice, levels
        equations = ops.stack([equations, ops.pack(found, convex.width)])
    return None


class _Writer:
    """Turns rows over a lattice's coordinates into forms."""

    def __init__(self, layout: Layout, lattice: Lattice) -> None:
        self._layout, self._lattice = layout, lattice
        self._strides = {j: row[j] for j, row in zip(lattice.pivots, lattice.basis, strict=True)}

    def is_free(self, position: int) -> bool:
        return position in self._strides

    def test(self, row: Row) -> Test:
        whole = self._lattice.in_columns(row)[0]
        return Test(self._layout.form(whole), False, tuple(whole))

    def membership(self, position: int) -> tuple[Test, ...]:
        """That the column's value lies on the lattice."""
        if (stride := self._strides.get(position, 0)) == 1:
            return ()
        row, denominator = self._lattice.offset(position)
        row[position] = -denominator
        gap = self._layout.form(row).times(-1)
        if not stride:
            return (Test(gap, True),)
        wanted = -gap.constant % (stride * denominator)
        found = remainder(Form(0, gap.terms), stride * denominator)
        return (Test(found.plus(Form(-wanted)), True),)

    def _quotient(self, row: Row, divisor: int, rounding: Operation) -> Form:
        return divided(rounding, self._layout.form(row), divisor)

    def loop(self, position: int, rows: Sequence[Row]) -> Step:
        stride = self._strides.get(position, 0)
        offset = ZERO if stride == 1 else self._quotient(*self._lattice.offset(position), "exact")
        lowers: list[Bound] = []
        uppers: list[Bound] = []
        for row in rows:
            test = self.test(row)
            *rest, coefficient = test.row[: position + 1]
            form = plain = self._quotient(rest, -coefficient, "ceil" if row[-1] > 0 else "floor")
            if abs(row[-1]) == 1 < abs(coefficient):
                form = self._quotient(rest, -coefficient, "exact")
            elif stride > 1 and row[-1] > 1 and not plain.terms:
                form = plain.plus(remainder(offset.plus(plain, -1), stride))
            elif stride > 1 and row[-1] > 1:
                before, denominator = self._lattice.in_columns(row[:-1])
                form = offset.plus(self._quotient(before, -denominator * row[-1], "ceil"), stride)
            (lowers if coefficient > 0 else uppers).append(Bound(form, plain, test))
        tests = (*self.membership(position), *(bound.test for bound in lowers + uppers))
        return Step(tests, tuple(lowers), tuple(uppers), stride, offset)


def steps_of(job: Job, layout: Layout, piece: Convex, assumed: Convex) -> list[Step] | None:
    """By position, with all that concerns the parameters at 0. None if it has no integer point.

    The piece includes ``assumed``, which is known to hold and so is not tested.
    """
    solid = _solid_levels(job, piece, layout.first_loop)
    if solid is None:
        return None
    lattice, (_, conditions, levels) = solid
    width, writer = len(lattice.pivots), _Writer(layout, lattice)

    def defined(positions: range) -> list[list[int]]:
        rows = [r for j in positions if writer.is_free(j) for r in layout.definitions.get(j, ())]
        return ops.unpack(lattice.coordinates(job, ops.pack(rows, piece.width))) if rows else []

    # A quotient that the piece fixes has that value only once the conditions hold.
    fixed = [j for j in layout.definitions if not writer.is_free(j)]
    usable = assumed.inequalities[~assumed.inequalities[:, fixed, 0].any(axis=1)]
    facts = ops.unpack(lattice.coordinates(job, usable))
    context = Context(job, width)
    context.add(facts + defined(range(layout.first_loop)))
    condition_rows = context.add(conditions)
    level_at = dict(zip(lattice.pivots[width - len(levels) :], levels, strict=True))
    steps = [Step(())] * layout.first_loop
    for position in range(layout.first_loop, piece.width):
        rows = level_at.get(position, [])
        if layout.meanings[position] is None:
            steps.append(writer.loop(position, context.add_needed(rows, bounds=True)))
            if facts := _from_alignment(layout, position, steps[-1]):
                context.add(ops.unpack(lattice.coordinates(job, ops.pack(facts, piece.width))))
        elif position in level_at:
            context.add(defined(range(position, position + 1)))
            tests = map(writer.test, context.add_needed(rows))
            steps.append(Step((*writer.membership(position), *tests)))
        else:
            steps.append(Step(()))  # its definition has become bounds on earlier columns
    if context.point() is None:
        return None
    # A condition is left out if the loops are empty where it fails.
    tests = map(writer.test, context.keep_needed(condition_rows))
    steps[0] = Step((*_congruences(layout, writer, assumed), *tests))
    return steps


def _from_alignment(layout: Layout, position: int, step: Step) -> list[list[int]]:
    """A multiple of T that is above −T is at least 0."""
    if position not in layout.steps:
        return []
    unit = [int(j == position) for j in range(len(layout.order))]
    slopes = tuple(a + (j == layout.steps[position]) for j, a in enumerate(unit))[1:]
    return [unit] * any(b.test.row[1:] == slopes and b.test.row[0] < 0 for b in step.lowers)


def _congruences(layout: Layout, writer: _Writer, assumed: Convex) -> list[Test]:
    """The equations and strides that the parameters must obey, but for those assumed."""
    positions = range(1, layout.first_loop)
    known = Lattice.of(assumed.equations) if len(assumed.equations) else None
    given = [t for j in positions for t in _Writer(layout, known).membership(j)] if known else []
    return [
        test
        for j in positions
        for test in writer.membership(j)
        if test not in given and (layout.meanings[j] is None or writer.is_free(j))
    ]
