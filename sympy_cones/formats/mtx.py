"""Matrix Market. The field ``rational``, for entries such as 1/3, is our own addition."""

import re
from collections.abc import Iterator
from typing import Any

import sympy
from flint import fmpq

from sympy_cones.parallel import LimitError

from ..display.printing import excerpt
from ..linear.results import sparse_matrix
from ..reading.numbers import to_sympy
from .source import Source
from .tables import exact_text, nonzeros_to_write

MAX_SIDE = 10_000_000
_MIRRORS = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}
_FIELDS = ("integer", "unsigned-integer", "real", "double", "rational", "pattern", "complex")
_COUNT = re.compile(r"[0-9]{1,18}")

Lines = list[tuple[int, list[str]]]


def _banner(source: Source, number: int | None, line: str) -> tuple[str, str, str]:
    words = line.lower().lstrip("% \t").split()
    if len(words) != 5 or words[:2] != ["matrixmarket", "matrix"]:
        raise source.error(number, "expected %%MatrixMarket matrix FORMAT FIELD SYMMETRY")
    for word, known in zip(words[2:], (("coordinate", "array"), _FIELDS, _MIRRORS), strict=True):
        if word not in known:
            raise source.error(number, f"{excerpt(word)} is not one of {', '.join(known)}")
    return words[2], words[3], words[4]


def _coordinates(
    source: Source, lines: Lines, shape: list[int], pattern: bool
) -> Iterator[tuple[int, int, int, fmpq]]:
    for number, words in lines:
        if len(words) != 3 - pattern or not all(map(_COUNT.fullmatch, words[:2])):
            raise source.error(number, "expected a row, a column" + " and a value" * (not pattern))
        i, j = int(words[0]), int(words[1])
        if not (1 <= i <= shape[0] and 1 <= j <= shape[1]):
            raise source.error(number, f"({i}, {j}) is outside the {shape[0]}×{shape[1]} matrix")
        yield number, i - 1, j - 1, fmpq(1) if pattern else source.number(number, words[2])


def _array(
    source: Source, lines: Lines, shape: list[int], mirror: int
) -> Iterator[tuple[int, int, int, fmpq]]:
    """By columns; of a symmetric matrix, the lower triangle."""
    rows, columns = shape
    places = (
        (i, j) for j in range(columns) for i in range(j + (mirror < 0) if mirror else 0, rows)
    )
    values = ((number, word) for number, words in lines for word in words)
    for (number, word), (i, j) in zip(values, places, strict=False):
        yield number, i, j, source.number(number, word)


def _parts(source: Source, lines: Lines, sparse: bool) -> tuple[Lines, Lines]:
    """The entries of a complex matrix, as those of two real ones."""
    for number, words in lines:
        if len(words) != 2 + 2 * sparse:
            places = "a row, a column, " * sparse
            raise source.error(number, f"expected {places}a real and an imaginary part")
    return [(n, w[:-1]) for n, w in lines], [(n, [*w[:-2], w[-1]]) for n, w in lines]


def _summed(
    source: Source, listed: Iterator[tuple[int, int, int, fmpq]], mirror: int
) -> dict[tuple[int, int], fmpq]:
    """Entries at one place add up, as in the COO matrices that SciPy writes."""
    entries: dict[tuple[int, int], fmpq] = {}
    for number, i, j, value in listed:
        if mirror and i != j and (j, i) in entries:
            raise source.error(
                number, f"the entry ({i + 1}, {j + 1}) is given twice, once by symmetry"
            )
        entries[i, j] = entries[i, j] + value if (i, j) in entries else value
    if mirror:
        entries |= {(j, i): mirror * value for (i, j), value in entries.items() if i != j}
    return entries


def parse(source: Source) -> Any:
    everything = source.lines()
    layout, field, symmetry = _banner(source, *(everything[0] if everything else (None, "")))
    lines = [(number, line.split()) for number, line in everything if line.lstrip()[0] != "%"]
    number, sizes = lines.pop(0) if lines else (everything[-1][0], [])
    sparse, mirror = layout == "coordinate", _MIRRORS[symmetry]
    if len(sizes) != 2 + sparse or not all(map(_COUNT.fullmatch, sizes)):
        raise source.error(number, "expected the numbers of rows, columns" + ", entries" * sparse)
    rows, columns, *count = map(int, sizes)
    if max(rows, columns) > MAX_SIDE:
        raise LimitError(f"{source.where(number)}: more than {MAX_SIDE:,} rows or columns")
    if mirror and rows != columns:
        raise source.error(number, "a symmetric matrix must be square")
    lines, imaginary = _parts(source, lines, sparse) if field == "complex" else (lines, [])
    expected = count[0] if sparse else rows * (rows + mirror) // 2 if mirror else rows * columns
    found = len(lines) if sparse else sum(len(words) for _, words in lines)
    if found != expected:
        raise source.error(number, f"the header announces {expected} entries, but {found} follow")

    def listed(own: Lines) -> Iterator[tuple[int, int, int, fmpq]]:
        if sparse:
            return _coordinates(source, own, [rows, columns], field == "pattern")
        return _array(source, own, [rows, columns], mirror)

    entries = _summed(source, listed(lines), mirror)
    parts = _summed(source, listed(imaginary), -1 if symmetry == "hermitian" else mirror)
    if any(parts.values()):
        values = {at: to_sympy(entries[at]) + to_sympy(y) * sympy.I for at, y in parts.items()}
        return sympy.Matrix(sympy.SparseMatrix(rows, columns, values))
    if field == "unsigned-integer" and mirror < 0 and any(entries.values()):
        raise source.error(
            everything[0][0],
            "unsigned entries are skew-symmetric only by overflow, at a width that the file "
            "does not give; write it with symmetry='general'",
        )
    return sparse_matrix(entries, (rows, columns))


def render(matrix: Any, extension: str) -> str:
    entries, height, width = nonzeros_to_write(matrix, extension)
    is_complex = any(y for *_, y in entries)
    lines = (
        f"{i + 1} {j + 1} {exact_text(x)}" + (f" {exact_text(y)}" if is_complex else "")
        for i, j, x, y in entries
    )
    body = "\n".join([f"{height} {width} {len(entries)}", *lines, ""])
    field = "rational" if "/" in body else "real" if "." in body else "integer"
    return f"%%MatrixMarket matrix coordinate {'complex' if is_complex else field} general\n{body}"
