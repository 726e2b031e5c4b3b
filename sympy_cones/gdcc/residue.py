"""The constraints that are still open on an answer's variables, put briefly.

Values are put in, and so are equations that give a variable of the program's own. Nothing is
solved, so showing an answer is cheap, and what it shows is equivalent to what was told.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import sympy

from sympy_cones.parallel import Job

from ..reading.constraints import compare, difference
from ..reading.numbers import to_sympy
from ..reading.symbols import symbols_in
from ..reading.terms import to_expression
from ..store import Store, kinds
from ..store.algebra import Equation
from ..store.projection import polynomial_of
from ..store.rows import Rows, unknowns

# A variable keeps its name if its value would have more terms.
MOST_TERMS = 30


def _with_values(item: Any, values: dict[Any, Any]) -> Any:
    if isinstance(item, sympy.Contains) or not all(map(kinds.is_proposition, kinds.atoms(item))):
        is_whole = isinstance(item, sympy.Contains) and item.args[0] in values
        return sympy.true if is_whole else kinds.replaced(item, values)
    return item.xreplace({p: sympy.S(bool(values[p])) for p in symbols_in(item) if p in values})


def _value_of(x: Any, item: Any) -> Any:
    """None unless the item is an equation that gives x as a short polynomial."""
    if (f := polynomial_of(item)) is None or len(sympy.Add.make_args(f)) > MOST_TERMS:
        return None
    return to_expression(difference(x, f / f.coeff(x))) if Equation.of(f).gives(x) else None


def _without_hidden(items: Sequence[Any], shown: Collection[Any]) -> list[Any]:
    left, holders = dict(enumerate(items)), dict[Any, set[int]]()
    for k, item in left.items():
        for x in sorted(symbols_in(item), key=lambda x: x.name):
            holders.setdefault(x, set()).add(k)
    for x in [x for x in holders if x not in shown]:
        own = [k for k in sorted(holders[x]) if k in left]
        if not all(isinstance(left[k], sympy.Rel) for k in own):
            continue
        given = ((k, value) for k in own if (value := _value_of(x, left[k])) is not None)
        if pair := next(given, None):
            del left[pair[0]]
            for k in set(own) - {pair[0]}:
                left[k] = _expanded(kinds.replaced(left[k], {x: pair[1]}))
                for y in symbols_in(pair[1]):
                    holders[y].add(k)
    return list(left.values())


def _expanded(relation: Any) -> Any:
    if kinds.is_partial(relation):
        return relation
    sides = [to_expression(difference(side, 0)) for side in relation.args]
    turned = relation.func(*sides, evaluate=False)
    return turned.reversed if sides[0].is_number and not sides[1].is_number else turned


def _tightest(items: Sequence[Any]) -> list[Any]:
    """With at most two bounds on each variable."""
    bounds, others = [], []
    for item in items:
        is_order = isinstance(item, sympy.Lt | sympy.Le | sympy.Gt | sympy.Ge)
        row = compare(item) if is_order and not kinds.is_partial(item) else None
        if row and kinds.is_linear(row.terms) and len(unknowns(row.terms)) < 2:
            bounds.append(row)
        else:
            others.append(item)
    rows = Rows().added(Job.serial(), bounds)
    assert rows is not None
    for x, (low, high) in rows.ranges.items():
        for end, relations in (low, (sympy.Ge, sympy.Gt)), (high, (sympy.Le, sympy.Lt)):
            others += [relations[end[1]](x, to_sympy(end[0]), evaluate=False)] if end else []
    return others


def residue(store: Store, shown: Collection[Any], known: Mapping[Any, Any]) -> list[Any]:
    """Of the symbols that are ``shown``. The others that remain stand for some values."""
    state = store._state
    constants = ((x, state.linear.solved.constant(x)) for x in state.linear.solved.definitions)
    values = {x: to_sympy(value) for x, value in constants if value is not None} | dict(known)
    values |= {p: truth for p in state.logic.gens if (truth := state.logic.reduce(p)).is_Integer}
    told = [part for item in store.constraints for part in sympy.And.make_args(item)]
    near = kinds.connected(told, shown, lambda item: symbols_in(item) - values.keys())
    items = _without_hidden([_with_values(item, values) for item in near], shown)
    return _tightest(list(dict.fromkeys(kinds.connected(items, shown))))
