"""What kind of constraint a SymPy object is."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

import sympy
from sympy.logic import boolalg

from ..reading.constraints import Comparison
from ..reading.formulas import All, Formula, comparisons_in
from ..reading.numbers import exact_floats
from ..reading.quantifiers import Quantifier
from ..reading.shapes import is_integrality
from ..reading.symbols import NAME_TYPES, SYMBOL_TYPES, symbols_in
from ..reading.terms import ONE, Terms, to_expression
from ..reading.translation import translated
from ..results.relations import RELATIONS, all_of, any_of

T = TypeVar("T")

_CONNECTIVES = (
    sympy.And, sympy.Or, sympy.Not, sympy.Xor, sympy.Implies, sympy.Equivalent, boolalg.ITE,
)  # fmt: skip
_OF_REALS = (
    sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge, sympy.Contains, Quantifier,
    sympy.Abs, sympy.Min, sympy.Max, sympy.sign, sympy.Piecewise,
    sympy.floor, sympy.ceiling, sympy.Mod,
)  # fmt: skip


def is_compound(item: Any) -> bool:
    return isinstance(item, _CONNECTIVES)


def atoms(item: Any) -> Iterator[Any]:
    """What the connectives join."""
    if is_compound(item):
        for part in item.args:
            yield from atoms(part)
    else:
        yield item


def is_proposition(atom: Any) -> bool:
    return isinstance(atom, (*NAME_TYPES, boolalg.BooleanAtom))


def partial_parts(item: Any) -> Iterator[Any]:
    """Quantifiers, and terms that are not real for all real values of their symbols."""
    pending = [item]
    while pending:
        if (kind := type(node := pending.pop())) is sympy.Add or kind is sympy.Mul:
            pending += node.args
        elif isinstance(node, sympy.Basic) and not (node.is_Atom or isinstance(node, SYMBOL_TYPES)):
            is_inverse = node.is_Pow and not (node.exp.is_Integer and node.exp.p >= 0)
            operand = node.base if is_inverse else node.args[1] if kind is sympy.Mod else ONE
            if isinstance(node, Quantifier) or symbols_in(operand):
                yield node
            pending += node.args if kind is not sympy.CRootOf else ()


def is_partial(item: Any) -> bool:
    """Whether the real engine must get it as it stands: 1/x < 0 is not the opposite of 1/x ≥ 0."""
    return any(True for _ in partial_parts(item))


def is_about_reals(item: Any) -> bool:
    if isinstance(item, _OF_REALS) or item.has(*_OF_REALS):
        return True
    return any(not part.exp.is_Integer for part in partial_parts(item))


def without_division(atom: Any) -> Any:
    """An Eq or Ne of quotients as a formula in polynomials. It is false where a divisor is 0."""
    if not is_partial(atom):
        return atom
    sides = list(map(exact_floats, atom.args))
    divisors = [part.base for side in sides for part in partial_parts(side)]
    left, right = (side.as_numer_denom() for side in sides)
    cleared = atom.func(left[0] * right[1], right[0] * left[1], evaluate=False)
    guards = (sympy.Ne(divisor.as_numer_denom()[0], 0, evaluate=False) for divisor in divisors)
    return all_of([cleared, *guards])


def as_constraint(formula: Formula) -> Any:
    if isinstance(formula, Comparison):
        return RELATIONS[formula.kind](to_expression(formula.terms), 0, evaluate=False)
    return (all_of if isinstance(formula, All) else any_of)(map(as_constraint, formula.parts))


def is_linear(terms: Terms) -> bool:
    return all(term is ONE or isinstance(term, SYMBOL_TYPES) for term in terms)


def is_plainly_linear(item: Any) -> bool:
    """Without the help of values that other constraints give."""
    rows = () if is_partial(item) else comparisons_in(translated([item]))
    return not is_partial(item) and (is_integrality(item) or all(is_linear(r.terms) for r in rows))


def plain_propositions(items: Iterable[Any]) -> set[Any]:
    """The Boolean symbols that are not used as numbers too."""
    found = [atom for item in items for atom in atoms(item)]
    numbers = (symbols_in(atom) for atom in found if not is_proposition(atom))
    return set(filter(is_proposition, found)).difference(*numbers)


def equation(left: Any, right: Any) -> Any:
    return sympy.Eq(left, right, evaluate=False)


def negation(item: Any) -> Any:
    if isinstance(item, sympy.Eq | sympy.Ne) and not is_partial(item):
        return (sympy.Ne if isinstance(item, sympy.Eq) else sympy.Eq)(*item.args, evaluate=False)
    return item.args[0] if isinstance(item, sympy.Not) else sympy.Not(item, evaluate=False)


def normal(item: Any, holds: bool = True) -> Any:
    """In And and Or alone. SymPy's ``to_nnf`` would take 1/x ≥ 0 for the negation of 1/x < 0."""
    every, some = (all_of, any_of) if holds else (any_of, all_of)
    if isinstance(item, sympy.Not):
        return normal(item.args[0], not holds)
    if isinstance(item, sympy.And | sympy.Or):
        return (every if isinstance(item, sympy.And) else some)(normal(a, holds) for a in item.args)
    if isinstance(item, sympy.Implies):
        return some([normal(item.args[0], not holds), normal(item.args[1], holds)])
    if isinstance(item, sympy.Equivalent):
        return some(every(normal(a, it == holds) for a in item.args) for it in (True, False))
    if is_compound(item):
        test, *rest = item.args
        if isinstance(item, sympy.Xor):
            others = rest[0] if len(rest) == 1 else sympy.Xor(*rest, evaluate=False)
            rest = [negation(others), others]
        pairs = zip((True, False), rest, strict=True)
        return any_of(all_of([normal(test, it), normal(branch, holds)]) for it, branch in pairs)
    return item if holds else negation(item) if is_partial(item) else ~item


def with_atoms(item: Any, change: Any) -> Any:
    if not is_compound(item):
        return change(item)
    return item.func(*(with_atoms(part, change) for part in item.args), evaluate=False)


def replaced(item: Any, values: dict[Any, Any]) -> Any:
    """Inside its relations, which stay unevaluated."""

    def changed(atom: Any) -> Any:
        if not isinstance(atom, sympy.Rel):
            return atom
        return atom.func(*(side.xreplace(values) for side in atom.args), evaluate=False)

    return item if symbols_in(item).isdisjoint(values) else with_atoms(item, changed)


class _Links:
    """Which items hold which symbols. Each item is reached once."""

    def __init__(self, each: list[Iterable[Any]]) -> None:
        self._each, self.reached = each, set[int]()
        self._holders: dict[Any, list[int]] = {}
        for index, its in enumerate(each):
            for symbol in its:
                self._holders.setdefault(symbol, []).append(index)

    def reach(self, symbols: Iterable[Any]) -> list[int]:
        found, pending = [], list(symbols)
        while pending:
            for index in self._holders.pop(pending.pop(), ()):
                if index not in self.reached:
                    self.reached.add(index)
                    found.append(index)
                    pending += self._each[index]
        return sorted(found)


def connected(
    items: Iterable[T],
    symbols: Iterable[Any],
    symbols_of: Callable[[T], Iterable[Any]] = symbols_in,
) -> list[T]:
    """The items that these symbols reach, directly or through other items."""
    items = list(items)
    return [items[index] for index in _Links(list(map(symbols_of, items))).reach(symbols)]


def components(items: list[T], symbols_of: Callable[[T], Iterable[Any]]) -> Iterator[list[T]]:
    """Groups that share no symbol."""
    links = _Links(each := list(map(symbols_of, items)))
    for first, its in enumerate(each):
        if first not in links.reached:
            yield [items[index] for index in links.reach(its) or [first]]
