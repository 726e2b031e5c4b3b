"""A nest as C99."""

import re
from collections.abc import Sequence

from sympy_cones.parallel import LimitError
from sympy_cones.symbolic.loops.forms import ONE, Call, Guard, Let, Line, Loop, Test, block_ends

from ..display.printing import excerpt
from .notation import ATOM, PRODUCT, Notation, Text, enclosed

# C's own / and % round towards zero. Every divisor here is positive.
_HELPERS = {
    "floor": "{a} / {b} - ({a} % {b} < 0)",
    "ceil": "{a} / {b} + ({a} % {b} > 0)",
    "mod": "{a} % {b} + ({a} % {b} < 0 ? {b} : 0)",
    "min": "{a} < {b} ? {a} : {b}",
    "max": "{a} > {b} ? {a} : {b}",
}


class C(Notation):
    both, either = " && ", " || "

    def __init__(self, columns: Sequence[str]) -> None:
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

    def test(self, test: Test) -> str:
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

    def block(self, lines: Sequence[Line], body: Sequence[str]) -> list[str]:
        out: list[str] = []
        ends = block_ends(lines)
        opened: list[tuple[int, bool]] = []  # where each enclosing line ends, and if it has braces
        for position, (_, statement) in enumerate(lines):
            margin = "    " * sum(braces for _, braces in opened)
            braces = statement is not None
            if isinstance(statement, Let):
                # A declaration needs a scope of its own only beside other statements.
                braces = not opened or (opened[-1][0], lines[position - 1].depth) != (
                    ends[position],
                    len(opened) - 1,
                )
                out += [margin + "{"] * braces
                value = (
                    f"const long {self.columns[statement.column]} = {self.form(statement.value)};"
                )
                out.append(margin + "    " * braces + value)
            elif statement is None:
                out += [margin + line for line in body]
            else:
                out.append(f"{margin}{self.header(statement)} {{")
            opened.append((ends[position], braces))
            while opened and opened[-1][0] == position + 1:
                if opened.pop()[1]:
                    out.append("    " * sum(braces for _, braces in opened) + "}")
        return out


def _unread_constants(block: Sequence[str]) -> set[str]:
    code = "\n".join(block)
    uses = re.findall(r"\w+", re.sub(r"const long \w+", "", code))
    return set(re.findall(r"const long (\w+)", code)).difference(uses)


def c_code(
    lines: Sequence[Line],
    columns: Sequence[str],
    parameters: Sequence[str],
    variables: Sequence[str],
    name: str | None,
    body: str | None,
) -> str:
    notation = C(columns)
    statements = [f"visit({', '.join(variables)});"] if body is None else body.splitlines()
    block = notation.block(lines, statements)
    if idle := _unread_constants(block):
        block = notation.block(lines, [f"(void){v};" for v in variables if v in idle] + statements)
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
    if body is None:
        arguments.append(f"void (*visit)({', '.join(f'long {v}' for v in variables) or 'void'})")
    words = set(re.findall(r"\w+", " ".join(block)))
    unused = [f"(void){p};" for p in [*parameters, *["visit"] * (body is None)] if p not in words]
    signature = f"void {name}({', '.join(arguments) or 'void'})"
    inside = (f"    {line}" for line in unused + block)
    return "\n".join([*head, *[""] * bool(head), signature, "{", *inside, "}"]) + "\n"
