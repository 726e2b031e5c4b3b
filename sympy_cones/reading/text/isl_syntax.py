"""The syntax of isl's sets and maps. A ``Meaning`` makes the values and the conditions."""

import itertools
import re
from typing import Any, NamedTuple, Protocol

from sympy_cones.parallel import InputError, LimitError

from ..numbers import parse_number
from .tokens import MAX_NESTING, quoted_line

_TOKEN = re.compile(r"[^\W\d]\w*'*|[0-9]+|#.*|->|[<>=!]=|&&|\|\||//|/\\|\\/|\S")
_PRINTED = re.compile(r"""\s*IntegerSet\((['"])(.*)\1\)\s*""", re.DOTALL)
_INNER_NAME = re.compile(r"([\w']+)\[")
_SYNONYMS = {
    **dict.fromkeys(["&&", "&", "/\\", "∧"], "and"),
    **dict.fromkeys(["||", "|", "\\/", "∨"], "or"),
    **{"!": "not", "¬": "not", "%": "mod", "==": "=", "≤": "<=", "≥": ">=", "≠": "!=", "−": "-"},
}
_WORDS = {"and", "or", "not", "mod", "implies", "exists"}
_RELATIONS = {"<=", "<", ">=", ">", "=", "!="}
_END = ""
# Python reads no longer integers by itself.
_SHORT_DIGITS = 600


class Meaning(Protocol):
    """Values add and subtract, and can be multiplied by integers, which are values too."""

    def start(self, count: int) -> None:
        """A member begins, after so many parameters."""

    def symbol(self, name: str | None, is_bound: bool = False) -> Any: ...

    def is_condition(self, item: Any) -> bool: ...

    def operation(self, sign: str, left: Any, right: Any) -> Any: ...

    def call(self, name: str, arguments: list[Any]) -> Any: ...

    def related(self, left: Any, relation: str, right: Any) -> Any: ...

    def joined(self, is_and: bool, parts: list[Any]) -> Any: ...

    def negated(self, condition: Any) -> Any: ...

    def exists(self, bound: list[Any], condition: Any) -> Any: ...

    def unknown(self, name: str) -> Any:
        """For a name that nothing declares."""


class Member(NamedTuple):
    """Nested tuples are flattened. An entry that is an expression has no name."""

    name: str
    names: list[str | None]
    entries: list[Any]  # the values of those of the source, and then of the target
    size: int  # of the source
    source: str  # its first tuple, with {} for each entry
    shape: str  # the same, with the target's
    condition: Any

    @property
    def is_map(self) -> bool:
        return self.source != self.shape


def _is_name(token: str) -> bool:
    return (token[:1].isalpha() or token[:1] == "_") and token not in _WORDS


class Parser:
    def __init__(self, source: str, meaning: Meaning) -> None:
        if "IntegerSet" in source and (printed := _PRINTED.fullmatch(source)):
            source = printed[2]
        self._source, self._meaning = source, meaning
        tokens = _TOKEN.findall(source)
        tokens = [token for token in tokens if token[0] != "#"] if "#" in source else tokens
        self._tokens: list[str] = [_SYNONYMS.get(t, t) for t in tokens] + [_END, _END]
        self._at = self._depth = 0
        self._scope: dict[str, Any] = {}

    def _place(self) -> tuple[int, int, str]:
        matches = (m for m in _TOKEN.finditer(self._source) if m[0][0] != "#")
        match = next(itertools.islice(matches, self._at, None), None)
        before = self._source[: match.start()] if match else self._source.rstrip()
        return before.count("\n") + 1, len(before) - before.rfind("\n"), match[0] if match else _END

    def _unexpected(self) -> SyntaxError:
        line, column, token = self._place()
        quoted = quoted_line(self._source, line)
        if token == _END:
            return SyntaxError(f"line {line}: the text ends too early: {quoted}")
        return SyntaxError(f"line {line}, column {column}: unexpected {token!r} in {quoted}")

    def _takes(self, token: str) -> bool:
        if self._tokens[self._at] != token:
            return False
        self._at += 1
        return True

    def _expect(self, token: str) -> None:
        if self._tokens[self._at] != token:
            raise self._unexpected()
        self._at += 1

    def _name(self) -> str:
        if not _is_name(name := self._tokens[self._at]):
            raise self._unexpected()
        self._at += 1
        return name

    def _deeper(self) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise LimitError(f"nested more than {MAX_NESTING} deep")

    def whole(self) -> tuple[list[str], list[Member]]:
        """The names of the parameters, and the members."""
        try:
            return self._whole()
        except SyntaxError as error:
            raise InputError(error.msg) from None
        except (InputError, LimitError) as error:
            raise type(error)(f"line {self._place()[0]}: {error}") from None

    def _whole(self) -> tuple[list[str], list[Member]]:
        names, members = list[str](), list[Member]()
        if self._takes("["):
            while not self._takes("]"):
                self._expect(",") if names else None
                names.append(self._name())
            self._expect("->")
        names = list(dict.fromkeys(names))
        parameters = {name: self._meaning.symbol(name) for name in names}
        self._expect("{")
        while not self._takes("}"):
            self._scope = dict(parameters)
            self._meaning.start(len(names))
            members.append(self._member())
            if self._tokens[self._at] != "}":
                self._expect(";")
        self._expect(_END)
        return names, members

    def _member(self) -> Member:
        entries: list[tuple[str | None, Any]] = []
        conditions: list[Any] = []
        if self._tokens[self._at : self._at + 2] == ["rat", ":"]:
            raise InputError("a `rat:` set has real points: give its constraints to Polyhedron")
        shape = self._tuple(entries, conditions) if self._tokens[self._at] != ":" else ""
        name = shape.partition("[")[0] or "_".join(_INNER_NAME.findall(shape))
        size, source = len(entries), shape
        if self._takes("->"):
            shape += " -> " + self._tuple(entries, conditions)
        if self._takes(":") and self._tokens[self._at] not in ("}", ";"):
            conditions.append(self._condition(self._formula()))
        names, values = [entry[0] for entry in entries], [entry[1] for entry in entries]
        condition = self._meaning.joined(True, conditions)
        return Member(name, names, values, size, source, shape, condition)

    def _starts_tuple(self) -> bool:
        """Brackets may also stand for a floor, which has no name and no arrow after it."""
        tokens, at, depth = self._tokens, self._at, 0
        if tokens[at] != "[":
            return tokens[at + 1] == "[" and _is_name(tokens[at])
        for k in range(at, len(tokens)):
            depth += (tokens[k] == "[") - (tokens[k] == "]")
            if not depth:
                return tokens[k + 1] == "->"
        return False

    def _tuple(self, entries: list[tuple[str | None, Any]], conditions: list[Any]) -> str:
        name = "" if self._tokens[self._at] == "[" else self._name()
        self._expect("[")
        self._deeper()
        first = len(entries)
        if self._starts_tuple():
            inside = self._tuple(entries, conditions)
            self._expect("->")
            inside += " -> " + self._tuple(entries, conditions)
        else:
            while self._takes(",") if len(entries) > first else self._tokens[self._at] != "]":
                entries.append(self._entry(conditions))
            inside = ", ".join(["{}"] * (len(entries) - first))
        self._expect("]")
        self._depth -= 1
        return f"{name}[{inside}]"

    def _entry(self, conditions: list[Any]) -> tuple[str | None, Any]:
        """A new name, an expression or a range; or a new name with one of the others."""
        meaning, (token, after) = self._meaning, self._tokens[self._at : self._at + 2]
        if after in (",", "]", "=") and token not in self._scope and _is_name(token):
            self._at += 1
            name, own = token, meaning.symbol(token)
            self._scope[token] = own
            if not self._takes("="):
                return name, own
        else:
            name, own = None, meaning.symbol(None)
        if self._has_pieces():
            conditions.append(self._pieces(own))
            return name, own
        low = None if self._tokens[self._at] == ":" else self._value(self._sum())
        is_range = self._takes(":")
        if low is not None:
            conditions.append(meaning.related(own, ">=" if is_range else "=", low))
        if is_range and self._tokens[self._at] not in (",", "]"):
            conditions.append(meaning.related(own, "<=", self._value(self._sum())))
        return name, own

    def _has_pieces(self) -> bool:
        depth = 0
        for token in itertools.islice(self._tokens, self._at, None):
            depth += (token == "(") - (token == ")")
            if depth < 1 or token == ":":
                return depth == 1
        return False

    def _pieces(self, own: Any) -> Any:
        """``(i : i > 0; 0 : i <= 0)``."""
        meaning, cases = self._meaning, list[Any]()
        while self._takes(";" if cases else "("):
            parts = [meaning.related(own, "=", self._value(self._sum()))]
            parts += [self._condition(self._formula())] if self._takes(":") else []
            cases.append(meaning.joined(True, parts))
        self._expect(")")
        return meaning.joined(False, cases)

    def _condition(self, item: Any) -> Any:
        if not self._meaning.is_condition(item):
            raise InputError("a number stands where a condition is expected: it lacks a relation")
        return item

    def _value(self, item: Any) -> Any:
        if type(item) is not int and self._meaning.is_condition(item):
            raise InputError("a condition stands where a number is expected")
        return item

    def _formula(self) -> Any:
        """Or a value, since parentheses hold either."""
        meaning, cases, parts = self._meaning, list[Any](), [self._literal()]
        while (token := self._tokens[self._at]) in ("and", "or"):
            self._at += 1
            self._condition(parts[0])
            if token == "or":
                cases.append(meaning.joined(True, parts))
                parts = []
            parts.append(self._condition(self._literal()))
        found = parts[0] if len(parts) == 1 else meaning.joined(True, parts)
        found = meaning.joined(False, [*cases, found]) if cases else found
        if not self._takes("implies"):
            return found
        self._deeper()
        cases = [meaning.negated(self._condition(found)), self._condition(self._formula())]
        self._depth -= 1
        return meaning.joined(False, cases)

    def _literal(self) -> Any:
        tokens, denials = self._tokens, 0
        while tokens[self._at] == "not":
            self._at, denials = self._at + 1, denials + 1
        found = self._exists() if tokens[self._at] == "exists" else self._chain()
        return self._meaning.negated(self._condition(found)) if denials % 2 else found

    def _exists(self) -> Any:
        self._at += 1
        self._deeper()
        is_enclosed, outer, bound = self._takes("("), dict(self._scope), []
        while True:
            name = self._name()
            if self._takes("="):
                self._scope[name] = self._value(self._sum())
            else:
                bound.append(self._meaning.symbol(name, True))
                self._scope[name] = bound[-1]
            if not self._takes(","):
                break
        self._expect(":")
        found = self._condition(self._formula())
        self._expect(")") if is_enclosed else None
        self._scope, self._depth = outer, self._depth - 1
        return self._meaning.exists(bound, found) if bound else found

    def _chain(self) -> Any:
        """``0 <= i, j < N`` relates every member of a group to every member of the next."""
        tokens, related = self._tokens, self._meaning.related
        left: list[Any] = []
        found, relation = [], ""
        while True:
            right = [self._sum()]
            while tokens[self._at] == ",":
                self._at += 1
                right.append(self._sum())
            if not left and tokens[self._at] not in _RELATIONS:
                if len(right) > 1:
                    raise InputError("constraints are joined by `and`, not by commas")
                return right[0]
            for b in map(self._value, right):
                found += [related(a, relation, b) for a in left]
            if (relation := tokens[self._at]) not in _RELATIONS:
                return found[0] if len(found) == 1 else self._meaning.joined(True, found)
            self._at, left = self._at + 1, right

    def _sum(self) -> Any:
        total, tokens = self._product(), self._tokens
        while (sign := tokens[self._at]) == "+" or sign == "-":
            self._at += 1
            total = self._meaning.operation(sign, self._value(total), self._value(self._product()))
        return total

    def _product(self) -> Any:
        found, tokens = self._factor(), self._tokens
        while (sign := tokens[self._at]) in ("*", "/", "//"):
            self._at += 1
            found = self._meaning.operation(sign, self._value(found), self._value(self._factor()))
        return found

    def _factor(self) -> Any:
        """As in isl, mod binds tighter than signs and factors: 2i mod 3 is 2 (i mod 3)."""
        tokens, scale = self._tokens, 1
        while (token := tokens[self._at]) == "-" or token == "+":
            self._at, scale = self._at + 1, -scale if token == "-" else scale
        found = self._atom()
        if token.isdigit() and ((after := tokens[self._at]) in ("(", "[") or _is_name(after)):
            scale, found = scale * found, self._atom()
        while tokens[self._at] == "mod":
            self._at += 1
            found = self._meaning.operation("mod", self._value(found), self._value(self._atom()))
        return found if scale == 1 else self._meaning.operation("*", scale, self._value(found))

    def _atom(self) -> Any:
        token, meaning = self._tokens[self._at], self._meaning
        self._at += 1
        if (found := self._scope.get(token)) is not None:
            return found
        if token.isdigit() and token.isascii():
            return int(token) if len(token) < _SHORT_DIGITS else int(parse_number(token).p)
        if token in ("true", "false"):
            return meaning.joined(token == "true", [])
        if not (token in ("(", "[") or _is_name(token)):
            self._at -= 1
            raise self._unexpected()
        if token not in ("(", "[") and not self._takes("("):
            return meaning.unknown(token)
        self._deeper()
        if token == "(":
            found = self._formula()
        else:
            arguments = [self._value(self._sum())]
            while token != "[" and self._takes(","):
                arguments.append(self._value(self._sum()))
            found = meaning.call("floor" if token == "[" else token, arguments)
        self._expect("]" if token == "[" else ")")
        self._depth -= 1
        return found
