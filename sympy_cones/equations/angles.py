"""A change of unknowns, after which each angle occurs in whole multiples and only as an angle."""

from typing import Any, NamedTuple

import sympy
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from sympy_cones.parallel import InputError

from ..reading.assumptions import broken_assumption
from ..reading.symbols import is_bare, plain_symbols, replaced, symbols_in


def _short_logarithms(value: Any) -> Any:
    """So that log(8)/log(2) is 3."""
    own = (x for x in value.atoms(sympy.log) if x.args[0].is_Rational)
    return replaced(value, short) if (short := {x: sympy.expand_log(x) for x in own}) else value


class Change(NamedTuple):
    unknowns: list[Any]
    left: list[Any]  # the new unknowns
    values: dict[Any, Any]  # of the old ones that changed, in the new
    inverses: dict[Any, Any]  # of the new ones, in the old

    def then(self, later: "Change") -> "Change":
        """Followed by a change of the unknowns that it leaves."""
        values = later.values | {x: replaced(v, later.values) for x, v in self.values.items()}
        inverses = {x: replaced(v, self.inverses) for x, v in later.inverses.items()}
        return Change(self.unknowns, later.left, values, self.inverses | inverses)

    def undone(self, solution: dict[Any, Any]) -> dict[Any, Any] | None:
        """None if that breaks an assumption."""
        found = {x: self.values.get(x, x) for x in self.unknowns}
        found = {x: replaced(replaced(v, solution), self.inverses) for x, v in found.items()}
        found = {x: _short_logarithms(value) for x, value in found.items() if value != x}
        return None if any(broken_assumption(x, v, found) for x, v in found.items()) else found


def substituted(items: list[Any], values: dict[Any, Any]) -> list[Any]:
    return [x.func(*(replaced(side, values) for side in x.args), evaluate=False) for x in items]


def linear_coefficients(expression: Any, unknowns: set[Any]) -> dict[Any, Any] | None:
    """The coefficient of each unknown in it, if it is linear in them."""
    found: dict[Any, Any] = {}
    for term in sympy.Add.make_args(sympy.expand_mul(expression)):
        if inside := symbols_in(term) & unknowns:
            coefficient, x = term.as_independent(*inside, as_Add=False)
            if x not in unknowns:
                return None
            found[x] = found.get(x, 0) + coefficient
    return found


def multiples(items: list[Any], unknowns: set[Any]) -> dict[Any, list[Any]]:
    """Each unknown's coefficients inside sines and cosines."""
    found: dict[Any, list[Any]] = {}
    parts = (part for item in items for side in item.args for part in sympy.Add.make_args(side))
    others = (part for part in parts if plain_symbols(part) is None)
    for function in sympy.ordered(set().union(*(x.atoms(TrigonometricFunction) for x in others))):
        for x, coefficient in (linear_coefficients(function.args[0], unknowns) or {}).items():
            found.setdefault(x, []).append(coefficient)
    return found


def _solved_for_one(equation: Any, unknowns: list[Any], angles: set[Any]) -> dict[Any, Any]:
    """If it is linear and holds an angle, as a + b = π/2 does; if possible, for no angle."""
    side = equation.lhs - equation.rhs
    linear = linear_coefficients(side, set(unknowns)) or {}
    if angles.isdisjoint(linear) or not all(c.is_number and c.is_real for c in linear.values()):
        return {}
    if side.has(sympy.I):
        return {}
    present = [x for x in reversed(unknowns) if x in linear and linear[x].is_nonzero]
    if not present or any(p.exp.is_negative for p in equation.atoms(sympy.Pow) if p.has(*unknowns)):
        return {}
    x = min(present, key=lambda x: (x in angles, abs(linear[x]) != 1))
    return {x: sympy.expand_mul(x - side / linear[x])}


def _unit(coefficients: list[Any]) -> Any:
    """The greatest of which all are whole multiples, but 1 for whole numbers."""
    shares, bases = zip(*(c.as_coeff_Mul(rational=True) for c in coefficients), strict=True)
    if len(set(bases)) > 1 or (bases[0].is_number and not bases[0].is_real):
        return sympy.S.One
    return bases[0] / sympy.ilcm(1, *(share.q for share in shares))


def changed_angles(
    items: list[Any], unknowns: list[Any], integers: set[Any]
) -> tuple[list[Any], Change]:
    """``items`` are relations. An unknown that must be an integer is left alone."""
    change = Change(unknowns, list(unknowns), {}, {})
    if not (angles := set(multiples(items, set(unknowns)))):
        return items, change

    def apply(step: dict[Any, Any]) -> list[Any]:
        for x, value in change.values.items():
            change.values[x] = sympy.expand_mul(replaced(value, step))
        change.values.update(step)
        return substituted(items, step)

    for place in range(len(items)):
        if isinstance(items[place], sympy.Eq):
            step = _solved_for_one(items[place], change.left, angles)
            for x in (x for x in step if x not in integers and not x.is_integer):
                items = apply(step)
                items[place] = sympy.Eq(0, 0, evaluate=False)
                items += declared_sign(x, step[x])
                change.left.remove(x)
                angles = set(multiples(items, set(change.left)))
    for x, coefficients in multiples(items, set(change.left)).items():
        if (unit := _unit(coefficients)) != 1:
            if x in integers or x.is_integer:
                raise InputError(f"{x} is an integer, and is no angle; its sines repeat for ever")
            angle = sympy.Dummy(str(x), real=True)
            items = [*apply({x: angle / unit}), *declared_sign(x, angle / unit)]
            change.left[change.left.index(x)], change.inverses[angle] = angle, unit * x
    return items, change


def declared_sign(x: Any, value: Any) -> list[Any]:
    if is_bare(x) or not (x.is_nonnegative or x.is_nonpositive):
        return []
    relation = sympy.Gt if x.is_zero is False else sympy.Ge
    return [relation(value if x.is_nonnegative else -value, 0, evaluate=False)]
