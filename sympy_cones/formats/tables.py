"""What the matrix formats share."""

from typing import Any

from flint import fmpq, fmpz

from ..parallel import InputError
from ..reading.matrices import column_count, is_sequence, read_rows


def rows_to_write(matrix: Any, extension: str) -> tuple[list[list[fmpq]], int]:
    if not is_sequence(matrix):
        raise InputError(f"{extension} holds a matrix, not a {type(matrix).__name__}")
    rows = read_rows(matrix, "the matrix")
    return rows, len(rows[0]) if rows else column_count(matrix) or 0


def exact_text(number: fmpq) -> str:
    """A decimal if one is exact, as other programs read those; else a fraction."""
    places = number.q.bit_length()
    scaled = abs(number) * fmpz(10) ** places
    if number.q == 1 or scaled.q != 1:
        return str(number)
    digits = str(scaled).zfill(places + 1)
    return "-" * (number < 0) + f"{digits[:-places]}.{digits[-places:].rstrip('0')}"
