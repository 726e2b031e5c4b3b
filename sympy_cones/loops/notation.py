"""Forms and tests as infix text. Each language spells the divisions in its own way."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from sympy_cones.symbolic.loops.forms import Call, Check, Form, Guard, Line, Visit

# How tightly a piece of text binds.
SUM, PRODUCT, ATOM = range(3)
Text = tuple[str, int]


def enclosed(text: Text, least: int) -> str:
    return text[0] if text[1] >= least else f"({text[0]})"


class Callee(NamedTuple):
    """A statement, as the code needs it."""

    name: str
    function: str
    variables: Sequence[str]
    body: str | None


class Source(NamedTuple):
    """Lines, with an identifier for all that they name."""

    lines: Sequence[Line]
    columns: Mapping[int, str]  # identifiers, or products of them
    parameters: Sequence[str]
    statements: Sequence[Callee]

    def visited(self, notation: Notation, visit: Visit | None) -> tuple[Callee, Sequence[str]]:
        own = self.statements[visit.number if visit else 0]
        return own, list(map(notation.form, visit.values)) if visit else own.variables


Body = Callable[["Notation", Visit | None], Sequence[str]]


class Notation(ABC):
    both: str
    either: str

    def __init__(self, columns: Mapping[int, str]) -> None:
        self.columns = columns

    @abstractmethod
    def number(self, value: int) -> str: ...

    @abstractmethod
    def call(self, call: Call) -> Text: ...

    def _atom(self, atom: int | Call) -> Text:
        if isinstance(atom, Call):
            return self.call(atom)
        return self.columns[atom], PRODUCT if "*" in self.columns[atom] else ATOM

    def text(self, form: Form) -> Text:
        if len(form.terms) == 1 and not form.constant and form.terms[0][1] == 1:
            return self._atom(form.terms[0][0])
        parts: list[tuple[bool, str]] = []
        for atom, coefficient in sorted(form.terms, key=lambda term: term[1] < 0):
            # A quotient needs brackets after a factor or a leading minus.
            bare = coefficient == 1 or (coefficient == -1 and (parts or form.constant > 0))
            factor = enclosed(self._atom(atom), PRODUCT if bare or isinstance(atom, int) else ATOM)
            scale = "" if abs(coefficient) == 1 else f"{self.number(abs(coefficient))} * "
            parts.append((coefficient < 0, scale + factor))
        if form.constant or not parts:
            first = form.constant > 0 and all(negative for negative, _ in parts)
            parts.insert(
                0 if first else len(parts), (form.constant < 0, self.number(abs(form.constant)))
            )
        (negative, head), *rest = parts
        text = "-" * negative + head + "".join(f" {'-' if n else '+'} {part}" for n, part in rest)
        return text, SUM if rest else PRODUCT if form.terms or negative else ATOM

    def form(self, form: Form) -> str:
        if not form.terms and form.constant >= 0:
            return self.number(form.constant)
        return self.text(form)[0]

    def test(self, test: Check) -> str:
        """With positive terms on both sides."""
        constant, terms = test.form
        left = Form(0, tuple(term for term in terms if term[1] > 0))
        right = Form(-constant, tuple((atom, -c) for atom, c in terms if c < 0))
        if not left.terms:
            relation = "==" if test.equation else "<="
            return f"{self.form(right._replace(constant=0))} {relation} {self.form(Form(constant))}"
        if not test.equation and right.terms and constant == -1:
            return f"{self.form(left)} > {self.form(right._replace(constant=0))}"
        return f"{self.form(left)} {'==' if test.equation else '>='} {self.form(right)}"

    def guard(self, guard: Guard) -> str:
        several = len(guard.alternatives) > 1
        texts = (
            enclosed((self.both.join(map(self.test, tests)), len(tests) == 1), several)
            for tests in guard.alternatives
        )
        return self.either.join(texts)
