"""The CPLEX LP format. Decimals are read exactly, and fractions such as 1/3 are taken too."""

import re
import textwrap
from collections.abc import Iterator
from typing import Any, NamedTuple

from flint import fmpq

from ..milp.compile import Compiled
from ..milp.model import Model
from ..parallel import InputError
from ..printing import excerpt
from ..symbolic.lp import Bounds, LinearProgram, Sparse
from ..symbolic.milp import IntegerProgram
from .models import INFINITE_BOUND, column_names, compiled_model, side_text
from .source import Source
from .tables import exact_text

_SECTIONS = {
    "min": r"minimi[sz]e|minimum|min",
    "max": r"maximi[sz]e|maximum|max",
    "rows": r"subject\s+to|such\s+that|s\.t\.|st\.?|lazy\s+constraints",
    "bounds": r"bounds?",
    "integers": r"generals?|gen|integers?",
    "binaries": r"binary|binaries|bin",
    "semi": r"semi-continuous|semis?",
    "sos": r"sos",
    "end": r"end",
}
_HEADING = re.compile(
    r"\s*(?:"
    + "|".join(f"(?P<{k}>{v})" for k, v in _SECTIONS.items())
    + r")(?=\s|$)(?!\s*[:<>=]|\s+free\b)",
    re.I,
)
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?:/[0-9]+)?)|(?P<refused>->|[\[^])"
    r"|(?P<relation><=?|>=?|=[<>=]?)|(?P<sign>[-+])|(?P<colon>:)"
    r"|(?P<name>[^\s0-9.:<>=+*^\[\]-][^\s:<>=+*^-]*)|(?P<other>\S)"
)
_KEYWORDS = "|".join([*_SECTIONS.values(), "free", "subject", "such", "lazy"])
_WRITTEN_NAME = rf"(?i)(?!({_KEYWORDS})$|inf|nan|e[0-9e]|e$)[a-z_][a-z0-9_.#(),]*"
_REFUSED = {"semi": "semi-continuous variables", "sos": "special ordered sets (SOS)"}
ZERO, ONE = fmpq(0), fmpq(1)


class _Token(NamedTuple):
    line: int
    kind: str
    text: str


def _sections(source: Source) -> Iterator[tuple[str, list[_Token]]]:
    section = None
    tokens: list[_Token] = []
    uncommented = re.sub(r"\\\*[^\\]*?\*\\|\\.*", lambda m: "\n" * m[0].count("\n"), source.text)
    for number, line in Source(source.name, uncommented).lines():
        if heading := _HEADING.match(line):
            if section:
                yield section, tokens
            section, tokens, line = heading.lastgroup, [], line[heading.end() :]
            if section == "end":
                return
        elif section is None:
            raise source.error(number, "expected Minimize or Maximize")
        tokens += [_Token(number, str(m.lastgroup), m[0]) for m in _TOKEN.finditer(line)]
    raise source.error(None, "the file stops before End")


class _Reader:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._tokens: list[_Token] = []  # last first
        self._line = 0
        self.columns: dict[str, int] = {}
        self.rows: list[tuple[Sparse, fmpq | None, fmpq | None]] = []
        self.bounds: dict[tuple[int, int], fmpq | None] = {}
        self.integers: set[int] = set()

    def _sees(self, *kinds: str) -> bool:
        coming = self._tokens[: -len(kinds) - 1 : -1]
        if coming and coming[0].kind == "refused":
            what = "indicator constraints" if coming[0].text == "->" else "quadratic terms"
            raise self._source.error(coming[0].line, f"{what} are not supported")
        return tuple(token.kind for token in coming) == kinds

    def _error(self, expected: str) -> InputError:
        line, _, found = self._tokens[-1] if self._tokens else (self._line, "", "the section's end")
        return self._source.error(line, f"expected {expected}, found {excerpt(found)}")

    def _take(self, kind: str) -> str:
        if not self._sees(kind):
            raise self._error(f"a {kind}")
        self._line = self._tokens[-1].line
        return self._tokens.pop().text

    def _column(self) -> int:
        return self.columns.setdefault(self._take("name"), len(self.columns))

    def _sign(self) -> int:
        sign = 1
        while self._sees("sign"):
            sign *= -1 if self._take("sign") == "-" else 1
        return sign

    def _is_infinity(self) -> bool:
        return self._sees("name") and self._tokens[-1].text.lower() in ("inf", "infinity")

    def _side(self) -> tuple[fmpq | None, int]:
        """A number, or None and its sign for infinity."""
        sign = self._sign()
        if self._is_infinity():
            self._take("name")
            return None, sign
        word = self._take("number")
        value = self._source.number(self._line, word)
        return None if value >= INFINITE_BOUND and "/" not in word else sign * value, sign

    def _starts_with_side(self) -> bool:
        ahead = [token for token in self._tokens[:-4:-1] if token.kind != "sign"][:2]
        is_side = len(ahead) == 2 and (
            ahead[0].kind == "number" or ahead[0].text.lower() in ("inf", "infinity")
        )
        return is_side and ahead[1].kind == "relation"

    def _expression(self) -> tuple[Sparse, fmpq]:
        form: Sparse = {}
        constant, first = ZERO, True
        while self._sees("sign") or (first and (self._sees("number") or self._sees("name"))):
            first, value = False, fmpq(self._sign())
            if stated := self._sees("number"):
                word = self._take("number")
                value *= self._source.number(self._line, word)
            if stated and not self._sees("name"):
                constant += value
            else:
                column = self._column()
                form[column] = form.get(column, ZERO) + value
        return {j: entry for j, entry in form.items() if entry}, constant

    def _relation(self) -> int:
        word = self._take("relation")
        return (">" in word) - ("<" in word)

    def _limits(self) -> tuple[Sparse, dict[int, fmpq | None]]:
        """A form, and its lower (1) and upper (−1) limits."""
        stated = [(*self._side(), -self._relation())] if self._starts_with_side() else []
        form, constant = self._expression()
        if not stated and self._sees("name") and self._tokens[-1].text.lower() == "free":
            self._take("name")
            return form, {1: None, -1: None}
        if self._sees("relation") or not stated:
            sense = self._relation()
            stated.append((*self._side(), sense))
        limits: dict[int, fmpq | None] = {}
        for value, sign, sense in stated:
            if value is None and sign != -sense:
                raise self._source.error(
                    self._line, "no number meets an infinite bound on that side"
                )
            limits |= dict.fromkeys(
                [sense] if sense else [1, -1], None if value is None else value - constant
            )
        return form, limits

    def _skip_label(self) -> None:
        if self._sees("name", "colon") or self._sees("number", "colon"):
            del self._tokens[-2:]

    def objective(self, tokens: list[_Token]) -> tuple[Sparse, fmpq]:
        self._tokens = tokens[::-1]
        self._skip_label()
        found = self._expression()
        if self._tokens:
            raise self._error("+, - or Subject To")
        return found

    def read(self, section: str, tokens: list[_Token]) -> None:
        self._tokens = tokens[::-1]
        if tokens and section in (*_REFUSED, "min", "max"):
            what = _REFUSED.get(section, "several objectives")
            raise self._source.error(tokens[0].line, f"{what} are not supported")
        while self._tokens:
            if section in ("integers", "binaries"):
                self.integers.add(column := self._column())
                if section == "binaries":
                    lower, upper = self.bounds.get((column, 1)), self.bounds.get((column, -1))
                    self.bounds[column, 1] = ZERO if lower is None else max(ZERO, lower)
                    self.bounds[column, -1] = ONE if upper is None else min(ONE, upper)
                continue
            self._skip_label()
            form, limits = self._limits()
            if section == "rows":
                self.rows.append((form, limits.get(1), limits.get(-1)))
            elif list(form.values()) == [1]:
                self.bounds |= {(min(form), sense): value for sense, value in limits.items()}
            else:
                raise self._source.error(self._line, "a bound is on one variable alone")


def parse(source: Source) -> Model:
    reader, sections = _Reader(source), _sections(source)
    sense, tokens = next(sections, ("", []))
    if sense not in ("min", "max"):
        raise source.error(None, "expected Minimize or Maximize first")
    objective, constant = reader.objective(tokens)
    for section, tokens in sections:
        reader.read(section, tokens)
    columns, sign = range(len(reader.columns)), -1 if sense == "max" else 1
    lower: Bounds = [reader.bounds.get((j, 1), ZERO) for j in columns] + [
        row[1] for row in reader.rows
    ]
    upper: Bounds = [reader.bounds.get((j, -1)) for j in columns] + [row[2] for row in reader.rows]
    cost = [sign * objective.get(j, ZERO) for j in columns]
    program = LinearProgram(cost, [row[0] for row in reader.rows], lower, upper)
    problem = IntegerProgram(program, tuple(sorted(reader.integers)))
    return Model._from_compiled(Compiled(problem, constant, sign < 0, tuple(reader.columns)), "")


def _wrapped(terms: list[str]) -> str:
    """Lines break between terms only. Some readers take 255 characters at most."""
    text = " ".join(term.replace(" ", "\0") for term in terms)
    lines = textwrap.wrap(text, 100, break_long_words=False, break_on_hyphens=False)
    return "\n".join(f" {line}" for line in lines).replace("\0", " ")


def render(model: Any, extension: str) -> str:
    compiled = compiled_model(model, extension)
    problem, names = compiled.problem, column_names(compiled, _WRITTEN_NAME)
    program, sign = problem.relaxation, -1 if compiled.maximize else 1

    def term(value: fmpq, name: str) -> str:
        return f"{'-' if value < 0 else '+'} {exact_text(abs(value))} {name}".rstrip()

    # Every variable is named in the objective, which fixes their order.
    objective = [term(sign * cost, name) for cost, name in zip(program.cost, names, strict=True)]
    objective += [term(compiled.constant, "")] * bool(compiled.constant)
    lines = [
        "Maximize" if compiled.maximize else "Minimize",
        _wrapped(["cost:", *objective]),
        "Subject To",
    ]
    for form, lower, upper in problem.rows():
        terms = [term(entry, names[j]) for j, entry in form.items()] or [
            term(ZERO, "".join(names[:1]))
        ]
        for relation, side in [("=", lower)] if lower == upper else [(">=", lower), ("<=", upper)]:
            if side is not None:
                lines.append(
                    _wrapped([f"r{len(lines) - 2}:", *terms, f"{relation} {side_text(side)}"])
                )
    lines.append("Bounds")
    for name, lower, upper in zip(names, program.lower, program.upper, strict=False):
        least = "-inf" if lower is None else side_text(lower)
        lines.append(f" {least} <= {name} <= {'+inf' if upper is None else side_text(upper)}")
    if problem.integers:
        lines += ["General", *(f" {names[j]}" for j in problem.integers)]
    return "\n".join([*lines, "End", ""])
