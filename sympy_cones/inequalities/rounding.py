"""Linear formulas with floor, ceiling and Mod. Each of those is an integer to be eliminated."""

from collections.abc import Sequence
from typing import Any

import sympy

from sympy_cones.parallel import InputError, Job

from ..reading.constraints import Given
from ..reading.problems import read_problem
from ..reading.symbols import sort_symbols, symbols_in
from ..results.relations import all_of, any_of
from .boolean import ROUNDINGS, choose_variables, is_linear, solve_linear


def _named(items: Sequence[Any], symbols: set[Any]) -> tuple[list[Any], list[Any]]:
    """With new integers in place of the roundings of these symbols; and those integers."""
    floors: dict[Any, Any] = {}

    def floor(term: Any) -> Any:
        return floors.setdefault(sympy.expand_mul(term), sympy.Dummy("floor", integer=True))

    def visit(node: Any) -> Any:
        if not (node.has(*ROUNDINGS, sympy.frac) and symbols & symbols_in(node)):
            return node
        first, *others = parts = [visit(part) for part in node.args]
        if isinstance(node, sympy.floor | sympy.ceiling):
            return floor(first) if isinstance(node, sympy.floor) else -floor(-first)
        if isinstance(node, sympy.Mod | sympy.frac):
            modulus = others[0] if others else 1
            return first - modulus * floor(first / modulus)
        return node.func(*parts, **{"evaluate": False} if node.is_Relational else {})

    found = list(map(visit, items))
    for term, k in floors.items():
        found += [sympy.Le(k, term, evaluate=False), sympy.Lt(term, k + 1, evaluate=False)]
    return found, list(floors.values())


def solve_rounded(job: Job, given: Given, variables: Sequence[Any], gone: Sequence[Any]) -> Any:
    """None if the formula is not linear in all its symbols."""
    items, integers = _named(given.items, {*variables, *gone})
    try:
        reading = read_problem(given._replace(items=items), variables, known=gone)
        chosen = choose_variables(reading, True, [*gone, *integers])
    except InputError:
        return None
    if not is_linear(reading):
        return None
    return _without_truisms(job, solve_linear(job, reading, *chosen))


def _without_truisms(job: Job, answer: Any) -> Any:
    """Elimination leaves some, such as x >= floor(x)."""
    if isinstance(answer, sympy.And | sympy.Or):
        parts = [_without_truisms(job, part) for part in answer.args]
        return all_of(parts) if isinstance(answer, sympy.And) else any_of(parts)
    if answer.is_Relational and answer.has(sympy.floor, sympy.ceiling):
        denial = Given([sympy.Not(answer, evaluate=False)])
        if solve_rounded(job, denial, [], sort_symbols(symbols_in(answer))) is sympy.false:
            return sympy.true
    return answer
