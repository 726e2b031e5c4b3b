"""The stored form of a store: what it was told, and what its solvers made of that."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sympy_cones.parallel import Job

from ..reading.constraints import Comparison
from ..reading.formulas import All, Formula, Some
from ..store.algebra import Algebra
from ..store.linear import Linear
from ..store.state import State
from ..store.store import Store
from . import Fields
from .plain import (
    Codec,
    dump_expression,
    dump_expressions,
    dump_options,
    dump_sparse,
    load_expression,
    load_expressions,
    load_sparse,
    optional,
)
from .rows import dump_comparisons, load_comparisons

# The fields of a state that need no conversion, by stored name.
_PLAIN = {
    "symbols": "symbols",
    "reals": "reals",
    "logic": "logic",
    "stand_ins": "stand_ins",
    "names": "_names",
    "has_entries": "_has_entries",
}


def _dump_formula(formula: Formula) -> tuple[Any, ...]:
    if isinstance(formula, Comparison):
        return "row", *dump_comparisons([formula])
    return "all" if isinstance(formula, All) else "some", *map(_dump_formula, formula.parts)


def _load_formula(formula: tuple[Any, ...]) -> Any:
    word, *parts = formula
    if word == "row":
        return load_comparisons(parts)[0]
    return (All if word == "all" else Some)(list(map(_load_formula, parts)))


def _dump_linear(linear: Linear) -> Fields:
    return {
        "columns": linear.columns,
        "rows": dump_comparisons(linear.rows),
        "choices": list(map(_dump_formula, linear.choices)),
        "integers": linear.integers,
        "point": list(map(int, linear.point)),
    }


def _load_linear(fields: Fields) -> Linear:
    start = Linear(columns=fields["columns"], integers=fields["integers"], point=fields["point"])
    # The point satisfies the rows, so adding them solves nothing.
    linear = start._relaxed(Job.serial(), load_comparisons(fields["rows"]))
    assert linear is not None
    return replace(linear, choices=tuple(map(_load_formula, fields["choices"])))


def _dump_state(state: State) -> Fields:
    rows = [fact for fact in state._passed if isinstance(fact, frozenset)]
    return {name: getattr(state, field) for name, field in _PLAIN.items()} | {
        "linear": _dump_linear(state.linear),
        "algebra": (state.algebra.basis, state.algebra.symbols),
        "choices": [(dump_expression(choice), is_linear) for choice, is_linear in state.choices],
        "loose": [(dump_sparse(terms), holds) for terms, holds in state._loose],
        "passed_rows": [dump_sparse(dict(row)) for row in rows],
        "passed": dump_expressions(state._passed.difference(rows)),
    }


def _load_state(state: Fields) -> State:
    rows = (frozenset(load_sparse(row).items()) for row in state["passed_rows"])
    return State().but(
        **{field: state[name] for name, field in _PLAIN.items()},
        linear=_load_linear(state["linear"]),
        algebra=Algebra(*state["algebra"]),
        choices=tuple((load_expression(choice), flag) for choice, flag in state["choices"]),
        _loose=tuple((load_sparse(terms), holds) for terms, holds in state["loose"]),
        _passed=frozenset([*rows, *load_expressions(state["passed"])]),
    )


def _dump(store: Store) -> Fields:
    with store._lock:
        state, told, refused, solvers = store._state, store._told, store._refused, store._solvers
    return {
        "solvers": solvers,
        "options": dump_options(store._options),
        "told": dump_expressions(told),
        "precedence": store._precedence,
        "refused": optional(dump_expressions, refused and refused[len(told) :]),
        # A user's solver need pickle only as it was registered, so it is told everything again.
        "state": None if solvers else _dump_state(state),
    }


def _load(
    solvers: Sequence[Any],
    options: Fields,
    told: Sequence[Any],
    precedence: dict[Any, int],
    refused: Sequence[Any] | None = None,
    state: Fields | None = None,
) -> Store:
    store = Store(solvers=solvers, **options)
    store._precedence = precedence
    if state is None:
        store.tell(load_expressions(told))
    else:
        store._state, store._told = _load_state(state), load_expressions(told)
    if refused is not None:
        store._refused = (*store._told, *load_expressions(refused))
    return store


CODECS = {"Store": Codec(Store, _dump, _load)}
