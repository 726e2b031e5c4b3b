"""What the matrix formats share."""

from typing import Any

from flint import fmpq, fmpz

from sympy_cones.parallel import InputError

from ..reading.iterables import is_sequence
from ..reading.matrices import column_count, read_rows
from ..reading.numbers import read_rational


def rows_to_write(matrix: Any, extension: str) -> tuple[list[list[fmpq]], int]:
    if not is_sequence(matrix):
        raise InputError(f"{extension} holds a matrix, not a {type(matrix).__name__}")
    rows = read_rows(matrix, "the matrix")
    return rows, len(rows[0]) if rows else column_count(matrix) or 0


def nonzeros_to_write(matrix: Any, extension: str) -> tuple[list[tuple[int, int, fmpq]], int, int]:
    """The entries by rows, counted from 0, and the shape. Absent zeros cost nothing."""
    if not (hasattr(matrix, "todok") and len(matrix.shape) == 2):
        rows, width = rows_to_write(matrix, extension)
        entries = [(i, j, a) for i, row in enumerate(rows) for j, a in enumerate(row) if a]
        return entries, len(rows), width
    entries = []
    for (i, j), stored in sorted(matrix.todok().items()):
        try:
            if entry := read_rational(stored):
                entries.append((int(i), int(j), entry))
        except InputError as error:
            raise InputError(f"in row {i + 1} of the matrix: {error}") from None
    return entries, matrix.shape[0], matrix.shape[1]


def undecimal_part(denominator: fmpz) -> fmpz:
    """Without its factors 2 and 5."""
    return denominator // denominator.gcd(fmpz(10) ** denominator.bit_length())


def is_decimal(number: fmpq) -> bool:
    return number.q == 1 or undecimal_part(number.q) == 1


def exact_text(number: fmpq) -> str:
    """A decimal if one is exact, as other programs read those; else a fraction."""
    if number.q == 1 or not is_decimal(number):
        return str(number)
    places = number.q.bit_length()
    scaled = abs(number) * fmpz(10) ** places
    digits = str(scaled).zfill(places + 1)
    return "-" * (number < 0) + f"{digits[:-places]}.{digits[-places:].rstrip('0')}"
