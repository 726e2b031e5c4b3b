"""Writing MPS. The fields stand in the fixed columns, so it is fixed MPS if they fit, else free."""

from collections.abc import Iterator
from typing import Any

from flint import fmpq

from .models import column_names, compiled_model, side_text
from .tables import exact_text


def _card(kind: str, first: str, second: str = "", number: str = "") -> str:
    return f" {kind:<2} {first:<8}  {second:<8}  {number}".rstrip()


def _bounds(name: str, lower: fmpq | None, upper: fmpq | None) -> Iterator[str]:
    """Both are stated, since readers differ on the defaults."""
    if lower == upper:
        yield (
            _card("FR", "BND", name)
            if lower is None
            else _card("FX", "BND", name, side_text(lower))
        )
        return
    for side, finite, infinite in (lower, "LO", "MI"), (upper, "UP", "PL"):
        yield (
            _card(infinite, "BND", name)
            if side is None
            else _card(finite, "BND", name, side_text(side))
        )


def render(model: Any, extension: str) -> str:
    compiled = compiled_model(model, extension)
    problem, names = compiled.problem, column_names(compiled, r"(?![*$'])[!-~]+")
    program = problem.relaxation
    kinds, sides, ranges = [], [], []
    for i, (_, lower, upper) in enumerate(problem.rows(), 1):
        side = upper if lower is None else lower
        kinds.append(
            _card(
                "N" if side is None else "E" if lower == upper else "L" if lower is None else "G",
                f"R{i}",
            )
        )
        sides += [_card("", "RHS", f"R{i}", side_text(side))] if side else []
        if lower is not None and upper is not None and lower != upper:
            ranges.append(_card("", "RNG", f"R{i}", side_text(upper - lower)))
    if compiled.constant:
        sides.append(_card("", "RHS", "COST", exact_text(-compiled.constant)))
    columns: list[str] = []
    bounds: list[str] = []
    for j, name in enumerate(names):
        cost = -program.cost[j] if compiled.maximize else program.cost[j]
        cards = [_card("", name, "COST", exact_text(cost))]
        cards += [
            _card("", name, f"R{i + 1}", exact_text(a)) for i, a in program.columns[j].items()
        ]
        if j in problem.integer_set:
            start, end = (
                _card("", "MARKER", "'MARKER'", " " * 15 + w) for w in ("'INTORG'", "'INTEND'")
            )
            cards = [start, *cards, end]
        columns += cards
        bounds += _bounds(name, program.lower[j], program.upper[j])
    lines = [f"NAME          {model.name}".rstrip(), *["OBJSENSE", "    MAX"] * compiled.maximize]
    lines += ["ROWS", _card("N", "COST"), *kinds, "COLUMNS", *columns, "RHS", *sides]
    lines += ["RANGES"] * bool(ranges) + ranges
    return "\n".join([*lines, "BOUNDS", *bounds, "ENDATA", ""])
