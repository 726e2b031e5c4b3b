"""The stored form of loop nests."""

from typing import Any

from sympy_cones.symbolic.loops import forms
from sympy_cones.symbolic.loops.forms import Call, Check, Form, Guard, Let, Line, Visit

from ..loops.naming import Code
from ..loops.plan import Part, Plan
from ..loops.result import Loop, LoopNest
from ..loops.statement import Statement
from . import Fields
from .former_loops import from_form_2
from .plain import Codec, dump_expressions, dump_options, load_expressions, load_options
from .sets import dump_region, load_region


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
    if isinstance(statement, Visit):
        return depth, "visit", statement.number, *map(_dump_form, statement.values)
    if isinstance(statement, Guard):
        alternatives = (
            [(_dump_form(test.form), test.equation) for test in tests]
            for tests in statement.alternatives
        )
        return depth, "if", *alternatives
    word = "let" if isinstance(statement, Let) else "for"
    return depth, word, statement.column, *map(_dump_form, line.forms())


def _load_line(line: tuple[Any, ...]) -> Line:
    depth, word, *parts = line
    if word == "visit":
        return Line(depth, Visit(parts[0], tuple(map(_load_form, parts[1:]))) if parts else None)
    if word == "if":
        tests = (tuple(Check(_load_form(test[0]), test[1]) for test in part) for part in parts)
        return Line(depth, Guard(tuple(tests)))
    statement = Let if word == "let" else forms.Loop
    return Line(depth, statement(parts[0], *map(_load_form, parts[1:])))


def _dump_part(part: Part) -> Fields:
    return part._asdict() | {"regions": list(map(dump_region, part.regions))}


def _load_part(name: str, size: int, regions: list[Fields], body: str | None) -> Part:
    return Part(name, size, tuple(map(load_region, regions)), body)


def _load_statement(**fields: Any) -> Statement:
    statement = Statement.__new__(Statement)
    statement._fill(_part=_load_part(**fields))
    return statement


def _dump_nest(nest: LoopNest) -> Fields:
    (parts, sizes, context, is_program), (lines, symbols, places) = nest._plan, nest._code
    return {
        "parts": list(map(_dump_part, parts)),
        "sizes": sizes,
        "context": dump_region(context),
        "is_program": is_program,
        "lines": list(map(_dump_line, lines)),
        "symbols": symbols,
        "places": places,
        "options": dump_options(nest._options),
    }


def _load_nest(lines: list[Any], options: Fields, **fields: Any) -> LoopNest:
    own = list(map(_load_line, lines))
    if "space" in fields:
        return LoopNest(*from_form_2(fields["space"], fields["domain"], own), load_options(options))
    parts = tuple(_load_part(**part) for part in fields["parts"])
    plan = Plan(parts, fields["sizes"], load_region(fields["context"]), fields["is_program"])
    return LoopNest(plan, Code(own, fields["symbols"], fields["places"]), load_options(options))


CODECS = {
    "Loop": Codec(
        Loop,
        lambda loop: {"parts": dump_expressions(loop)},
        lambda parts: Loop(*load_expressions(parts)),
    ),
    "LoopNest": Codec(LoopNest, _dump_nest, _load_nest),
    "Statement": Codec(Statement, lambda own: _dump_part(own._part), _load_statement),
}
