"""An iteration domain and its schedule, read into the engine's columns."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import sympy
from flint import fmpq

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.loops.domain import Domain

from ..display.printing import excerpt
from ..inequalities.boolean import without_quantifier
from ..inequalities.cases import cases_of
from ..reading.aliases import require_fixed_subscripts
from ..reading.assumptions import broken_assumption, require_linear_assumptions
from ..reading.constraints import Comparison, Given, as_convex
from ..reading.formulas import All, symbols_of, unfold
from ..reading.gathering import gather
from ..reading.implicit import declared_formulas, implicit_formulas
from ..reading.iterables import drawn, is_sequence
from ..reading.linear import without_auxiliaries
from ..reading.matrices import plain_matrix
from ..reading.numbers import as_rational, clear_denominators
from ..reading.problems import read_problem
from ..reading.shapes import is_integrality
from ..reading.symbols import (
    SYMBOL_TYPES,
    is_auxiliary,
    name_of,
    require_distinct_names,
    sort_symbols,
    symbols_in,
)
from ..reading.terms import ONE, Terms, read_terms
from ..reading.text.isl import read_map
from ..reading.text.parsing import parse_list
from ..reading.text.spelling import is_isl
from ..reading.translation import translated
from ..results.relations import affine, all_of, any_of, relations
from .columns import Columns


def _expressions(given: Any, symbols: Sequence[Any], name: str) -> list[Any]:
    if not isinstance(given, str) and not is_sequence(given):
        raise InputError(f"{name} must be a list, not {excerpt(given)}")
    items = [given] if isinstance(given, str) else drawn(given, f"the items of {name}")
    return [
        e
        for item in items
        for e in (parse_list(item, symbols) if isinstance(item, str) else [item])
    ]


class IterationSpace:
    """``columns`` names the columns of ``domain`` from 1 on."""

    def __init__(
        self, job: Job, constraints: Any, variables: Any, schedule: Any, tile: Any, assume: Any
    ) -> None:
        reading = read_problem(constraints, variables, eliminate=partial(without_quantifier, job))
        self.variables, declared = list(reading.variables), reading.given.parameters
        self._symbols = [*self.variables, *reading.parameters]
        require_linear_assumptions(self.variables)
        require_fixed_subscripts(self._symbols, self.variables, "which is a loop variable")
        implicit = All(implicit_formulas(self._symbols))
        self._meet(symbols_of(implicit))
        self._table = Columns([*self.variables, *reading.auxiliaries])
        self._links: list[Comparison] = []
        self._steps: dict[Any, Any] = {}
        self._facts: list[Comparison] = []

        tree = self._table.formula(
            All([reading.formula, implicit, *declared_formulas(self.variables)])
        )
        self.schedule = self._read_schedule(schedule)
        self._times = [self._loop_over(expression) for expression in self.schedule]
        self._sizes: list[Any] = []
        self._tiles = [] if tile is None else self._tile_loops(tile)
        self._read_assumptions(job, assume)
        self.parameters = [s for s in self._symbols if s not in self.variables]
        if not declared:
            self.parameters = sort_symbols(self.parameters)
        require_distinct_names(self._symbols)
        self._loops = list(dict.fromkeys([*self._tiles, *self._times, *self.variables]))
        known = dict.fromkeys([*self.parameters, *self._table.parameters])
        self.columns = list(dict.fromkeys([*known, *self._loops, *self._table.quotients]))
        self._known = len(known)
        self._cases = [without_auxiliaries(job, case) for case in cases_of(job, tree)]

    def _meet(self, expressions: Any) -> None:
        inside = (symbols_in(e, self.variables) for e in set(expressions))
        found = set().union(*inside).difference(self._symbols)
        self._symbols += sort_symbols(found)

    def _own(self, expression: Any) -> Any:
        """With the domain's symbols for those of their name, where the domain was text."""
        strangers = symbols_in(expression).difference(self._symbols)
        twins = {s: t for s in strangers if (t := sympy.Symbol(name_of(s))) in self._symbols}
        return expression.xreplace(twins) if twins else expression

    def _read_schedule(self, schedule: Any) -> list[Any]:
        if schedule is None:
            return list(self.variables)
        if isinstance(schedule := plain_matrix(schedule), np.ndarray) and schedule.ndim == 2:
            schedule = sympy.Matrix(schedule)
        if (
            isinstance(schedule, sympy.MatrixBase)
            and schedule.cols > 1
            and not schedule.free_symbols
        ):
            if schedule.cols != len(self.variables):
                raise InputError(
                    f"the schedule has {schedule.cols} columns for {len(self.variables)} variables"
                )
            schedule = list(schedule * sympy.Matrix(self.variables))
        if is_isl(schedule):
            expressions = read_map(schedule, self.variables, self._symbols)
        else:
            expressions = list(map(self._own, _expressions(schedule, self._symbols, "schedule")))
        self._meet(expressions)
        return expressions

    def _loop_over(self, expression: Any) -> Any:
        """The column that holds an expression's value."""
        terms = self._table.linear(read_terms(expression), expression)
        if clear_denominators(terms.values())[1] != 1:
            raise InputError(f"the schedule's {excerpt(expression)} needs integer coefficients")
        (only, coefficient), *rest = terms.items() or [(ONE, 0)]
        if (
            not rest
            and coefficient == 1
            and (only in self.variables or only in self._table.quotients)
        ):
            return only
        column = sympy.Dummy("c", integer=True)
        self._links.append(Comparison({**terms, column: fmpq(-1)}, "==", expression))
        return column

    def _tile_loops(self, tile: Any) -> list[Any]:
        """A tile's number; or its first value, where the size is a symbol, so as to stay linear."""
        if as_rational(tile) is not None or isinstance(tile, SYMBOL_TYPES):
            tile = [tile] * len(self._times)
        sizes = list(map(self._own, _expressions(tile, self._symbols, "tile")))
        if len(sizes) != len(self._times):
            raise InputError(
                f"tile gives {len(sizes)} sizes for {len(self._times)} scheduled loops"
            )
        self._meet(sizes)
        loops: list[Any] = []
        for time, size in zip(self._times, sizes, strict=True):
            number = as_rational(size)
            if number is not None and number.q == 1 and number >= 1:
                loops += self._table.floor({time: 1 / number})
            elif isinstance(size, SYMBOL_TYPES) and size not in self.variables:
                loops.append(start := sympy.Dummy("t", integer=True))
                self._steps[start] = size
                inside: Terms = {start: fmpq(1), size: fmpq(1), time: fmpq(-1), ONE: fmpq(-1)}
                self._links.append(Comparison(inside, ">=", size))
                self._links.append(Comparison({time: fmpq(1), start: fmpq(-1)}, ">=", size))
                positive = sympy.Ge(size, 1, evaluate=False)
                self._facts.append(Comparison({size: fmpq(1), ONE: fmpq(-1)}, ">=", positive))
            else:
                raise InputError(
                    f"a tile size is a positive integer or a parameter, not {excerpt(size)}"
                )
        self._sizes = sizes
        return loops

    def _read_assumptions(self, job: Job, assume: Any) -> None:
        eliminate = partial(without_quantifier, job)
        given = gather(() if assume is None else assume, None, self._symbols, eliminate=eliminate)
        stated = [self._own(fact) for fact in given.items if not is_integrality(fact)]
        for fact in stated:
            for symbol in symbols_in(fact).intersection(self.variables):
                raise InputError(f"assume is about parameters, but {excerpt(fact)} has {symbol}")
        self._meet(stated)
        declared = declared_formulas(s for s in self._symbols if s not in self.variables)
        self.assumptions = stated + [fact.source for fact in self._facts]
        # Alternatives are checked when values are given, but simplify nothing.
        facts = unfold([translated(stated), *declared])[0]
        plain = (fact for fact in facts if not any(map(is_auxiliary, fact.terms)))
        self._facts += [self._table.comparison(fact) for fact in plain]

    def as_given(self, domain: Domain) -> Given:
        """The points and what is assumed, without the schedule."""
        terms = list(self.columns)
        for column, row, divisor in domain.quotients:
            terms[column - 1] = sympy.floor(affine(row, terms, divisor))
        points = any_of(all_of(relations(piece, terms)) for piece in domain.pieces)
        variables, parameters = tuple(self.variables), tuple(self.parameters)
        return Given([points, *self.assumptions], variables, parameters, variables + parameters)

    def numbers(self, symbols: Sequence[Any]) -> list[int]:
        return [1 + self.columns.index(symbol) for symbol in symbols]

    @property
    def times(self) -> list[int]:
        return self.numbers(self._times)

    def domain(self) -> Domain:
        return Domain(
            [as_convex(case, self.columns) for case in self._cases],
            as_convex(self._facts, self.columns),
            as_convex(self._links, self.columns),
            list(range(1, 1 + self._known)),
            self.numbers(self.variables),
            self.numbers(self._loops),
            self._table.as_quotients(self.columns),
            dict(
                zip(
                    self.numbers([*self._steps]), self.numbers([*self._steps.values()]), strict=True
                )
            ),
        )

    def symbols(self) -> list[Any]:
        """By column, with the new loops named t0, t1, … for tiles and else c0, c1, …."""
        taken = set(map(name_of, self._symbols))
        names = {}
        for letter, loops in ("t", self._tiles), ("c", self._times):
            for index, column in enumerate(loops):
                is_new = column not in self.variables and column not in names
                if is_new and (letter == "c" or column not in self._times):
                    name = next(n for n in _spellings(f"{letter}{index}") if n not in taken)
                    names[column] = sympy.Symbol(name, integer=True)
        return [ONE, *(names.get(column, column) for column in self.columns)]

    def values(self, given: Any) -> list[int]:
        """By column, with the parameters filled in from a mapping of symbols or names."""
        given = {} if given is None else given
        if not isinstance(given, Mapping):
            raise InputError(
                f"expected a mapping from parameters to integers, not {excerpt(given)}"
            )
        by_name = {str(key): value for key, value in given.items()}
        values = {}
        for symbol in self.parameters:
            if str(symbol) not in by_name:
                raise InputError(f"the parameter {symbol} has no value")
            number = as_rational(given[symbol] if symbol in given else by_name[str(symbol)])
            if number is None or number.q != 1:
                raise InputError(
                    f"{symbol} must be an integer, not {excerpt(by_name[str(symbol)])}"
                )
            values[symbol] = sympy.Integer(int(number.p))
            if broken := broken_assumption(symbol, values[symbol], values):
                raise InputError(f"{symbol} is declared {broken}, so it cannot be {number}")
        for symbol in self.variables:
            if str(symbol) in by_name and str(symbol) not in map(str, self.parameters):
                raise InputError(f"{symbol} is a loop variable, not a parameter")
        for fact in self.assumptions:
            if isinstance(fact, sympy.Basic) and not fact.xreplace(values):
                raise InputError(f"the values break the assumption {excerpt(fact)}")
        known = [int(term.xreplace(values)) for term in self.columns[: self._known]]
        return [1, *known] + [0] * (len(self.columns) - self._known)

    def tile_finder(self, given: Any) -> Callable[[Sequence[int]], Any]:
        """A function from a point to its tile's coordinates."""
        values = dict(
            zip(self.parameters, map(sympy.Integer, self.values(given)[1:]), strict=False)
        )
        pairs = zip(self.schedule, self._sizes, strict=False)
        places = sympy.Tuple(*(sympy.floor(sympy.S(e) / size) for e, size in pairs))
        return lambda point: places.xreplace(
            values | dict(zip(self.variables, map(sympy.Integer, point), strict=True))
        )


def _spellings(name: str) -> Iterator[str]:
    return (name + "_" * k for k in itertools.count())
