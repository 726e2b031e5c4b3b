"""Which symbol each column of the code stands for. A loop takes a variable's name where it can."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy

from sympy_cones.parallel import Job
from sympy_cones.symbolic.loops.forms import Let, Line, Loop, Visit, of_atom, with_variables
from sympy_cones.symbolic.presburger.affine import Affine, zero
from sympy_cones.symbolic.presburger.algebra import unfolded

from ..reading.symbols import name_of
from .plan import Layout, Plan


class Code(NamedTuple):
    """A single nest assigns its variables before its visits, which are None."""

    lines: list[Line]
    symbols: dict[int, Any]  # by column: parameters, their products, and loops
    places: list[list[int]]  # the columns of each statement's variables


def _by_schedule(plan: Plan, layout: Layout) -> list[int]:
    """A time that is plainly a variable has its name, as has a loop over its tiles of size 1."""
    (part,) = plan.parts
    region, found = part.regions[0], list(layout.own)
    rules, unknowns = set(unfolded(region.formula)[0]), region.unknowns
    for k, x in enumerate(unknowns[: part.size]):
        for d, time in enumerate(unknowns[part.size :]):
            if zero(Affine(0, {time: 1, x: -1})) in rules:
                found[k] = layout.tiles[d] if plan.sizes[d : d + 1] == (1,) else layout.times[d]
                break
    return found


def _by_visits(plan: Plan, lines: Sequence[Line], spare: int) -> list[list[int]]:
    """A loop may have a name if every variable of that name inside it has its value."""
    names = [list(map(name_of, part.variables)) for part in plan.parts]
    fits: dict[tuple[int, str], bool] = {}
    declared: list[int] = []
    for depth, statement in lines:
        declared[depth:] = [statement.column if isinstance(statement, Loop | Let) else -1]
        if isinstance(statement, Visit):
            for word in plan.parts[statement.number].words.difference(names[statement.number]):
                fits.update(((column, word), False) for column in declared)
            for name, value in zip(names[statement.number], statement.values, strict=True):
                plain = value.terms[0][0] if value.terms else None
                for column in declared:
                    if column != plain or value != of_atom(column):
                        fits[column, name] = False
                    else:
                        fits.setdefault((column, name), True)
    places: dict[str, int] = {}
    for column, name in sorted(key for key, is_fit in fits.items() if is_fit):
        if name not in places and column not in places.values():
            places[name] = column
    return [[places.setdefault(name, spare + len(places)) for name in own] for own in names]


def code_of(job: Job, plan: Plan) -> Code:
    layout = plan.columns()
    lines = plan.lines(job, layout)
    if plan.is_program:
        places = _by_visits(plan, lines, layout.own.stop)
    else:
        places = [_by_schedule(plan, layout)]
        lines = with_variables(lines, {0: places[0]}, are_plain=True)
    symbols = dict(enumerate(plan.context.known))
    for part, own in zip(plan.parts[::-1], places[::-1], strict=True):
        symbols.update(zip(own, part.variables, strict=True))
    used = {line.statement.column for line in lines if isinstance(line.statement, Loop | Let)}
    if unnamed := sorted(used.difference(symbols)):
        taken = set(map(name_of, symbols.values())).union(*(part.words for part in plan.parts))
        for column in unnamed:
            # The column before a loop's own numbers its blocks.
            place, is_block = divmod(layout.tiles.start - column, 2)
            index = -place - len(plan.sizes)
            stem = f"{'b' if is_block else 'c'}{index}" if index >= 0 else f"t{-place}"
            spellings = (stem + "_" * k for k in itertools.count())
            taken.add(name := next(name for name in spellings if name not in taken))
            symbols[column] = sympy.Symbol(name, integer=True)
    return Code(lines, symbols, places)
