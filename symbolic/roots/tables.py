"""Multiplication by the last variable t in a quotient ring, free of coefficients."""

from typing import NamedTuple

from ..groebner.steps import Indices, Words


class Table(NamedTuple):
    """Normal forms: t times each standard monomial, and then the probes, 1 and the variables."""

    size: int
    copied: Indices  # a standard monomial's number, or ~row
    starts: Indices  # of the rows m − NF(m), each with m first
    columns: Words
