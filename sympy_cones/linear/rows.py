"""A system and its reduced form as sparse rows, whatever its coefficients."""

from typing import Any, NamedTuple

# The nonzero entries of a row of (A | B) by their columns. Those of B follow the unknowns'.
Row = dict[int, Any]


class Echelon(NamedTuple):
    """The reduced echelon form of (A | B), in SymPy's numbers and expressions.

    The table has a row for each pivot, without the pivot's own 1. It is empty, if not consistent.
    """

    pivots: list[int]
    free: list[int]
    consistent: bool
    table: list[Row]
