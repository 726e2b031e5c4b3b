"""SymPy's terms and formulas as the engine's, with every symbol an integer."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import sympy

from sympy_cones.parallel import InputError, Job
from sympy_cones.symbolic.presburger.affine import Affine, nonnegative, variable, zero
from sympy_cones.symbolic.presburger.algebra import Formula, negation, pieces_of, renamed
from sympy_cones.symbolic.presburger.lattices import Ratio
from sympy_cones.symbolic.presburger.projection import projection

from ..display.printing import excerpt
from ..reading.assumptions import require_linear_assumptions
from ..reading.constraints import Comparison
from ..reading.formulas import All, Some, comparisons_in
from ..reading.implicit import declared_formulas
from ..reading.numbers import exact_floats
from ..reading.quantifiers import Exists, Quantifier
from ..reading.refusals import nonlinear_error
from ..reading.symbols import SYMBOL_TYPES, is_auxiliary, replaced, sort_symbols, symbols_in
from ..reading.terms import ONE, Terms, read_terms
from ..reading.translation import Translator
from .region import Region, key_of

_CASES = (sympy.Min, sympy.Max, sympy.Abs, sympy.Piecewise, sympy.sign)


def is_monomial(term: Any) -> bool:
    powers = (factor.as_base_exp() for factor in sympy.Mul.make_args(term))
    return all(isinstance(base, SYMBOL_TYPES) and n.is_Integer and n > 0 for base, n in powers)


class _Quantified(NamedTuple):
    item: Any
    holds: bool


class _Translator(Translator):
    def _compound(self, item: Any, holds: bool) -> Any:
        if isinstance(item, Quantifier):
            return _Quantified(item, holds)
        return super()._compound(item, holds)


def _fineness(comparisons: Iterable[Comparison]) -> int:
    """Times this an auxiliary variable is an integer, though a remainder in it need not be one."""
    terms = {term for row in comparisons for term in row.terms if term.has(sympy.Mod, sympy.frac)}
    nodes = (sympy.preorder_traversal(exact_floats(term)) for term in terms)
    return math.lcm(*(math.prod(node.q for node in own if node.is_Rational) for own in nodes))


def _comparisons(tree: Any) -> list[Comparison]:
    if isinstance(tree, All | Some):
        return [row for part in tree.parts for row in _comparisons(part)]
    return [] if isinstance(tree, _Quantified) else comparisons_in(tree)


class Columns:
    """Numbers the terms as they come. A symbol that is not a variable is a parameter."""

    def __init__(self, job: Job, variables: Sequence[Any], known: Iterable[Any] = ()) -> None:
        self._job, self._variables, self._fineness = job, list(variables), 1
        self._numbers: dict[Any, int] = {}
        self.terms: list[Any] = []
        self._hidden: set[Any] = set()
        for term in (*known, *variables):
            self.number(term)

    def number(self, term: Any) -> int:
        if (key := key_of(term)) not in self._numbers:
            self._numbers[key] = len(self.terms)
            self.terms.append(term)
        return self._numbers[key]

    def included(self, region: Region) -> Formula:
        """Its terms are matched by name."""
        places, first = list(map(self.number, region.terms)), len(self.terms)
        for _ in range(region.hidden):
            self._hidden.add(stand_in := sympy.Dummy())
            self.number(stand_in)
        return region.moved(places, first)

    def ratio(self, terms: Terms, source: Any) -> Ratio:
        parts = [(self._term(term, source), c) for term, c in terms.items()]
        below = math.lcm(*(part.below * int(c.q) for part, c in parts))
        scaled = (part.above * (int(c.p) * below // (part.below * int(c.q))) for part, c in parts)
        return Ratio(sum(scaled, Affine()), below)

    def _term(self, term: Any, source: Any) -> Ratio:
        if term is ONE:
            return Ratio(Affine(1), 1)
        if term in self._variables or term in self._hidden:
            return Ratio(variable(self.number(term)), 1)
        if is_auxiliary(term):
            return Ratio(variable(self.number(term)), self._fineness)
        if isinstance(term, sympy.floor | sympy.ceiling):
            above, below = self.ratio(read_terms(term.args[0]), source)
            return Ratio(
                (above if isinstance(term, sympy.floor) else above + below - 1) // below, 1
            )
        if isinstance(term, sympy.Mod | sympy.frac):
            modulus = term.args[1] if isinstance(term, sympy.Mod) else ONE
            if not modulus.is_Rational:
                raise InputError(f"{excerpt(term)} in {excerpt(source)} needs a constant modulus")
            above, below = self.ratio(read_terms(term.args[0] / modulus), source)
            return Ratio((above % below) * int(modulus.p), below * int(modulus.q))
        own, inside = [*self._variables, *self._hidden], symbols_in(term)
        is_free = {*map(key_of, own)}.isdisjoint(map(key_of, inside))
        if not (is_monomial(term) and (is_free or isinstance(term, sympy.Symbol))):
            if inside and is_free:
                raise InputError(f"{excerpt(term)} in {excerpt(source)} is not a polynomial")
            raise nonlinear_error(term, source, own)
        for symbol in sort_symbols(inside) if term.is_Mul or term.is_Pow else ():
            self.number(symbol)
        return Ratio(variable(self.number(term)), 1)

    def denominator(self, expression: Any) -> int:
        """Times this, the expression is an integer."""
        terms = read_terms(expression)
        if not any(term.has(*_CASES) for term in terms):
            return self.ratio(terms, expression).lowest().below
        return math.lcm(*(int(c.q) * self._denominator(term) for term, c in terms.items()))

    def _denominator(self, term: Any) -> int:
        if isinstance(term, sympy.floor | sympy.ceiling | sympy.sign):
            return 1
        if isinstance(term, sympy.Piecewise):
            parts = [value for value, _ in term.args if value.is_finite is not False]
        else:
            parts = list(term.args) if term.has(*_CASES) else []
        return math.lcm(*map(self.denominator, parts)) if parts else self.denominator(term)

    def equation(self, unknown: Any, expression: Any) -> Formula:
        """The expression may have Min, Max, Abs and Piecewise."""
        terms = read_terms(expression)
        if any(term.has(*_CASES) for term in terms):
            return self.read([sympy.Eq(unknown, expression, evaluate=False)])
        above, below = self.ratio(terms, expression)
        return zero(above - variable(self.number(unknown)) * below)

    def read(self, items: Iterable[Any]) -> Formula:
        """SymPy's constraints, which may have quantifiers."""
        return self.formula(_Translator().formula(items))

    def formula(self, tree: Any) -> Formula:
        rows = _comparisons(tree)
        has_auxiliary = any(is_auxiliary(term) for row in rows for term in row.terms)
        outer, self._fineness = self._fineness, _fineness(rows) if has_auxiliary else 1
        found, self._fineness = self._formula(tree), outer
        return found

    def _formula(self, tree: Any) -> Formula:
        if isinstance(tree, Comparison):
            form = self.ratio(tree.terms, tree.source).above
            return zero(form) if tree.kind == "==" else nonnegative(form - (tree.kind == ">"))
        if isinstance(tree, _Quantified):
            return self._quantified(*tree)
        parts = list(map(self._formula, tree.parts))
        return tuple(parts) if isinstance(tree, All) else parts

    def _quantified(self, item: Any, holds: bool) -> Formula:
        require_linear_assumptions(item.bound_symbols)
        twins = {x: sympy.Dummy(str(x), **x.assumptions0) for x in item.bound_symbols}
        self._hidden.update(twins.values())
        first, exists = len(self.terms), isinstance(item, Exists)
        for twin in twins.values():
            self.number(twin)
        with sympy.evaluate(False):
            body = replaced(item.formula, twins)
        tree = All([_Translator().read(body, exists), *declared_formulas(twins.values())])
        found = self.formula(tree)
        if exists == holds:
            return found
        own = (x for x, term in enumerate(self.terms) if x >= first and self._is_hidden(term))
        return negation(
            projection(self._job, pieces_of(self._job, found), sum(1 << x for x in own))
        )

    def _is_hidden(self, term: Any) -> bool:
        return term in self._hidden or is_auxiliary(term)

    def region(self, formula: Formula, variables: Sequence[Any], is_ordered: bool = True) -> Region:
        """Variables that are not listed have to exist."""
        gone = {*map(self.number, (*self._variables, *variables))}
        terms = [t for x, t in enumerate(self.terms) if x not in gone and not self._is_hidden(t)]
        symbols = [term for term in terms if isinstance(term, SYMBOL_TYPES)]
        products = [term for term in terms if not isinstance(term, SYMBOL_TYPES)]
        known = (*(symbols if is_ordered else sort_symbols(symbols)), *products)
        order = dict.fromkeys([*map(self.number, (*known, *variables)), *range(len(self.terms))])
        changes = {x: y for y, x in enumerate(order) if x != y}
        formula = renamed(formula, changes) if changes else formula
        return Region(known, tuple(variables), formula, is_ordered)
