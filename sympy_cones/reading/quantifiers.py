"""``ForAll`` and ``Exists``."""

from collections.abc import Callable
from typing import Any, ClassVar

import sympy
from sympy.logic.boolalg import Boolean, BooleanFunction

from sympy_cones.parallel import InputError

from ..display.printing import excerpt
from .symbols import SYMBOL_TYPES, listed, symbols_in

# Takes a formula and some integers of it, and says where those exist.
Eliminator = Callable[[Any, list[Any]], Any]


def _as_boolean(formula: Any) -> Any:
    if hasattr(formula, "_as_given"):
        formula = formula._as_given().items
    if isinstance(formula, list | tuple | set | frozenset | sympy.Tuple):
        return sympy.And(*map(_as_boolean, formula))
    if isinstance(formula, bool):
        raise InputError(
            f"the formula is Python's {formula}, which `==` and `!=` give: write Eq or Ne"
        )
    if isinstance(formula, str):
        raise InputError(f"{excerpt(formula)} is text: write the quantifier inside the text too")
    if not isinstance(formula, Boolean):
        raise InputError(f"{excerpt(formula)} is not a formula: it lacks a relation such as <=")
    return formula


class Quantifier(Boolean):  # type: ignore[misc]
    __slots__ = ()
    _SIGN: ClassVar[str]

    def __new__(cls, symbols: Any, formula: Any) -> Any:
        body, bound = _as_boolean(formula), list(dict.fromkeys(listed(symbols) or ()))
        names = {str(x): x for x in body.free_symbols}
        bound = [names.get(x) or sympy.Symbol(x) if isinstance(x, str) else x for x in bound]
        for x in bound:
            if not isinstance(x, SYMBOL_TYPES):
                raise InputError(f"{cls.__name__} binds symbols, and {excerpt(x)} is not one")
        return sympy.Basic.__new__(cls, sympy.Tuple(*bound), body) if bound else body

    @property
    def bound_symbols(self) -> list[Any]:
        """The symbols that it binds."""
        return list(self.args[0])

    @property
    def formula(self) -> Any:
        """What it says about them."""
        return self.args[1]

    @property
    def free_symbols(self) -> set[Any]:
        return set(self.formula.free_symbols).difference(self.bound_symbols)

    @property
    def binary_symbols(self) -> set[Any]:
        return set()

    def to_nnf(self, *_: Any, **__: Any) -> Any:
        return self

    def _eval_subs(self, old: Any, new: Any) -> Any:
        """A bound symbol is not replaced, and is renamed where the new value has it."""
        if old.has(*self.bound_symbols):
            return self
        twins = {x: sympy.Dummy(str(x), **x.assumptions0) for x in self.args[0] if new.has(x)}
        return self.func(self.args[0].xreplace(twins), self.formula.xreplace(twins).subs(old, new))

    def _sympystr(self, printer: Any) -> str:
        bound = self.bound_symbols
        names = printer.doprint(bound if len(bound) > 1 else bound[0])
        return f"{type(self).__name__}({names}, {printer.doprint(self.formula)})"

    def _latex(self, printer: Any) -> str:
        names = ", ".join(map(printer._print, self.bound_symbols))
        return rf"{self._SIGN} {names} \left({printer._print(self.formula)}\right)"


class ForAll(Quantifier):
    """The statement that a formula holds for all real values of some symbols.

    Parameters
    ----------
    symbols
        One symbol, or several in a list. Their assumptions, such as ``positive``, limit the values.
    formula
        A SymPy Boolean, or a list of those that must all hold. It may hold more quantifiers.

    Returns
    -------
    A SymPy Boolean. ``solve_inequalities`` removes the quantifier.

    Examples
    --------
    >>> from sympy.abc import b, c, x
    >>> from sympy_cones import solve_inequalities
    >>> solve_inequalities(ForAll(x, x**2 + b*x + c > 0))
    b**2 - 4*c < 0
    """

    __slots__ = ()
    __module__ = "sympy_cones"
    _SIGN = r"\forall"


class Exists(Quantifier):
    """The statement that a formula holds for some real values of some symbols.

    Parameters
    ----------
    symbols
        One symbol, or several in a list. Their assumptions, such as ``integer``, limit the values.
    formula
        A SymPy Boolean, or a list of those that must all hold. It may hold more quantifiers.

    Returns
    -------
    A SymPy Boolean. ``solve_inequalities`` removes the quantifier.

    Examples
    --------
    >>> from sympy.abc import x, y
    >>> from sympy_cones import solve_inequalities
    >>> solve_inequalities(Exists(y, x**2 + y**2 < 1))
    (x > -1) & (x < 1)
    """

    __slots__ = ()
    __module__ = "sympy_cones"
    _SIGN = r"\exists"


def with_declared_integers(item: Any) -> Any:
    """A bound symbol that its formula confines to a set of integers is declared an integer."""
    premise = body = item.formula
    if isinstance(item, ForAll):
        premise = body.args[0] if isinstance(body, sympy.Implies) else sympy.true
    memberships = (p.args for p in sympy.And.make_args(premise) if isinstance(p, sympy.Contains))
    twins = {}
    for x, members in memberships:
        if x in item.bound_symbols and x.is_Symbol and members.is_subset(sympy.S.Integers):
            twin = sympy.Symbol(x.name, **x.assumptions0 | {"integer": True})
            twins[x] = (
                sympy.Dummy(x.name, **twin.assumptions0) if twin != x and body.has(twin) else twin
            )
    return item.xreplace(twins)


def free_symbols(item: Any) -> set[Any]:
    """In this package's sense, in which A[i] is one symbol."""
    if isinstance(item, Quantifier):
        return free_symbols(item.formula).difference(item.bound_symbols)
    if isinstance(item, BooleanFunction | sympy.Tuple):
        return set().union(*map(free_symbols, item.args))
    return symbols_in(item)
