"""``loop_nest``."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import sympy

from sympy_cones.parallel import InputError, Job, collective
from sympy_cones.symbolic.presburger.algebra import Formula

from ..display.printing import excerpt
from ..inputs import Backend, Constraints, MatrixLike, Number, Variables, Vector
from ..reading.formulas import All
from ..reading.gathering import gather
from ..reading.implicit import declared_formulas
from ..reading.iterables import drawn
from ..reading.numbers import as_rational
from ..reading.quantifiers import free_symbols
from ..reading.shapes import is_integrality
from ..reading.symbols import SYMBOL_TYPES, is_bare, sort_symbols
from ..reading.text.isl_syntax import Member
from ..reading.text.spelling import from_islpy, is_isl
from ..results.options import Options
from ..sets.columns import Columns
from ..sets.reading import as_one, isl_members, read_region
from ..sets.region import Region, key_of, united
from .naming import code_of
from .plan import Part, Plan
from .result import LoopNest
from .schedules import expressions, require_injective, with_times
from .statement import Statement


def _spaces(members: Sequence[tuple[Member, Region]]) -> list[list[tuple[Member, Region]]]:
    spaces: dict[str, list[tuple[Member, Region]]] = {}
    for pair in members:
        spaces.setdefault(pair[0].source, []).append(pair)
    return list(spaces.values())


def _isl_parts(job: Job, members: Sequence[tuple[Member, Region]], schedule: Any) -> list[Part]:
    """A union of maps; or of sets, which may have a union of maps as their schedule."""
    if not any(member.is_map for member, _ in members):
        if not (schedule is None or is_isl(schedule)):
            raise InputError("the schedule of several statements is a map in isl's notation")
        domains = ((own[0][0], as_one(job, own)) for own in _spaces(members))
        return [
            Part(m.name, m.size, (with_times(job, d, schedule, m.name, m.source),))
            for m, d in domains
        ]
    if schedule is not None or not all(member.is_map for member, _ in members):
        raise InputError("a map is a schedule already: it takes no other, and no sets beside it")
    return [
        Part(own[0][0].name, own[0][0].size, tuple([r for _, r in own])) for own in _spaces(members)
    ]


def _parts(job: Job, constraints: Any, variables: Any, schedule: Any) -> list[Part] | Region:
    """The statements of a program, or the domain of a single nest."""
    if is_isl(constraints):
        members = isl_members(job, constraints)
        timed = isl_members(job, schedule, True) if is_isl(schedule) and ";" in schedule else []
        if members[0][0].is_map or max(len(_spaces(members)), len(_spaces(timed))) > 1:
            if variables is not None:
                raise InputError("the statements of a program name their own variables")
            return _isl_parts(job, members, schedule)
        if variables is None:
            return as_one(job, members)
    elif isinstance(constraints, Statement):
        constraints = [constraints]
    elif isinstance(constraints, Iterator):
        constraints = drawn(constraints, "the constraints")
    if isinstance(constraints, list | tuple) and any(isinstance(s, Statement) for s in constraints):
        for item in constraints:
            if not isinstance(item, Statement):
                raise InputError(f"{excerpt(item)} stands among statements: put it in a Statement")
        if variables is not None or schedule is not None:
            raise InputError("each Statement has its own variables and its own schedule")
        return [statement._part for statement in constraints]
    return read_region(job, constraints, variables)


def _sizes(tile: Any, parts: Sequence[Part], is_program: bool) -> tuple[Any, ...]:
    if tile is None:
        return ()
    regions = [(part.size, region) for part in parts for region in part.regions]
    count = max(len(region.variables) - size for size, region in regions)
    if as_rational(tile) is not None or (isinstance(tile, sympy.Expr) and not tile.is_Matrix):
        tile = [tile] * count
    known = [x for _, region in regions for x in region.parameters]
    own, found = united(*(part.variables for part in parts)), []
    for size in expressions(tile, known, "tile"):
        if (number := as_rational(size)) is not None and number.q == 1 and number >= 1:
            found.append(int(number.p))
        elif isinstance(size, SYMBOL_TYPES) and key_of(size) not in own:
            found.append(size)
        else:
            raise InputError(
                f"a tile size is a positive integer or a parameter, not {excerpt(size)}"
            )
    if len(found) > count or (len(found) < count and not is_program):
        raise InputError(f"tile gives {len(found)} sizes for {count} scheduled loops")
    return tuple(found)


def _context(job: Job, parts: Sequence[Part], sizes: Sequence[Any], assume: Any) -> Region:
    regions = [region for part in parts for region in part.regions]
    steps = [size for size in sizes if not isinstance(size, int)]
    known = united(*dict.fromkeys(region.known for region in regions), steps).values()
    own, table = united(*(part.variables for part in parts)), Columns(job, (), known)
    facts: list[Formula] = []
    stated = [sympy.Ge(size, 1, evaluate=False) for size in steps]
    if is_isl(assume) and not (region := read_region(job, assume)).variables:
        facts.append(table.included(region))
    elif assume is not None and not (isinstance(assume, tuple) and not assume):
        given = gather(assume, None, [*known, *own.values()])
        stated += [fact for fact in given.items if not is_integrality(fact)]
    for fact in stated:
        for symbol in sort_symbols(free_symbols(fact)):
            if key_of(symbol) in own:
                raise InputError(f"assume is about parameters, but {excerpt(fact)} has {symbol}")
            table.number(symbol)
    facts += [table.read(stated)] if stated else []
    if declared := [x for x in table.terms if isinstance(x, SYMBOL_TYPES) and not is_bare(x)]:
        facts.append(table.formula(All(declared_formulas(declared))))
    context = table.region(tuple(facts), (), all(r.is_ordered for r in regions))
    for x in context.known:
        if key_of(x) in own:
            raise InputError(f"{x} is a variable of one statement, and a parameter elsewhere")
    return context


def read_plan(
    job: Job, constraints: Any, variables: Any, schedule: Any, tile: Any, assume: Any
) -> Plan:
    constraints, schedule, assume = map(from_islpy, (constraints, schedule, assume))
    found = _parts(job, constraints, variables, schedule)
    if is_program := isinstance(found, list):
        parts = tuple(found)
    else:
        parts = (Part("", len(found.variables), (with_times(job, found, schedule),)),)
    sizes = _sizes(tile, parts, is_program)
    context = _context(job, parts, sizes, assume)
    if not is_program and schedule is not None:
        timed = parts[0].regions[0].among(context.known)
        require_injective(job, timed, parts[0].size, context, schedule)
    return Plan(parts, sizes, context, is_program)


@collective
def loop_nest(
    constraints: Constraints | Statement | Iterable[Statement],
    variables: Variables | None = None,
    *,
    schedule: Vector | MatrixLike | None = None,
    tile: Number | Vector | None = None,
    assume: Constraints = (),
    n_jobs: int | None = None,
    backend: Backend = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> LoopNest:
    """Make loops over the integer points of a domain, or over the statements of a program.

    Parameters
    ----------
    constraints
        A domain: an ``IntegerSet``, or whatever that takes. Or a program: a list of ``Statement``,
        or isl's union map from instances to times.
    variables
        Those of a domain, outermost first. Other symbols are integer parameters.
    schedule
        The time of each point of a domain. Points are visited in the lexicographic order of it.
    tile
        Sizes T. The order of the times s is then that of (⌊s₁/T₁⌋, …, ⌊sₙ/Tₙ⌋, s₁, …, sₙ).
    assume
        Facts about the parameters, which the code need not test.

    Returns
    -------
    A ``LoopNest``, which writes itself in Python and C and lists its points.

    Examples
    --------
    >>> nest = loop_nest("[N] -> { [i, j] : 0 <= j <= i < N }", schedule="i + j, j")
    >>> nest
    for c0 in range(2 * N - 1):
        for j in range(max(0, c0 - N + 1), c0 // 2 + 1):
            i = c0 - j
            visit(i, j)
    >>> list(nest.points({"N": 3}))
    [(0, 0), (1, 0), (2, 0), (1, 1), (2, 1), (2, 2)]
    >>> loop_nest("{ A[i] -> [i, 0] : 0 <= i < 5; B[i] -> [i + 1, 1] : 0 <= i < 4 }")
    for c0 in range(5):
        A(c0)
        if c0 >= 1:
            B(c0 - 1)
    """
    options = Options(n_jobs, backend, time_limit, progress)
    with options.job() as job:
        plan = read_plan(job, constraints, variables, schedule, tile, assume)
        return LoopNest(plan, code_of(job, plan), options)
