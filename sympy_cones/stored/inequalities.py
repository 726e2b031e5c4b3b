"""The stored form of bounds and conflicts."""

from collections.abc import Sequence
from typing import Any

from sympy_cones.symbolic.polyhedra.elimination import Levels

from ..inequalities.bounds import Bounds
from ..inequalities.coefficients import SymbolicNested
from ..inequalities.conflict import Conflict
from ..inequalities.interval import VariableBounds
from ..inequalities.nested import Limit, Nested, RationalNested, SpreadNested
from ..inequalities.problem import Problem
from ..reading.linear import System
from . import Fields
from .plain import (
    Codec,
    computed,
    dump_expression,
    dump_expressions,
    dump_options,
    load_expression,
    load_expressions,
    load_options,
    optional,
)
from .rows import dump_comparisons, dump_convex, load_comparisons, load_convex


def _dump_problem(problem: Problem) -> Fields:
    system = problem.system
    return {
        "comparisons": dump_comparisons(system.comparisons),
        "variables": system.variables,
        "parameters": system.parameters,
        "irregular": {term: dump_expression(source) for term, source in system.irregular.items()},
        "integers": problem.integers,
    }


def _load_problem(problem: Fields) -> Problem:
    comparisons = load_comparisons(problem["comparisons"])
    irregular = {term: load_expression(source) for term, source in problem["irregular"].items()}
    system = System(comparisons, problem["variables"], problem["parameters"], irregular)
    return Problem(system, problem["integers"])


def _dump_nested(nested: Nested) -> Fields:
    if isinstance(nested, SpreadNested):
        # Its rows refuse to be pickled, except between the ranks of the call that made them.
        return {"method": "spread", "nested": nested}
    if isinstance(nested, RationalNested):
        conditions, levels, row_counts = nested.levels
        return {
            "method": "rational",
            "columns": tuple(nested._columns),
            "conditions": dump_convex(conditions),
            "levels": list(map(dump_convex, levels)),
            "row_counts": list(map(int, row_counts)),
        }
    assert isinstance(nested, SymbolicNested)
    return {
        "method": "symbolic",
        "conditions": dump_comparisons(nested._conditions),
        "levels": [[list(map(tuple, side)) for side in level] for level in nested._limits],
        "row_counts": nested.row_counts,
    }


def _load_nested(nested: Fields) -> Nested:
    if nested["method"] == "spread":
        spread: Nested = nested["nested"]
        return spread
    conditions, levels, row_counts = nested["conditions"], nested["levels"], nested["row_counts"]
    if nested["method"] == "rational":
        found = Levels(load_convex(conditions), list(map(load_convex, levels)), row_counts)
        return RationalNested(found, nested["columns"])
    limits = [([Limit(*a) for a in lower], [Limit(*b) for b in upper]) for lower, upper in levels]
    return SymbolicNested(load_comparisons(conditions), limits, row_counts)


def _dump_solved(bounds: Bounds | VariableBounds) -> Fields:
    nested = optional(_dump_nested, bounds._nested)
    return {"problem": _dump_problem(bounds._problem), "nested": nested}


def _dump_bounds(bounds: Bounds) -> Fields:
    return _dump_solved(bounds) | {
        "prune": bounds._prune,
        "options": dump_options(bounds._options),
        "found": computed(bounds, _point=dict, conflict=_dump_conflict),
    }


def _load_bounds(
    problem: Fields, nested: Fields | None, prune: bool, options: Fields, found: Fields
) -> Bounds:
    levels = optional(_load_nested, nested)
    bounds = Bounds(_load_problem(problem), levels, prune, load_options(options))
    if "point" in found:
        bounds._fill(_point=found["point"])
    if found.get("conflict"):
        bounds._fill(conflict=_load_conflict(**found["conflict"]))
    return bounds


def _dump_variable(bounds: VariableBounds) -> Fields:
    return _dump_solved(bounds) | {"variable": bounds.variable, "values": dict(bounds._values)}


def _load_variable(
    problem: Fields, nested: Fields | None, variable: Any, values: dict[Any, Any]
) -> VariableBounds:
    return VariableBounds(variable, _load_problem(problem), optional(_load_nested, nested), values)


def _dump_conflict(conflict: Conflict) -> Fields:
    constraints = dump_expressions(conflict.constraints)
    return {"constraints": constraints, "multipliers": conflict.multipliers}


def _load_conflict(constraints: Sequence[Any], multipliers: Sequence[Any]) -> Conflict:
    return Conflict(dict(zip(load_expressions(constraints), multipliers, strict=True)))


CODECS = {
    "Bounds": Codec(Bounds, _dump_bounds, _load_bounds),
    "Conflict": Codec(Conflict, _dump_conflict, _load_conflict),
    "VariableBounds": Codec(VariableBounds, _dump_variable, _load_variable),
}
