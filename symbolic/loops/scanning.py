"""From pieces to lines of code.

At each loop the pieces are put in sequence where their order is the same throughout. Those that
interleave share one loop over all their values, and carry their own bounds inwards as tests.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sympy_cones.parallel import Job

from ..lattice.context import Context
from ..lattice.points import integer_point
from ..polyhedra.convex import Convex
from .domain import Domain, Layout, inequalities, lay_out
from .forms import (
    ONE,
    ZERO,
    Call,
    Form,
    Guard,
    Let,
    Line,
    Loop,
    Operation,
    Test,
    block_ends,
    extreme,
    of_atom,
)
from .piece import Bound, Step, steps_of
from .separation import in_sequence, separated


class Unbounded(Exception):
    def __init__(self, column: int, side: str) -> None:
        super().__init__(column, side)
        self.column, self.side = column, side


class _Piece(NamedTuple):
    convex: Convex  # over the positions
    steps: list[Step]
    pending: tuple[Test, ...]  # what the enclosing lines do not enforce
    enforced: tuple[Test, ...] = ()


def scan(job: Job, domain: Domain) -> list[Line]:
    layout = lay_out(job, domain)
    background, assumed = (c.columns(layout.order) for c in (domain.background(), domain.assumed))
    pieces = []
    for convex in separated(
        job, [p.columns(layout.order) for p in domain.pieces], background, layout
    ):
        if (steps := steps_of(job, layout, convex, assumed)) is not None:
            for column, step in zip(layout.order, steps, strict=True):
                if step.stride and not (step.lowers and step.uppers):
                    raise Unbounded(column, "upper" if step.lowers else "lower")
            pieces.append(_Piece(convex, steps, steps[0].tests))
    return _without_unused(list(_lines(job, domain, layout, pieces)), domain.variables)


def _lines(job: Job, domain: Domain, layout: Layout, pieces: list[_Piece]) -> Iterator[Line]:
    # Each entry: a depth, a position, some pieces, and whether they are known to interleave there.
    stack = [(0, layout.first_loop, pieces, False)] if pieces else []
    while stack:
        depth, position, group, interleaved = stack.pop()
        if len(group) == 1 < len(pieces) and group[0].pending:
            group = [_owing_least(job, group[0], position)]
        if common := tuple(t for t in group[0].pending if all(t in p.pending for p in group)):
            yield Line(depth, Guard((common,)))
            depth, group = depth + 1, [_owing(piece, (), common) for piece in group]
        if position == len(layout.order):
            if all(piece.pending for piece in group):
                yield Line(depth, Guard(tuple(piece.pending for piece in group)))
                depth += 1
            yield Line(depth, None)
        elif layout.meanings[position] is not None:
            group = [_owing(piece, piece.steps[position].tests, ()) for piece in group]
            stack.append((depth, position + 1, group, False))
        elif len(group) > 1 and not interleaved:
            parts = in_sequence(job, [piece.convex for piece in group], position)
            stack += [(depth, position, [group[i] for i in part], True) for part in reversed(parts)]
        else:
            statement, enforced = _shared_loop(job, domain, layout.order[position], position, group)
            yield Line(depth, statement)
            group = [_owing(piece, piece.steps[position].tests, enforced) for piece in group]
            stack.append((depth + 1, position + 1, group, False))


def _owing(piece: _Piece, added: Sequence[Test], enforced: Sequence[Test]) -> _Piece:
    pending = tuple(test for test in (*piece.pending, *added) if test not in enforced)
    return piece._replace(pending=pending, enforced=(*piece.enforced, *enforced))


def _owing_least(job: Job, piece: _Piece, position: int) -> _Piece:
    """Without the tests that fail only where the piece's own loops are empty."""
    context = Context(job, piece.convex.width)
    later = (test for step in piece.steps[position:] for test in step.tests)
    context.add([test.row for test in (*piece.enforced, *later) if test.row])
    needed = context.add_needed([test.row for test in piece.pending if test.row])
    return piece._replace(pending=tuple(t for t in piece.pending if not t.row or t.row in needed))


def _shared_loop(
    job: Job, domain: Domain, column: int, position: int, group: list[_Piece]
) -> tuple[Loop | Let, list[Test]]:
    """A statement that gives the column all its values in these pieces, and what that enforces."""
    steps = [piece.steps[position] for piece in group]
    first = steps[0]
    # A stride or an exact quotient means nothing off the lattice for which it was made.
    one_lattice = not any(test.equation for piece in group for test in piece.pending) and all(
        (step.stride, step.offset) == (first.stride, first.offset) for step in steps
    )
    enforced = [test for test in first.tests if test.equation and one_lattice]
    if one_lattice and not first.stride:
        return Let(column, first.offset), enforced
    (lower, below), (upper, above) = (
        _shared_end(job, group, steps, is_lower, one_lattice) for is_lower in (True, False)
    )
    step = Form(first.stride) if one_lattice else ONE
    if column in domain.steps and step == ONE:
        step = of_atom(domain.steps[column])
        lower = lower.plus(step).plus(ONE, -1)
        lower = lower if lower == ZERO else of_atom(Call("align", (lower, step)))
    elif len(group) == 1 and _is_single(first):
        return Let(column, upper), enforced + below + above
    return Loop(column, lower, upper, step), enforced + below + above


def _is_single(step: Step) -> bool:
    """Whether the bounds are those that define a floor."""
    if step.stride != 1 or len(step.lowers) + len(step.uppers) != 2:
        return False
    below, above = step.lowers[0].test.row, step.uppers[0].test.row
    gap, *slopes = map(int.__add__, below, above)
    return not any(slopes) and gap + 1 == next(a for a in reversed(below) if a)


def _shared_end(
    job: Job, group: list[_Piece], steps: list[Step], is_lower: bool, one_lattice: bool
) -> tuple[Form, list[Test]]:
    """The bounds that all the pieces obey, with their tests; or else the loosest piece's."""
    tighter: Operation = "max" if is_lower else "min"
    sides = [step.lowers if is_lower else step.uppers for step in steps]
    bounds = [b if one_lattice else b._replace(form=b.plain) for side in sides for b in side]
    if len(group) > 1:
        bounds = [b for b in bounds if all(_obeys(job, piece.convex, b) for piece in group)]
    if bounds:
        return extreme(tighter, (b.form for b in bounds)), [b.test for b in bounds]
    each = ([b.form for b in side] or [s.offset] for side, s in zip(sides, steps, strict=True))
    return extreme("min" if is_lower else "max", (extreme(tighter, forms) for forms in each)), []


def _obeys(job: Job, convex: Convex, bound: Bound) -> bool:
    row = [-1 - bound.test.row[0], *(-a for a in bound.test.row[1:])]
    return integer_point(job, convex.intersect(inequalities([row], convex.width))) is None


def _without_unused(lines: list[Line], variables: Sequence[int]) -> list[Line]:
    for position in reversed(range(len(lines))):
        statement = lines[position].statement
        if isinstance(statement, Let) and statement.column not in variables:
            end = block_ends(lines)[position]
            inside = lines[position + 1 : end]
            if not any(statement.column in f.columns() for line in inside for f in line.forms()):
                lines[position:end] = [line._replace(depth=line.depth - 1) for line in inside]
    return lines
