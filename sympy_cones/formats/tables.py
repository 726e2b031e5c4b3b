"""What the matrix formats share."""

from typing import Any

import sympy
from flint import fmpq, fmpz

from sympy_cones.parallel import InputError, Job

from ..linear.entries import read_entries
from ..reading.iterables import is_sequence, is_sparse
from ..reading.matrices import column_count, read_rows
from ..reading.numbers import exact_floats, read_rational


def _require_matrix(matrix: Any, extension: str) -> None:
    if not (is_sequence(matrix) or is_sparse(matrix)):
        raise InputError(f"{extension} holds a matrix, not a {type(matrix).__name__}")


def rows_to_write(matrix: Any, extension: str) -> tuple[list[list[fmpq]], int]:
    _require_matrix(matrix, extension)
    rows = read_rows(matrix, "the matrix")
    return rows, len(rows[0]) if rows else column_count(matrix) or 0


def _complex_parts(entry: Any) -> tuple[fmpq, fmpq]:
    if not isinstance(entry, sympy.Expr):
        return fmpq(entry), fmpq()
    is_complex = entry.is_number and entry.has(sympy.I)
    real, imaginary = exact_floats(entry).as_real_imag() if is_complex else (entry, 0)
    return read_rational(real), read_rational(imaginary)


def nonzeros_to_write(
    matrix: Any, extension: str
) -> tuple[list[tuple[int, int, fmpq, fmpq]], int, int]:
    """The places by rows, counted from 0, with real and imaginary parts; and the shape."""
    _require_matrix(matrix, extension)
    with Job(1) as job:
        rows, width = read_entries(job, matrix, "the matrix")
    entries = []
    for i, row in enumerate(rows):
        try:
            for j in sorted(row) if row else ():
                entries.append((i, j, *_complex_parts(row[j])))
        except InputError as error:
            raise InputError(f"in row {i + 1} of the matrix: {error}") from None
    return [entry for entry in entries if any(entry[2:])], len(rows), width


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
