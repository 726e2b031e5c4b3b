"""A nest as Python."""

from collections.abc import Sequence

from sympy_cones.symbolic.loops.forms import (
    ONE,
    Call,
    Form,
    Guard,
    Let,
    Line,
    Loop,
    Visit,
    block_ends,
)

from ..display.printing import digits
from .notation import ATOM, PRODUCT, Body, Notation, Source, Text, enclosed

# CPython allows 20 nested loops in a function, and decimal literals of 4,300 digits.
MAX_NESTED_LOOPS = 18
MAX_DECIMAL_BITS = 10_000


class Python(Notation):
    both, either = " and ", " or "

    def number(self, value: int) -> str:
        return digits(value) if value.bit_length() < MAX_DECIMAL_BITS else hex(value)

    def call(self, call: Call) -> Text:
        operation, arguments = call
        if operation in ("min", "max"):
            return f"{operation}({', '.join(map(self.form, arguments))})", ATOM
        above, below = arguments
        if operation == "ceil":
            above = above.plus(Form(below.constant - 1))
        left, right = enclosed(self.text(above), ATOM), self.form(below)
        if operation == "align":
            return f"{left} // {right} * {right}", PRODUCT
        return f"{left} {'%' if operation == 'mod' else '//'} {right}", PRODUCT

    def statement(self, statement: Loop | Let | Guard) -> str:
        if isinstance(statement, Guard):
            return f"if {self.guard(statement)}:"
        if isinstance(statement, Let):
            return f"{self.columns[statement.column]} = {self.form(statement.value)}"
        column, lower, upper, step = statement
        ends = [lower, upper.plus(ONE), step]
        ends = ends if step != ONE else ends[1:2] if lower == Form(0) else ends[:2]
        return f"for {self.columns[column]} in range({', '.join(map(self.form, ends))}):"

    def block(self, lines: Sequence[Line], body: Body, name: str | None) -> list[str]:
        """With a ``name``, loops too deep for one function go into inner generators."""
        out, ends = [], block_ends(lines)
        indents, loops = [0], [0]
        closings: dict[int, list[str]] = {}
        for position, (depth, statement) in enumerate(lines):
            indent, nested = indents[depth], loops[depth]
            if name and nested == MAX_NESTED_LOOPS and isinstance(statement, Loop):
                out.append("    " * indent + f"def _deeper{position}():")
                closing = "    " * indent + f"yield from _deeper{position}()"
                closings.setdefault(ends[position], []).append(closing)
                indent, nested = indent + 1, 0
            is_head = isinstance(statement, Loop | Let | Guard)
            texts = [self.statement(statement)] if is_head else body(self, statement)  # type: ignore[arg-type]
            out += ["    " * indent + line for line in texts]
            indents[depth + 1 :] = [indent + (not isinstance(statement, Let))]
            loops[depth + 1 :] = [nested + isinstance(statement, Loop)]
            out += reversed(closings.pop(position + 1, []))
        return out


def _tuple(entries: Sequence[str]) -> str:
    return f"({', '.join(entries)}{',' * (len(entries) == 1)})"


def python_code(source: Source, name: str | None, calls: bool = False) -> str:
    """A statement without a body yields its point, or with ``calls`` is a call."""

    def body(notation: Notation, visit: Visit | None) -> Sequence[str]:
        own, values = source.visited(notation, visit)
        if own.body is not None:
            lines = own.body.splitlines()
            return lines + ["pass"] * all(line.strip()[:1] in "#" for line in lines)
        if calls:
            return [f"{own.function}({', '.join(values)})"]
        return [
            f"yield {_tuple(values)}" if visit is None else f"yield {own.name!r}, {_tuple(values)}"
        ]

    has_bodies = any(own.body is not None for own in source.statements)
    block = Python(source.columns).block(source.lines, body, None if has_bodies else name)
    if not any(own.body is None for own in source.statements) or calls:
        block = block or ["pass"]
    elif not block or (name and has_bodies and not any("yield" in line for line in block)):
        block.append("yield from ()")
    if name is not None:
        block = [f"def {name}({', '.join(source.parameters)}):", *(f"    {line}" for line in block)]
    return "\n".join(block) + "\n"
