"""The plain data of linear constraints, over symbols and as integer rows.

Rows stay in the engines' arrays (``symbolic.integers.rows``), which MPI sends without a copy.
"""

from collections.abc import Iterable
from typing import Any

from sympy_cones.symbolic.polyhedra.convex import Convex

from ..reading.constraints import Comparison
from . import Fields
from .plain import dump_expression, dump_sparse, load_expression, load_sparse


def dump_convex(convex: Convex) -> Fields:
    return {"equations": convex.equations, "rows": convex.inequalities, "strict": convex.strict}


def load_convex(convex: Fields) -> Convex:
    return Convex(convex["equations"], convex["rows"], convex["strict"])


def dump_comparisons(comparisons: Iterable[Comparison]) -> list[tuple[Any, ...]]:
    return [(dump_sparse(c.terms), c.kind, dump_expression(c.source)) for c in comparisons]


def load_comparisons(comparisons: Iterable[tuple[Any, ...]]) -> list[Comparison]:
    return [
        Comparison(load_sparse(terms), kind, load_expression(source))
        for terms, kind, source in comparisons
    ]
