"""A nest as C99."""

import re
from collections.abc import Container, Mapping, Sequence

from sympy_cones.parallel import LimitError
from sympy_cones.symbolic.loops.forms import (
    ONE,
    Call,
    Check,
    Guard,
    Let,
    Line,
    Loop,
    Visit,
    block_ends,
)

from ..display.printing import excerpt
from .notation import ATOM, PRODUCT, Body, Notation, Source, Text, enclosed

# C's own / and % round towards zero. Every divisor here is positive.
_HELPERS = {
    "floor": "{a} / {b} - ({a} % {b} < 0)",
    "ceil": "{a} / {b} + ({a} % {b} > 0)",
    "mod": "{a} % {b} + ({a} % {b} < 0 ? {b} : 0)",
    "min": "{a} < {b} ? {a} : {b}",
    "max": "{a} > {b} ? {a} : {b}",
}
# A body with one needs a scope of its own, beside other statements.
_DECLARATION = re.compile(r"(?:^|;)\s*\w+[ \t*]+\w", re.MULTILINE)


class C(Notation):
    both, either = " && ", " || "

    def __init__(self, columns: Mapping[int, str]) -> None:
        super().__init__(columns)
        self.helpers: set[str] = set()

    def number(self, value: int) -> str:
        if value >= 2**63:
            raise LimitError(f"the constant {excerpt(value)} does not fit in 64 bits, as C needs")
        return str(value)

    def _helper(self, operation: str, first: str, second: str) -> str:
        self.helpers.add(operation)
        return f"loop_{operation}({first}, {second})"

    def _extreme(self, operation: str, texts: list[str]) -> str:
        if len(texts) == 1:
            return texts[0]
        halves = texts[: len(texts) // 2], texts[len(texts) // 2 :]
        return self._helper(operation, *(self._extreme(operation, half) for half in halves))

    def call(self, call: Call) -> Text:
        operation, arguments = call
        if operation == "exact":
            return f"{enclosed(self.text(arguments[0]), ATOM)} / {self.form(arguments[1])}", PRODUCT
        texts = list(map(self.form, arguments))
        if operation == "align":
            return f"{texts[1]} * {self._helper('floor', *texts)}", PRODUCT
        return self._extreme(operation, texts), ATOM

    def test(self, test: Check) -> str:
        call = test.form.call
        if test.equation and call and call.operation == "mod":
            above, below = call.arguments
            return f"{enclosed(self.text(above), ATOM)} % {self.form(below)} == 0"
        return super().test(test)

    def header(self, statement: Loop | Guard) -> str:
        if isinstance(statement, Guard):
            return f"if ({self.guard(statement)})"
        column, lower, upper, step = statement
        i = self.columns[column]
        below = upper.terms and upper.constant == -1
        test = f"{i} < {self.form(upper.plus(ONE))}" if below else f"{i} <= {self.form(upper)}"
        advance = f"{i}++" if step == ONE else f"{i} += {self.form(step)}"
        return f"for (long {i} = {self.form(lower)}; {test}; {advance})"

    def block(self, lines: Sequence[Line], body: Body, bare: Container[int]) -> list[str]:
        """A lone loop, guard or call of the statements in ``bare`` gets no braces around it."""
        out: list[str] = []
        ends = block_ends(lines)
        opened: list[tuple[int, str, bool]] = []  # where each ends, its margin, if it has braces
        margin = ""
        for position, (depth, statement) in enumerate(lines):
            end = ends[position]
            if isinstance(statement, Let):
                # A declaration needs a scope of its own only beside other statements.
                is_whole = (
                    position > 0 and lines[position - 1].depth < depth and ends[position - 1] == end
                )
                opened.append((end, margin, not is_whole))
                if not is_whole:
                    out.append(margin + "{")
                    margin += "    "
                name, value = self.columns[statement.column], self.form(statement.value)
                out.append(f"{margin}const long {name} = {value};")
            elif isinstance(statement, Loop | Guard):
                inner = lines[position + 1].statement
                is_plain = inner.number in bare if isinstance(inner, Visit) else bool(bare)
                braces = not is_plain or ends[position + 1] < end or isinstance(inner, Let)
                out.append(f"{margin}{self.header(statement)}{' {' * braces}")
                opened.append((end, margin, braces))
                margin += "    "
            else:
                out += [margin + line for line in body(self, statement)]
            while opened and opened[-1][0] == position + 1:
                _, margin, braces = opened.pop()
                out += [margin + "}"] * braces
        return out


def _unread_constants(block: Sequence[str]) -> set[str]:
    code = "\n".join(block)
    uses = re.findall(r"\w+", re.sub(r"const long \w+", "", code))
    return set(re.findall(r"const long (\w+)", code)).difference(uses)


def c_code(source: Source, name: str | None) -> str:
    lines, columns, parameters, statements = source
    notation, idle = C(columns), set[str]()

    def body(notation: Notation, visit: Visit | None) -> Sequence[str]:
        own, values = source.visited(notation, visit)
        text = (
            [f"{own.function}({', '.join(values)});"] if own.body is None else own.body.splitlines()
        )
        if visit and _DECLARATION.search(own.body or ""):
            text = ["{", *(f"    {line}" for line in text), "}"]
        return [f"(void){v};" for v in own.variables if v in idle and not visit] + text

    is_program = any(type(line.statement) is Visit for line in lines)
    bare = {k for k, own in enumerate(statements) if is_program and own.body is None}
    block = notation.block(lines, body, bare)
    if not is_program and statements and (idle := _unread_constants(block)):
        block = notation.block(lines, body, bare)
    head = []
    # Macros can stand anywhere; functions evaluate arguments once. Guards let nests share a file.
    for operation, value in _HELPERS.items():
        if operation in notation.helpers and name is None:
            macro = f"#define loop_{operation}(a, b) ({value.format(a='(a)', b='(b)')})"
            head += [f"#ifndef loop_{operation}", macro, "#endif"]
        elif operation in notation.helpers:
            code = value.format(a="a", b="b")
            head += [
                f"#ifndef loop_{operation}",
                f"#define loop_{operation} loop_{operation}",
                f"static inline long loop_{operation}(long a, long b) {{ return {code}; }}",
                "#endif",
            ]
    if name is None:
        return "\n".join(head + block) + "\n"
    arguments = [f"long {parameter}" for parameter in parameters]
    callees = {own.function: own.variables for own in statements if own.body is None}
    for function, variables in callees.items():
        arguments.append(
            f"void (*{function})({', '.join(f'long {v}' for v in variables) or 'void'})"
        )
    words = set(re.findall(r"\w+", " ".join(block)))
    unused = [f"(void){p};" for p in [*parameters, *callees] if p not in words]
    signature = f"void {name}({', '.join(arguments) or 'void'})"
    inside = (f"    {line}" for line in unused + block)
    return "\n".join([*head, *[""] * bool(head), signature, "{", *inside, "}"]) + "\n"
