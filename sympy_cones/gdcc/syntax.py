"""Text as terms, by operator precedence."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from sympy_cones.parallel import InputError, LimitError

from ..display.printing import excerpt
from ..reading.numbers import parse_number
from .terms import NIL, TUPLE, Struct, Var, as_number, make_list

# Brackets in the text. Lists, conjunctions and the terms that programs build have no limit.
MAX_NESTING = 100
ARGUMENT, CLAUSE = 999, 1200

# Priority, and the side to which a chain leans.
INFIX = {
    name: (priority, side)
    for priority, side, names in [
        (1200, "", ":-"),
        (1150, "right", "|"),
        (1100, "right", ";"),
        (1050, "right", "->"),
        (1000, "right", ","),
        (990, "left", "using for initial giving"),
        (960, "right", "!"),
        (950, "", "#"),
        (700, "", r"= \= == \== < > =< <= >= =:= =\= := is"),
        (690, "right", "<=>"),
        (680, "right", "=>"),
        (660, "left", r"\/"),
        (655, "left", "xor"),
        (650, "left", r"/\ &"),
        (500, "left", "+ -"),
        (400, "left", "* / // mod"),
        (200, "right", "** ^"),
        (100, "right", ":"),
    ]
    for name in names.split()
}
PREFIX = {":-": 1200, "?-": 1200, "module": 1100, "public": 1100, "-": 200, "+": 200, "~": 200}
_SPELLINGS = {"≤": "=<", "≥": ">=", "−": "-", "≠": "=\\=", "×": "*"}
_SIGNS = sorted(
    (s for s in (*INFIX, *PREFIX, *_SPELLINGS) if not s.isalpha()), key=len, reverse=True
)
_TOKEN = re.compile(
    r"(?P<space>\s+|%[^\n]*|/\*(?s:.*?)\*/)|(?P<unclosed>/\*)"
    r"|(?P<number>[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<word>[^\W\d]\w*)"
    r"""|(?P<quoted>'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+")"""
    rf"|(?P<sign>[][(){{}}.]|{'|'.join(map(re.escape, _SIGNS))})"
)


class Token(NamedTuple):
    kind: str
    text: str
    start: int
    end: int


class Sentence(NamedTuple):
    term: Any
    variables: dict[str, Var]
    where: str


class _Parser:
    def __init__(self, source: str, name: str) -> None:
        self._source, self._name = source, name
        self._variables: dict[str, Var] = {}
        self._depth, self._line, self._counted = 0, 1, 0
        self._next = self._scan(0)

    def _where(self, position: int) -> str:
        self._line += self._source.count("\n", self._counted, position)
        self._counted = position
        column = position - self._source.rfind("\n", 0, position)
        return f"{self._name}, line {self._line}, column {column}"

    def _scan(self, position: int) -> Token:
        while (match := _TOKEN.match(self._source, position)) and match.lastgroup == "space":
            position = match.end()
        if position == len(self._source):
            return Token("end", "", position, position)
        if match is None or match.lastgroup == "unclosed":
            found = self._source[position]
            problem = "this is never closed" if found in "'\"/" else f"unexpected {found!r}"
            raise InputError(f"{self._where(position)}: {problem}")
        return Token(str(match.lastgroup), _SPELLINGS.get(match[0], match[0]), *match.span())

    def _take(self) -> Token:
        token, self._next = self._next, self._scan(self._next.end)
        return token

    def _takes(self, sign: str) -> bool:
        return self._next[:2] == ("sign", sign) and bool(self._take())

    def _unexpected(self, wanted: str) -> InputError:
        found = excerpt(self._next.text) if self._next.text else "the end of the text"
        return InputError(f"{self._where(self._next.start)}: expected {wanted}, found {found}")

    def _expect(self, sign: str) -> None:
        if not self._takes(sign):
            raise self._unexpected(repr(sign))

    def _arguments(self) -> list[Any]:
        items = [self._term(ARGUMENT)]
        while self._takes(","):
            items.append(self._term(ARGUMENT))
        return items

    def _bracketed(self, opening: str) -> Any:
        closing = {"(": ")", "[": "]", "{": "}"}[opening]
        if opening != "(" and self._takes(closing):
            return NIL if opening == "[" else Struct(TUPLE, ())
        if opening == "(":
            term = self._term(CLAUSE)
        elif opening == "{":
            term = Struct(TUPLE, self._arguments())
        else:
            term = make_list(self._arguments(), self._term(ARGUMENT) if self._takes("|") else NIL)
        self._expect(closing)
        return term

    def _starts_term(self) -> bool:
        kind, text, _, _ = self._next
        return kind != "end" and (kind != "sign" or text in "([{" or text in PREFIX)

    def _operand(self) -> Any:
        if not self._starts_term():
            raise self._unexpected("a term")
        if self._next.kind == "number":
            try:
                number = parse_number(self._next.text)
            except LimitError as error:
                raise LimitError(f"{self._where(self._next.start)}: {error}") from None
            self._take()
            return as_number(Fraction(int(number.p), int(number.q)))
        kind, text, _, end = self._take()
        if kind == "sign" and text in "([{":
            return self._bracketed(text)
        if kind == "word" and (text[0] == "_" or text[0].isupper()):
            if text == "_":
                return Var("_")
            return self._variables.setdefault(text, Var(text))
        name = text[1:-1].replace(2 * text[0], text[0]) if kind == "quoted" else text
        if kind != "sign" and self._next.start == end and self._takes("("):
            arguments = self._arguments()
            self._expect(")")
            return Struct(name, arguments)
        if kind == "sign" or (kind == "word" and name in PREFIX and self._next.kind != "sign"):
            operand = self._term(PREFIX[name])
            is_negative = name == "-" and isinstance(operand, int | Fraction)
            return -operand if is_negative else Struct(name, (operand,))
        return name

    def _term(self, limit: int) -> Any:
        """Operators wait on a stack, so that a long chain needs no recursion."""
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise LimitError(
                f"{self._where(self._next.start)}: nested more than {MAX_NESTING} deep"
            )
        operands, operators = [self._operand()], list[str]()

        def join_last() -> None:
            operands[-2:] = [Struct(operators.pop(), operands[-2:])]

        while (
            self._next.kind != "quoted"
            and (found := INFIX.get(self._next.text))
            and found[0] <= limit
        ):
            priority, side = found
            while operators and INFIX[operators[-1]][0] < priority + (side == "left"):
                join_last()
            if not side and operators and INFIX[operators[-1]][0] == priority:
                raise self._unexpected("the end of the goal")
            operators.append(self._take().text)
            operands.append(self._operand())
        while operators:
            join_last()
        self._depth -= 1
        return operands[0]

    def sentences(self, stop_optional: bool) -> Iterator[Sentence]:
        while self._next.kind != "end":
            self._variables, where = {}, self._where(self._next.start)
            term = self._term(CLAUSE)
            if not (stop_optional and self._next.kind == "end") and not self._takes("."):
                raise self._unexpected("an operator or a full stop")
            yield Sentence(term, self._variables, where)


def read_sentences(source: str, name: str) -> list[Sentence]:
    return list(_Parser(source.removeprefix("\ufeff"), name).sentences(False))


def read_query(source: str) -> Sentence:
    """Its ``?-`` and full stop may be left out."""
    found = list(_Parser(source, "the query").sentences(True))
    if len(found) != 1:
        raise InputError(f"expected one query, found {len(found)}")
    return found[0]
