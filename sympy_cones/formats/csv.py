"""Tables of numbers as spreadsheets save them."""

import re
from collections.abc import Iterator
from typing import Any

from sympy_cones.parallel import InputError

from ..display.printing import excerpt
from ..linear.results import sparse_matrix
from .source import Source
from .tables import exact_text, rows_to_write

_NUMERIC = re.compile(r"[-+−(]?[.,]?[0-9][-+−0-9.,/eE%)'\s]*")
_MISSING = ("nan", "inf", "-inf", "n/a", "na", "null", "#n/a")
_QUOTED = re.compile(r'"(?:[^"]|"")*"')

Row = tuple[int, list[str]]


def _delimiter(lines: list[tuple[int, str]]) -> str:
    """By the last line, since a title may hold anything."""
    if stated := re.fullmatch(r'"?sep=(.)"?', lines[0][1].strip("\n "), re.I):
        return stated[1]
    last = _QUOTED.sub("", lines[-1][1])
    return next((mark for mark in ";\t|," if mark in last), ",")


def _cells(line: str, delimiter: str) -> Iterator[str]:
    """Python's csv module has a limit on a cell's length, which only a global setting lifts."""
    mark = re.escape(delimiter)
    for match in re.finditer(
        rf'(?:^|{mark})( *"(?:[^"]|"")*" *|[^{mark}]*)',
        delimiter * line.startswith(delimiter) + line,
    ):
        yield match[1].strip().removeprefix('"').removesuffix('"').strip()


def _is_words(cell: str) -> bool:
    return not _NUMERIC.fullmatch(cell) and cell.lower() not in _MISSING


def _table(source: Source) -> tuple[list[Row], str]:
    """Without titles, headers, row labels and empty margins."""
    lines = [(n, line) for n, line in source.lines() if not line.lstrip().startswith("# ")]
    delimiter = _delimiter(lines) if lines else ","
    rows = [(n, cells) for n, line in lines if any(cells := list(_cells(line, delimiter)))]
    first = next((k for k, (_, cells) in enumerate(rows) if not all(map(_is_words, cells))), None)
    if first is None:
        raise source.error(None, "there are no numbers")
    rows = rows[first:]
    while all(cells and _is_words(cells[0]) for _, cells in rows):
        rows = [(n, cells[1:]) for n, cells in rows]
    for _, cells in rows:
        while cells and not cells[-1]:
            cells.pop()
    return rows, delimiter


def parse(source: Source) -> Any:
    rows, delimiter = _table(source)
    commas = any("," in cell for _, cells in rows for cell in cells)
    entries, width = {}, len(rows[0][1])
    for i, (number, cells) in enumerate(rows):
        if len(cells) != width:
            raise source.error(number, f"{len(cells)} cells, where line {rows[0][0]} has {width}")
        for j, cell in enumerate(cells):
            if not cell:
                raise source.error(number, f"cell {j + 1} is empty; write 0 if that is meant")
            grouped = delimiter != ";" and re.fullmatch(r"[-+−]?[1-9][0-9]{0,2}(,[0-9]{3})+", cell)
            if commas and ("." in cell or grouped):
                raise source.error(
                    number, f"{excerpt(cell)} is ambiguous: save without thousands separators"
                )
            entries[i, j] = source.number(number, cell.replace(",", "."))
    return sparse_matrix(entries, (len(rows), width))


def render(matrix: Any, extension: str) -> str:
    rows, width = rows_to_write(matrix, extension)
    if not (rows and width):
        raise InputError(f"{extension} cannot hold an empty matrix; .mtx can")
    return "".join(",".join(map(exact_text, row)) + "\n" for row in rows)
