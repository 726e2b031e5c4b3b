"""A change of unknowns that removes exponentials and logarithms, where nothing else holds them."""

from typing import Any

import sympy

from ..reading.symbols import plain_symbols, replaced, symbols_in
from .angles import Change, linear_coefficients, substituted

_HYPERBOLIC = (sympy.sinh, sympy.cosh, sympy.tanh, sympy.coth, sympy.sech, sympy.csch)


def _exponents(items: list[Any], unknowns: set[Any]) -> dict[Any, Any]:
    """The logarithm of each exponential of unknowns."""
    found = {}
    for power in sympy.ordered(set().union(*(x.atoms(sympy.exp, sympy.Pow) for x in items))):
        base, exponent = power.as_base_exp()
        is_fixed = symbols_in(base).isdisjoint(unknowns)
        if symbols_in(exponent) & unknowns and is_fixed and base.is_positive:
            found[power] = exponent * sympy.expand_log(sympy.log(base))
    return found


def _divided(term: Any, factor: Any) -> Any:
    """None unless the factor is in each summand. Nothing else cancels, so poles stay."""
    if term in (0, factor):
        return sympy.Integer(term != 0)
    parts = [_divided(part, factor) for part in term.args] if term.is_Add or term.is_Mul else []
    if term.is_Add and None not in parts:
        return sympy.Add(*parts, evaluate=False)
    for k, part in enumerate(parts if term.is_Mul else ()):
        if part is not None:
            return sympy.Mul(*term.args[:k], part, *term.args[k + 1 :], evaluate=False)
    return None


def _without_common_factors(item: Any, unknowns: set[Any]) -> Any:
    """The exponential of a polynomial is never 0."""
    for power, exponent in _exponents(
        [item] if isinstance(item, sympy.Eq) else [], unknowns
    ).items():
        sides = [_divided(side, power) for side in item.args]
        if None not in sides and exponent.is_polynomial(*unknowns):
            item = item.func(*sides, evaluate=False)
    return item


def _is_only_in(x: Any, terms: list[Any], items: list[Any]) -> bool:
    hidden = {term: sympy.Dummy() for term in terms}
    return bool(terms) and not any(x in symbols_in(item) for item in substituted(items, hidden))


def _for_power(
    x: Any, items: list[Any], unknowns: set[Any]
) -> tuple[dict[Any, Any], Change] | None:
    """For a real unknown whose exponentials are whole powers of one: what replaces them."""
    own = {p: e for p, e in _exponents(items, unknowns).items() if x in symbols_in(e)}
    slopes: list[Any] = [(linear_coefficients(e, unknowns) or {}).get(x) for e in own.values()]
    if None in slopes or not _is_only_in(x, list(own), items) or not slopes[0].is_real:
        return None
    shares = [sympy.cancel(slope / slopes[0]) for slope in slopes]
    if not all(share.is_Rational for share in shares):
        return None
    unit = slopes[0] * sympy.gcd_list(shares) if len(shares) > 1 else slopes[0]
    if unit.is_number and not unit.is_nonzero:
        return None
    power = new = sympy.Dummy(f"exp({x})", positive=True)
    if x.is_nonnegative or x.is_nonpositive:
        # The declared sign puts the power above 1.
        if (unit * x).is_nonpositive:
            unit = -unit
        if not (unit * x).is_nonnegative:
            return None
        new = sympy.Dummy(f"exp({x}) - 1", **{"positive" if x.is_nonzero else "nonnegative": True})
        power = new + 1
    step = {
        p: power ** sympy.cancel(slope / unit) * replaced(p, {x: sympy.S.Zero})
        for p, slope in zip(own, slopes, strict=True)
    }
    inverse = sympy.exp(unit * x) - (power - new)
    return step, Change([x], [new], {x: sympy.log(power) / unit}, {new: inverse})


def _for_logarithm(x: Any, items: list[Any]) -> tuple[dict[Any, Any], Change] | None:
    if not (x.is_positive and _is_only_in(x, [sympy.log(x)], items)):
        return None
    if not any(item.has(sympy.log(x)) for item in items):
        return None
    new = sympy.Dummy(f"log({x})", real=True)
    return {sympy.log(x): new}, Change([x], [new], {x: sympy.exp(new)}, {new: sympy.log(x)})


def changed_exponentials(
    items: list[Any], unknowns: list[Any], reals: set[Any]
) -> tuple[list[Any], Change]:
    """``items`` are relations. Only the unknowns among ``reals`` are changed."""
    change, moving = Change(unknowns, list(unknowns), {}, {}), set(unknowns)
    parts = (part for item in items for side in item.args for part in sympy.Add.make_args(side))
    others = [part for part in parts if plain_symbols(part) is None]
    calls = set().union(*(part.atoms(sympy.log, *_HYPERBOLIC) for part in others))
    calls = {call for call in calls if symbols_in(call) & moving}
    if not (calls or _exponents(others, moving)) or any(x.has(sympy.exp) for x in unknowns):
        return items, change
    rewritten = {f: f.rewrite(sympy.exp) for f in calls if isinstance(f, _HYPERBOLIC)}
    rewritten = {f: value for f, value in rewritten.items() if symbols_in(f) & moving <= reals}
    items = [_without_common_factors(item, moving) for item in substituted(items, rewritten)]
    for x in (x for x in unknowns if x in reals):
        if found := _for_power(x, items, set(change.left)) or _for_logarithm(x, items):
            step, own = found
            left = [own.left[0] if y == x else y for y in change.left]
            items, change = substituted(items, step), change.then(own._replace(left=left))
    return items, change
