"""The stored form of loop nests."""

from collections.abc import Sequence
from typing import Any

from sympy_cones.symbolic.loops import forms
from sympy_cones.symbolic.loops.domain import Domain, Quotient
from sympy_cones.symbolic.loops.forms import Call, Form, Guard, Let, Line, Test

from ..loops.columns import Columns
from ..loops.nest import Loop, LoopNest
from ..loops.space import IterationSpace
from . import Fields
from .plain import (
    Codec,
    computed,
    dump_expressions,
    dump_options,
    dump_sparse,
    load_expressions,
    load_options,
    load_sparse,
)
from .rows import dump_comparisons, dump_convex, load_comparisons, load_convex

# The lists that a finished nest asks of its space, by stored name.
_SPACE = {
    "variables": "variables",
    "parameters": "parameters",
    "symbols": "_symbols",
    "columns": "columns",
    "schedule": "schedule",
    "times": "_times",
    "tiles": "_tiles",
    "sizes": "_sizes",
    "assumptions": "assumptions",
}


def _dump_space(space: IterationSpace) -> Fields:
    lists = {name: dump_expressions(getattr(space, field)) for name, field in _SPACE.items()}
    quotients = space._table.quotients.items()
    return {
        **lists,
        "known": space._known,
        "cases": list(map(dump_comparisons, space._cases)),
        "quotients": {column: (dump_sparse(terms), int(d)) for column, (terms, d) in quotients},
    }


def _load_space(fields: Fields) -> IterationSpace:
    """Without the fields that only serve to build the domain."""
    space = IterationSpace.__new__(IterationSpace)
    for name, field in _SPACE.items():
        setattr(space, field, list(load_expressions(fields[name])))
    space._known = fields["known"]
    space._cases = list(map(load_comparisons, fields["cases"]))
    space._table = Columns(space.variables)
    for column, (terms, divisor) in fields["quotients"].items():
        space._table.quotients[column] = load_sparse(terms), divisor
    return space


def _dump_domain(domain: Domain) -> Fields:
    return {
        "pieces": list(map(dump_convex, domain.pieces)),
        "assumed": dump_convex(domain.assumed),
        "links": dump_convex(domain.links),
        "parameters": domain.parameters,
        "variables": domain.variables,
        "loops": domain.loops,
        "quotients": [(j, tuple(map(int, row)), int(d)) for j, row, d in domain.quotients],
        "steps": domain.steps,
    }


def _load_domain(domain: Fields) -> Domain:
    return Domain(
        list(map(load_convex, domain["pieces"])),
        load_convex(domain["assumed"]),
        load_convex(domain["links"]),
        domain["parameters"],
        domain["variables"],
        domain["loops"],
        [Quotient(*quotient) for quotient in domain["quotients"]],
        domain["steps"],
    )


def _dump_form(form: Form) -> tuple[Any, ...]:
    """The constant, then (atom, coefficient) pairs. An atom is a column, or (operation, *forms)."""

    def atom(its: int | Call) -> Any:
        return (its.operation, *map(_dump_form, its.arguments)) if isinstance(its, Call) else its

    return form.constant, *((atom(its), coefficient) for its, coefficient in form.terms)


def _load_form(form: tuple[Any, ...]) -> Form:
    def atom(its: Any) -> int | Call:
        return Call(its[0], tuple(map(_load_form, its[1:]))) if isinstance(its, tuple) else its

    return Form(form[0], tuple((atom(its), coefficient) for its, coefficient in form[1:]))


def _dump_line(line: Line) -> tuple[Any, ...]:
    depth, statement = line
    if statement is None:
        return depth, "visit"
    if isinstance(statement, Guard):
        alternatives = (
            [(_dump_form(test.form), test.equation, test.row) for test in tests]
            for tests in statement.alternatives
        )
        return depth, "if", *alternatives
    word = "let" if isinstance(statement, Let) else "for"
    return depth, word, statement.column, *map(_dump_form, line.forms())


def _load_line(line: tuple[Any, ...]) -> Line:
    depth, word, *parts = line
    if word == "visit":
        return Line(depth, None)
    if word == "if":
        tests = (tuple(Test(_load_form(form), *rest) for form, *rest in part) for part in parts)
        return Line(depth, Guard(tuple(tests)))
    statement = Let if word == "let" else forms.Loop
    return Line(depth, statement(parts[0], *map(_load_form, parts[1:])))


def _dump_lines(lines: Sequence[Line]) -> list[tuple[Any, ...]]:
    return list(map(_dump_line, lines))


def _dump_nest(nest: LoopNest) -> Fields:
    return {
        "space": _dump_space(nest._space),
        "domain": _dump_domain(nest._domain),
        "lines": _dump_lines(nest._lines),
        "unscheduled": computed(nest, _unscheduled=_dump_lines).get("unscheduled"),
        "options": dump_options(nest._options),
    }


def _load_nest(
    space: Fields, domain: Fields, lines: list[Any], unscheduled: list[Any] | None, options: Fields
) -> LoopNest:
    code = list(map(_load_line, lines))
    nest = LoopNest(_load_space(space), _load_domain(domain), code, load_options(options))
    if unscheduled is not None:
        nest._fill(_unscheduled=list(map(_load_line, unscheduled)))
    return nest


CODECS = {
    "Loop": Codec(
        Loop,
        lambda loop: {"parts": dump_expressions(loop)},
        lambda parts: Loop(*load_expressions(parts)),
    ),
    "LoopNest": Codec(LoopNest, _dump_nest, _load_nest),
}
