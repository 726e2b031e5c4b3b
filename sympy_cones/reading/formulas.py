"""Boolean formulas over comparisons, without negations."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .constraints import Comparison, Kind, negative, terms_of
from .symbols import symbols_in


class All(NamedTuple):
    parts: list["Formula"]


class Some(NamedTuple):
    parts: list["Formula"]


Formula = Comparison | All | Some


def opposite(comparison: Comparison) -> Comparison:
    """The negation of an inequality."""
    kind: Kind = ">=" if comparison.kind == ">" else ">"
    return Comparison(negative(comparison.terms), kind, comparison.source)


def negated(formula: Formula) -> Formula:
    if not isinstance(formula, Comparison):
        return (Some if isinstance(formula, All) else All)(list(map(negated, formula.parts)))
    if formula.kind != "==":
        return opposite(formula)
    above = formula._replace(kind=">")
    return Some([above._replace(terms=negative(above.terms)), above])


def symbols_of(formula: Formula) -> set[Any]:
    return set().union(*map(symbols_in, terms_of(comparisons_in(formula))))


def mapped(formula: Formula, change: Callable[[Comparison], Formula]) -> Formula:
    if isinstance(formula, Comparison):
        return change(formula)
    return type(formula)([mapped(part, change) for part in formula.parts])


def unfold(formulas: Sequence[Formula]) -> tuple[list[Comparison], list[Some]]:
    """A conjunction as its comparisons and its choices."""
    rows, choices, pending = [], [], list(reversed(formulas))
    while pending:
        formula = pending.pop()
        if isinstance(formula, Comparison):
            rows.append(formula)
        elif isinstance(formula, All) or len(formula.parts) == 1:
            pending += reversed(formula.parts)
        else:
            choices.append(formula)
    return rows, choices


def comparisons_in(formula: Formula) -> list[Comparison]:
    if isinstance(formula, Comparison):
        return [formula]
    return [comparison for part in formula.parts for comparison in comparisons_in(part)]
