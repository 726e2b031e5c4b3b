"""The stored form of a store: what it was told, and what its solvers made of that."""

from collections.abc import Sequence
from typing import Any

from flint import fmpq

from sympy_cones.parallel import Job

from ..reading.constraints import Comparison
from ..reading.formulas import All, Formula, Some
from ..reading.numbers import clear_denominators
from ..store.algebra import Algebra, Equation
from ..store.chains import Link
from ..store.linear import Linear
from ..store.rows import Rows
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
    """The point is a denominator, a spare 0, and a numerator for each column."""
    values, scale = clear_denominators(list(map(linear.at_point, linear.columns)))
    return {
        "columns": {x: j for j, x in enumerate(linear.columns, 2)},
        "rows": dump_comparisons(linear.rows),
        "choices": list(map(_dump_formula, linear.choices)),
        "integers": linear.integers,
        "point": [int(scale), 0, *map(int, values)],
    }


def _load_linear(fields: Fields) -> Linear:
    columns, scale, values = list(fields["columns"]), fields["point"][0], fields["point"][2:]
    point = {x: fmpq(value, scale) for x, value in zip(columns, values, strict=False)}
    formulas = [*load_comparisons(fields["rows"]), *map(_load_formula, fields["choices"])]
    # The point satisfies the formulas, so telling them solves nothing.
    start = Linear(Rows(point))._widened(columns)
    linear = start.told(Job.serial(), formulas, fields["integers"])
    assert linear is not None
    return linear


def _dump_state(state: State) -> Fields:
    return {name: getattr(state, field) for name, field in _PLAIN.items()} | {
        "linear": _dump_linear(state.linear),
        "algebra": (state.algebra.basis, state.algebra.symbols),
        "equations": [(dump_expression(e.polynomial), e.holds) for e in state.equations],
        "links": [(x, dump_sparse(terms), sources) for x, (terms, sources) in state.links.items()],
        "curved": dump_expressions(state.curved),
        "choices": [(dump_expression(choice), is_linear) for choice, is_linear in state.choices],
        "loose": [(dump_sparse(terms), holds) for terms, holds in state._loose],
        "passed": dump_expressions(state._passed),
    }


def _load_state(state: Fields) -> State:
    return State().but(
        **{field: state[name] for name, field in _PLAIN.items()},
        linear=_load_linear(state["linear"]),
        algebra=Algebra(*state["algebra"]),
        equations=tuple(Equation.of(load_expression(f), b) for f, b in state.get("equations", ())),
        links={x: Link(load_sparse(terms), its) for x, terms, its in state.get("links", ())},
        curved=load_expressions(state.get("curved", ())),
        choices=tuple((load_expression(choice), flag) for choice, flag in state["choices"]),
        _loose=tuple((load_sparse(terms), holds) for terms, holds in state["loose"]),
        _passed=frozenset(load_expressions(state["passed"])),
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
    # Earlier versions kept nonlinear constraints in another form.
    if state is None or (state["algebra"][1] and "equations" not in state):
        store.tell(load_expressions(told))
    else:
        store._state, store._told = _load_state(state), load_expressions(told)
    if refused is not None:
        store._refused = (*store._told, *load_expressions(refused))
    return store


CODECS = {"Store": Codec(Store, _dump, _load)}
