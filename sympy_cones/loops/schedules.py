"""A domain with its schedule: the pairs of an instance and its time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.presburger.affine import Affine, nonnegative, substituted, variable, zero
from sympy_cones.symbolic.presburger.algebra import Formula, Union, difference, unfolded
from sympy_cones.symbolic.presburger.deciding import is_feasible, point_of
from sympy_cones.symbolic.presburger.normalising import echelon
from sympy_cones.symbolic.presburger.projection import projection

from ..display.printing import excerpt, text
from ..reading.iterables import drawn, is_sequence
from ..reading.matrices import plain_matrix
from ..reading.symbols import sort_symbols, symbols_in
from ..reading.text.parsing import parse_list
from ..reading.text.spelling import from_islpy, is_isl
from ..sets.columns import Columns
from ..sets.reading import isl_members
from ..sets.region import Region


def expressions(given: Any, symbols: Sequence[Any], name: str) -> list[Any]:
    if not isinstance(given, str) and not is_sequence(given):
        raise InputError(f"{name} must be a list, not {excerpt(given)}")
    items = [given] if isinstance(given, str) else drawn(given, f"the items of {name}")
    return [
        e
        for item in items
        for e in (parse_list(item, symbols) if isinstance(item, str) else [item])
    ]


def _entries(schedule: Any, domain: Region) -> list[Any]:
    if isinstance(schedule := plain_matrix(schedule), np.ndarray) and schedule.ndim == 2:
        schedule = sympy.Matrix(schedule)
    if isinstance(schedule, sympy.MatrixBase) and schedule.cols > 1 and not schedule.free_symbols:
        if schedule.cols != (count := len(domain.variables)):
            raise InputError(f"the schedule has {schedule.cols} columns for {count} variables")
        schedule = list(schedule * sympy.Matrix(domain.variables))
    return expressions(schedule, (*domain.parameters, *domain.variables), "schedule")


def _times(count: int) -> tuple[Any, ...]:
    return tuple(sympy.Dummy(f"c{k}", integer=True) for k in range(count))


def _point(point: dict[int, int], places: Sequence[int]) -> str:
    return text(tuple(point.get(x, 0) for x in places))


def _when(region: Region, point: dict[int, int]) -> str:
    pairs = ((p, point.get(region.known.index(p), 0)) for p in region.parameters)
    return " when " * bool(region.known) + ", ".join(f"{p} = {text(value)}" for p, value in pairs)


def _twins(
    job: Job, timed: Region, pieces: Union, free: range
) -> tuple[dict[int, int], int] | None:
    """Two points that differ only in these variables. The second has them so much further on."""
    shift = len(timed.terms)
    for first in pieces:
        for second in pieces:
            both = [*first, *substituted(second, {x: x + shift for x in free})]
            for x in free:
                if is_feasible(
                    job, rules := [*both, nonnegative(Affine(-1, {x + shift: 1, x: -1}))]
                ):
                    return point_of(job, rules) or {}, shift
    return None


def require_injective(job: Job, timed: Region, size: int, context: Region, schedule: Any) -> None:
    """The context has the same parameters."""
    own, last = timed.unknowns[:size], len(timed.terms) + timed.hidden
    links = [rule for rule in unfolded(timed.formula)[0] if rule.is_equation]
    solved = echelon(substituted(links, {x: last + x for x in own})) or ()
    if sum(rule.is_equation and rule.level >= last for rule in solved) == size:
        return
    facts = context.moved(range(len(context.known)), last)
    pieces = timed._replace(formula=(timed.formula, facts)).pieces(job)
    if found := _twins(job, timed, pieces, own):
        point, shift = found
        first, second = (_point(point, [x + k for x in own]) for k in (0, shift))
        raise InputError(
            f"the schedule {excerpt(schedule)} is not injective on the domain: it gives "
            f"{first} and {second} the same time{_when(timed, point)}"
        )


def _by_map(
    job: Job, domain: Region, schedule: str, name: str | None, source: str | None
) -> Region:
    members = isl_members(job, schedule, is_lenient=True)
    if source is not None:
        members = [
            pair for pair in members if pair[0].source in (source, source.removeprefix(name or ""))
        ]
    elif len({member.name for member, _ in members}) > 1:
        members = [pair for pair in members if pair[0].name == name]
    if not members or not all(member.is_map for member, _ in members):
        wanted = f" for {name}" if name else ", such as { [i, j] -> [i + j, j] }"
        raise InputError(f"expected one map{wanted}")
    size = len(domain.variables)
    for member, _ in members:
        if member.size != size:
            raise InputError(f"the schedule maps {member.size} coordinates, not {size}")
    own = (*domain.variables, *_times(max(len(region.variables) for _, region in members) - size))
    table, cases = Columns(job, own, domain.known), list[Formula]()
    for _, region in members:
        count = len(region.variables)
        padding = (zero(variable(table.number(time))) for time in own[count:])
        cases.append((table.included(region._replace(variables=own[:count])), *padding))
    inside = table.included(domain)
    timed = table.region((inside, cases if len(cases) > 1 else cases[0]), own, domain.is_ordered)
    pieces, times = timed.pieces(job), timed.unknowns[size:]
    if found := _twins(job, timed, pieces, times):
        point = _point(found[0], timed.unknowns[:size])
        raise InputError(
            f"the schedule gives {name or ''}{point} several times{_when(timed, found[0])}"
        )
    points = table.region(inside, own, domain.is_ordered).pieces(job)
    for piece in difference(job, points, projection(job, pieces, sum(1 << x for x in times))):
        if (missed := point_of(job, piece)) is not None:
            point = _point(missed, timed.unknowns[:size])
            raise InputError(
                f"the schedule gives {name or ''}{point} no time{_when(timed, missed)}"
            )
    return timed


def with_times(
    job: Job, domain: Region, schedule: Any, name: str | None = None, source: str | None = None
) -> Region:
    """The times follow the variables. Without a schedule they equal them.

    Of a union of maps, those count that start from the statement's ``name``, or its whole tuple.
    """
    if is_isl(schedule := from_islpy(schedule)):
        return _by_map(job, domain, schedule, name, source)
    entries = list(domain.variables) if schedule is None else _entries(schedule, domain)
    times = _times(len(entries))
    table = Columns(job, (*domain.variables, *times), domain.known)
    formula = table.included(domain)
    for symbol in sort_symbols(set().union(*(symbols_in(e, domain.variables) for e in entries))):
        table.number(symbol)
    for entry in entries:
        if table.denominator(entry) != 1:
            raise InputError(f"the schedule's {excerpt(entry)} needs integer coefficients")
    links = map(table.equation, times, entries)
    return table.region((formula, *links), (*domain.variables, *times), domain.is_ordered)
