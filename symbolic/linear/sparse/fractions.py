"""Sparse rows of exact numbers, and substitution in them."""

from __future__ import annotations

from typing import Any

import gmpy2

# Anything with a numerator and a denominator in lowest terms, that an integer can multiply.
Number = Any
Values = dict[int, Number]


class Lowest:
    """A fraction that is known to be in lowest terms. Making an mpq of it would take a gcd."""

    __slots__ = ("_exact", "denominator", "numerator")

    def __init__(self, numerator: int, denominator: int) -> None:
        self.numerator, self.denominator = numerator, denominator
        self._exact: Number = None

    def __rmul__(self, factor: int) -> Number:
        if self._exact is None:
            self._exact = gmpy2.mpq(self.numerator, self.denominator)
        return factor * self._exact


def substituted(row: Values, solved: dict[int, Values]) -> Values:
    """The row less the multiples of solved rows that clear their pivots. Zeros may be left."""
    rest: Values = {}
    for j, factor in row.items():
        if j not in solved:
            rest[j] = rest[j] + factor if j in rest else factor
            continue
        for k, value in solved[j].items():
            rest[k] = rest[k] - factor * value if k in rest else -factor * value
    return rest
