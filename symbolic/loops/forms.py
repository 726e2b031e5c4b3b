"""Integer expressions in numbered columns, and the statements of a loop nest."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from ..presburger.affine import Affine, Quotient, Rule

# The second argument of a division is positive. "exact" leaves no remainder, and "align" rounds
# down to a multiple.
Operation = Literal["floor", "ceil", "exact", "mod", "align", "min", "max"]


class Call(NamedTuple):
    operation: Operation
    arguments: tuple[Form, ...]


class Form(NamedTuple):
    """constant + Σ coefficient · atom, an atom being a column's number or a call."""

    constant: int
    terms: tuple[tuple[int | Call, int], ...] = ()

    @property
    def call(self) -> Call | None:
        """The call that is the whole of it."""
        if not self.constant and len(self.terms) == 1 and self.terms[0][1] == 1:
            return self.terms[0][0] if isinstance(self.terms[0][0], Call) else None
        return None

    def plus(self, other: Form, factor: int = 1) -> Form:
        call = self.call
        if call and call.operation in ("min", "max"):
            return extreme(call.operation, (part.plus(other, factor) for part in call.arguments))
        terms = dict(self.terms)
        for atom, coefficient in other.terms:
            terms[atom] = terms.get(atom, 0) + factor * coefficient
        kept = tuple(term for term in terms.items() if term[1])
        return Form(self.constant + factor * other.constant, kept)

    def times(self, factor: int) -> Form:
        return Form(self.constant * factor, tuple((atom, c * factor) for atom, c in self.terms))

    def columns(self) -> Iterator[int]:
        for atom, _ in self.terms:
            if isinstance(atom, Call):
                for argument in atom.arguments:
                    yield from argument.columns()
            else:
                yield atom


ZERO, ONE = Form(0), Form(1)


def of_atom(atom: int | Call) -> Form:
    return Form(0, ((atom, 1),))


def extreme(operation: Operation, forms: Iterable[Form]) -> Form:
    """The min or max. Of forms that differ by a constant, one is enough."""
    best: dict[object, Form] = {}
    for form in forms:
        call = form.call
        for part in call.arguments if call and call.operation == operation else (form,):
            other = best.setdefault(frozenset(part.terms), part)
            if (part.constant > other.constant) == (operation == "max"):
                best[frozenset(part.terms)] = part
    parts = tuple(best.values())
    return parts[0] if len(parts) == 1 else of_atom(Call(operation, parts))


def divided(operation: Operation, form: Form, divisor: int) -> Form:
    """A floor, ceiling or exact quotient in lowest terms, with whole multiples taken out."""
    if divisor < 0:
        form, divisor = form.times(-1), -divisor
    common = math.gcd(divisor, *(c for _, c in form.terms))
    constant = -(-form.constant // common) if operation == "ceil" else form.constant // common
    divisor //= common
    terms = [(atom, c // common) for atom, c in form.terms]
    if divisor == 1:
        return Form(constant, tuple(terms))
    rest = tuple((atom, c) for atom, c in terms if c % divisor)
    whole = tuple((atom, c // divisor) for atom, c in terms if not c % divisor)
    outside, inside = (0, constant) if constant % divisor else (constant // divisor, 0)
    return Form(outside, (*whole, (Call(operation, (Form(inside, rest), Form(divisor))), 1)))


def remainder(form: Form, modulus: int) -> Form:
    terms = tuple((atom, c % modulus) for atom, c in form.terms if c % modulus)
    if not terms:
        return Form(form.constant % modulus)
    nearest = tuple((atom, c - modulus * (2 * c > modulus)) for atom, c in terms)
    return of_atom(Call("mod", (Form(form.constant % modulus, nearest), Form(modulus))))


def of_affine(affine: Affine) -> Form:
    """The engine's variables are the columns."""
    if not affine.inner:
        return Form(affine.constant, tuple(sorted(affine.terms.items())))  # type: ignore[arg-type]
    terms = affine.terms.items()
    form = Form(affine.constant, tuple(sorted((x, c) for x, c in terms if isinstance(x, int))))
    for q, c in terms:
        if isinstance(q, Quotient):
            form = _shortest(form, divided("floor", of_affine(q.numerator), q.divisor), c)
    return form


def _shortest(form: Form, quotient: Form, factor: int) -> Form:
    """form + factor · quotient, with e − m·floor(e/m) written as e mod m where that is shorter."""
    plain, call = form.plus(quotient, factor), quotient.call
    if call is None or call.operation != "floor" or factor % call.arguments[1].constant:
        return plain
    numerator, (modulus, _) = call.arguments
    other = form.plus(numerator, factor // modulus)
    other = other.plus(remainder(numerator, modulus), -factor // modulus)
    return other if len(other.terms) < len(plain.terms) else plain


class Check(NamedTuple):
    """form ≥ 0, or form = 0."""

    form: Form
    equation: bool = False


def check_of(rule: Rule) -> Check:
    form = of_affine(rule)
    if rule.modulus > 0:
        rest = remainder(Form(0, form.terms), rule.modulus)
        form = rest.plus(Form(-(-form.constant % rule.modulus)))
    return Check(form, not rule.is_inequality)


class Loop(NamedTuple):
    """Both ends are included."""

    column: int
    lower: Form
    upper: Form
    step: Form


class Let(NamedTuple):
    column: int
    value: Form


class Guard(NamedTuple):
    """All the tests of some alternative hold."""

    alternatives: tuple[tuple[Check, ...], ...]


class Visit(NamedTuple):
    """An instance of a program's statement."""

    number: int
    values: tuple[Form, ...]


class Line(NamedTuple):
    """A statement governs the deeper lines that follow it. None visits the variables' values."""

    depth: int
    statement: Loop | Let | Guard | Visit | None

    @property
    def is_visit(self) -> bool:
        return self.statement is None or type(self.statement) is Visit

    def forms(self) -> Sequence[Form]:
        if isinstance(self.statement, Guard):
            return [test.form for tests in self.statement.alternatives for test in tests]
        if isinstance(self.statement, Visit):
            return self.statement.values
        return self.statement[1:] if self.statement else ()


def block_ends(lines: Sequence[Line]) -> list[int]:
    """For each line, the position after the last line that it governs."""
    ends = [len(lines)] * len(lines)
    opened: list[int] = []
    for position, line in enumerate(lines):
        while len(opened) > line.depth:
            ends[opened.pop()] = position
        opened.append(position)
    return ends


def with_variables(
    lines: Sequence[Line], columns: Mapping[int, Sequence[int | None]], are_plain: bool = False
) -> list[Line]:
    """The visits of these statements assign their values to columns first, unless they have them.

    With ``are_plain`` the visits become None.
    """
    found, declared = list[Line](), list[int | None]()
    for line in lines:
        depth, statement = line
        declared[depth:] = [statement.column if isinstance(statement, Loop | Let) else None]
        if isinstance(statement, Visit) and statement.number in columns:
            for column, value in zip(columns[statement.number], statement.values, strict=True):
                if column is not None and column not in declared:
                    found.append(Line(depth, Let(column, value)))
                    depth += 1
            line = Line(depth, None if are_plain else statement)
        found.append(line)
    return found
