"""Loop nests of forms 1 and 2, which kept one domain as dense rows."""

import itertools
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

import sympy

from sympy_cones.parallel import Job
from sympy_cones.symbolic.loops import forms
from sympy_cones.symbolic.polyhedra.convex import Convex
from sympy_cones.symbolic.presburger.affine import Affine, nonnegative, variable, zero
from sympy_cones.symbolic.presburger.deciding import Piece

from ..loops.naming import Code
from ..loops.plan import Part, Plan
from ..loops.result import LoopNest
from ..loops.schedules import with_times
from ..reading.numbers import as_rational
from ..sets.columns import Columns
from ..sets.region import Region
from . import Fields
from .plain import load_expressions
from .rows import load_convex


class Fieldless(SimpleNamespace):
    """In place of a class whose instances form 1 pickled field by field."""


class Quotient(NamedTuple):
    column: int
    numerator: Sequence[int]
    divisor: int


class Domain(NamedTuple):
    pieces: list[Convex]
    assumed: Convex
    links: Convex
    parameters: list[int]
    variables: list[int]
    loops: list[int]
    quotients: list[Quotient]
    steps: dict[int, int]


class Test(forms.Check):
    """It had a third field."""

    def __new__(cls, *fields: Any) -> Any:
        return forms.Check(*fields[:2])


def _domain_region(space: Any, domain: Domain) -> Region:
    known = tuple(space.columns[: space._known])
    meanings = [Affine(1), *[Affine()] * len(space.columns)]
    for x, column in enumerate([*domain.parameters, *domain.variables]):
        meanings[column] = variable(x)

    def form(row: Sequence[int]) -> Affine:
        return sum((meaning * int(a) for meaning, a in zip(meanings, row, strict=True)), Affine())

    def piece(convex: Convex) -> Piece:
        rows = convex.listed()
        return tuple(
            zero(form(r)) if k == "==" else nonnegative(form(r) - (k == ">")) for r, k in rows
        )

    for column, numerator, divisor in domain.quotients:
        meanings[column] = form(numerator) // int(divisor)
    return Region(known, tuple(space.variables), list(map(piece, domain.pieces)))


def _symbols(space: Any) -> dict[int, Any]:
    """By column, with the names that the code has had."""
    taken, names = set(map(str, space._symbols)), dict[Any, Any]()
    for letter, loops in ("t", space._tiles), ("c", space._times):
        for index, column in enumerate(loops):
            is_new = column not in space.variables and column not in names
            if is_new and (letter == "c" or column not in space._times):
                spellings = (f"{letter}{index}" + "_" * k for k in itertools.count())
                names[column] = sympy.Symbol(
                    next(n for n in spellings if n not in taken), integer=True
                )
    named = ((j, names.get(term, term)) for j, term in enumerate(space.columns, 1))
    return {
        j: term
        for j, term in named
        if j <= space._known or term in (*space.variables, *names.values())
    }


def converted(space: Any, domain: Domain, lines: list[forms.Line]) -> tuple[Plan, Code]:
    """The code stays as it was."""
    job = Job.serial()
    timed = with_times(job, _domain_region(space, domain), list(space.schedule))
    table = Columns(job, (), [*space.parameters, *timed.known])
    context = table.region(table.read(space.assumptions), ())
    sizes = tuple(size if (n := as_rational(size)) is None else int(n.p) for size in space._sizes)
    plan = Plan((Part("", len(space.variables), (timed,)),), sizes, context, False)
    return plan, Code(lines, _symbols(space), [list(domain.variables)])


class FormerNest(LoopNest):
    """Form 1's, which becomes a LoopNest as it is loaded."""

    def __setstate__(self, state: Fields) -> None:
        object.__setattr__(self, "__class__", LoopNest)
        plan, code = converted(state["_space"], state["_domain"], state["_lines"])
        self._fill(_plan=plan, _code=code, _options=state["_options"])


def from_form_2(space: Fields, domain: Fields, lines: list[forms.Line]) -> tuple[Plan, Code]:
    public = ("variables", "parameters", "columns", "schedule", "assumptions")
    own = Fieldless(_known=space["known"])
    for name in (*public, "symbols", "times", "tiles", "sizes"):
        setattr(own, name if name in public else f"_{name}", list(load_expressions(space[name])))
    convex: Fields = {"pieces": list(map(load_convex, domain["pieces"]))}
    return converted(own, Domain(**domain | convex), lines)
