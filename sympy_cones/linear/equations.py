"""Linear equations as sparse rows. Coefficients are not expanded, and no Float is rounded."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy
from flint import fmpq

from sympy_cones.parallel import InputError, Job

from ..internals import product_of, sum_of
from ..reading.formulas import comparisons_in
from ..reading.gathering import gather, require_characteristic_zero
from ..reading.numbers import as_rational, to_sympy
from ..reading.problems import default_variables, require_free_arguments
from ..reading.refusals import integrality_error, no_equation_error, nonlinear_error
from ..reading.shapes import is_integrality
from ..reading.symbols import (
    SYMBOL_TYPES,
    listed,
    plain_symbols,
    require_distinct_names,
    sort_symbols,
    split_term,
    symbols_in,
)
from ..reading.terms import NOT_REAL
from ..reading.translation import Translator, is_definition
from ..reading.variables import read_symbols
from .errors import NotLinearError
from .rows import Row

# A rational number times factors that are free of the unknowns.
Product = tuple[Any, tuple[Any, ...]]

_ADD, _MUL = sympy.Add, sympy.Mul
_NOT_FINITE = frozenset(NOT_REAL) - {sympy.I}
_DELAYED = (sympy.Sum, sympy.Derivative)
# Stands for I while the general reader, which is for real problems, expands an equation.
_UNIT = sympy.Dummy("i")


class LinearSystem(NamedTuple):
    """The rows of (A | b), the unknowns, and the other symbols."""

    rows: list[Row]
    unknowns: list[Any]
    parameters: set[Any]


class _NeedsExpanding(Exception):
    """An equation is not linear as it stands."""


def _coefficient(number: Any, products: Sequence[Product]) -> Any:
    """Their sum, unevaluated."""
    terms = [to_sympy(number)] if number else []
    terms += [product_of(own if c == 1 else (to_sympy(c), *own)) for c, own in products if c]
    return sum_of(terms) if terms else 0


class _Reader:
    def __init__(self, unknowns: Sequence[Any]) -> None:
        self._places, self._last = {x: j for j, x in enumerate(unknowns)}, len(unknowns)
        self._is_free: dict[Any, bool] = {}
        self.parameters: set[Any] = set()
        # The equation so far: rational terms, and the others.
        self._row: Row = {}
        self._products: dict[int, list[Product]] = {}

    def row(self, item: Any) -> Row:
        self._row, self._products = {}, {}
        try:
            if type(item) is sympy.Eq:
                self._add(item.lhs, 1, ())
                self._add(item.rhs, -1, ())
            elif isinstance(item, sympy.Poly):
                for monomial, c in item.as_dict().items():
                    powers = (x**k for x, k in zip(item.gens, monomial, strict=True) if k)
                    self._add_product((c, *powers), 1, ())
            else:
                self._add(item, 1, ())
        except _NeedsExpanding:
            self._row, self._products = {}, {}
            self._add_expanded(item)
        row = self._row
        for j, products in self._products.items():
            row[j] = _coefficient(row.get(j, 0), products)
        return row if all(row.values()) else {j: entry for j, entry in row.items() if entry}

    def _put(self, j: int, number: Any, factors: tuple[Any, ...]) -> None:
        number = -number if j == self._last else number
        if factors:
            self._products.setdefault(j, []).append((number, factors))
        else:
            self._row[j] = self._row[j] + number if j in self._row else number

    def _add(self, node: Any, scale: Any, factors: tuple[Any, ...]) -> None:
        """Add the node, times the scale and the factors."""
        place, row = self._places.get, self._row
        for term in node.args if type(node) is _ADD else (node,):
            if type(term) is not _MUL:
                self._add_product((term,), scale, factors)
                continue
            parts = term.args
            # Nearly every term of a large system is an integer times an unknown.
            is_plain = len(parts) == 2 and parts[0].is_Integer and not factors
            if is_plain and (j := place(parts[1])) is not None and j not in row:
                row[j] = scale * parts[0].p
            else:
                self._add_product(parts, scale, factors)

    def _add_product(self, parts: Sequence[Any], scale: Any, factors: tuple[Any, ...]) -> None:
        inner = None
        for part in parts:
            if not isinstance(part, sympy.Expr):
                raise _NeedsExpanding
            if part.is_Integer:
                scale = scale * part.p
            elif part.is_Number and (number := as_rational(part)) is not None:
                scale = scale * number
            elif part not in self._places and self._is_coefficient(part):
                factors += (part,)
            elif inner is None:
                inner = part
            else:
                raise _NeedsExpanding
        if (j := self._last if inner is None else self._places.get(inner)) is not None:
            self._put(j, scale, factors)
        elif type(inner) in (_ADD, _MUL):
            self._add(inner, scale, factors)
        else:
            raise _NeedsExpanding

    def _is_coefficient(self, node: Any) -> bool:
        if type(node) in (_ADD, _MUL):
            return all(x not in self._places and self._is_coefficient(x) for x in node.args)
        if node.is_Rational:
            return True
        if node not in self._is_free:
            is_delayed = isinstance(node, _DELAYED) and not isinstance(node, SYMBOL_TYPES)
            if is_delayed or node.is_Matrix or node in _NOT_FINITE:
                raise _NeedsExpanding
            symbols = symbols_in(node, self._places)
            self._is_free[node] = is_free = self._places.keys().isdisjoint(symbols)
            self.parameters.update(symbols if is_free else ())
        return self._is_free[node]

    def _add_expanded(self, item: Any) -> None:
        """By the general reader, which also says what is wrong with other constraints."""
        if is_integrality(item):
            raise integrality_error(item)
        expression = item.as_expr() if isinstance(item, sympy.Poly) else item
        if isinstance(expression, sympy.Expr | sympy.Eq) and expression.has(sympy.I):
            sides = (
                expression.args if isinstance(expression, sympy.Eq) else (expression, sympy.S(0))
            )
            expression = sympy.Eq(*(self._without_i(side) for side in sides), evaluate=False)
        irregular: dict[Any, list[Any]] = {}
        for terms, kind, source in comparisons_in(Translator("==", True).formula([expression])):
            if (
                kind != "=="
                and source not in (sympy.true, sympy.false)
                and not is_definition(source)
            ):
                raise no_equation_error(source)
            for term, number in terms.items():
                factor, rest = split_term(term.xreplace({_UNIT: sympy.I}), self._places)
                if rest == 1 or rest in self._places:
                    self.parameters |= symbols_in(factor, self._places)
                    own = () if factor == 1 else (factor,)
                    self._put(self._places.get(rest, self._last), number, own)
                else:
                    irregular.setdefault(rest, []).append(to_sympy(number) * factor)
        for rest, factors in irregular.items():
            if (total := sympy.Add(*factors)) != 0:
                term = total.as_coeff_Mul()[1] * rest
                raise NotLinearError(*nonlinear_error(term, item, self._places, False).args)

    def _without_i(self, side: Any) -> Any:
        """Other than in an unknown. Floats are made exact first, as SymPy would multiply them."""
        exact = {f: to_sympy(as_rational(f) or fmpq()) for f in side.atoms(sympy.Float)}
        whole = {x: x for x in symbols_in(side, self._places)}
        return side.xreplace(exact | whole | {sympy.I: _UNIT})


def _without_cancelled(system: LinearSystem, items: Sequence[Any], kept: set[Any]) -> LinearSystem:
    """Without the symbols that only cancel, unless an equation has nothing else."""
    rows, unknowns, parameters = system
    used = set[int]().union(*rows)
    if used.issuperset(range(len(unknowns))):
        return system
    for row, item in zip(rows, items, strict=True):
        if row.keys() <= {len(unknowns)}:
            kept |= symbols_in(item)
    columns = [j for j, x in enumerate(unknowns) if j in used or x in kept]
    places = {j: k for k, j in enumerate([*columns, len(unknowns)])}
    rows = [{places[j]: entry for j, entry in row.items()} for row in rows]
    return LinearSystem(rows, [unknowns[j] for j in columns], parameters)


def _sides(items: Sequence[Any]) -> list[Any]:
    """With sums and derivatives carried out, as they may hide symbols or bind them."""
    plain = (item.as_expr() if isinstance(item, sympy.Poly) else item for item in items)
    sides = (s for x in plain for s in (x.args if isinstance(x, sympy.Rel) else (x,)))
    found = [side for side in sides if isinstance(side, sympy.Basic)]
    return [e if plain_symbols(e) is not None or not e.has(*_DELAYED) else e.doit() for e in found]


def require_independent(parameters: set[Any], unknowns: Sequence[Any]) -> None:
    require_distinct_names([*parameters, *unknowns])
    try:
        require_free_arguments(sort_symbols(parameters), set(unknowns))
    except InputError as error:
        raise NotLinearError(*error.args) from None


def read_equations(job: Job, source: Any, symbols: Any) -> LinearSystem:
    named = listed(symbols)
    given = require_characteristic_zero(gather(source, named, equations=True))
    known = {*given.variables, *given.parameters}
    if named is None:
        unknowns = default_variables(given, _sides(given.items))
    else:
        has_names = any(type(x) is str for x in named)
        unknowns = read_symbols(
            named, known.union(*map(symbols_in, _sides(given.items * has_names)))
        )
    reader, rows = _Reader(unknowns), []
    for count, item in enumerate(given.items):
        if not count & 63:
            job.check()
        rows.append(reader.row(item))
    require_independent(known.difference(unknowns) | reader.parameters, unknowns)
    system = LinearSystem(rows, unknowns, reader.parameters)
    return _without_cancelled(system, given.items, known) if named is None else system
