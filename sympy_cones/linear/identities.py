"""Functions of related arguments, written in common ones: sin(2a) in sin(a), log(6) in log(2)."""

import math
import operator
from collections.abc import Collection, Iterable
from typing import Any

import gmpy2
import sympy

from ..constants.algebraic import QUOTIENTS

HYPERBOLIC = {getattr(sympy, f"{function.__name__}h"): function for function in QUOTIENTS}
# Of an angle. Its cosine is a polynomial of this degree, with coefficients of as many bits.
MOST_MULTIPLE = 64


def coprime_base(numbers: Iterable[int]) -> list[int]:
    """Coprime integers, of whose powers each number is a product. Nothing is factored."""
    base: list[int] = []
    pending = list(set(numbers))
    while pending:
        if (n := pending.pop()) == 1:
            continue
        if (other := next((b for b in base if math.gcd(b, n) > 1), None)) is None:
            base.append(n)
        else:
            base.remove(other)
            common = math.gcd(other, n)
            pending += [common, *(int(gmpy2.remove(m, common)[0]) for m in (other, n))]
    return sorted(base)


def exponents(number: Any, base: Iterable[int]) -> dict[int, int]:
    """Those of a positive Rational."""
    found = ((b, gmpy2.remove(number.p, b)[1] - gmpy2.remove(number.q, b)[1]) for b in base)
    return {b: int(k) for b, k in found if k}


def summands(argument: Any) -> list[tuple[Any, Any]]:
    """Its terms once it is expanded, each as a rational number and the rest."""
    expanded = argument if argument.is_Atom else sympy.expand(argument)
    return [term.as_coeff_Mul(rational=True) for term in sympy.Add.make_args(expanded)]


def common_units(multiples: Iterable[Any], most: int) -> dict[Any, Any]:
    """For each Rational a unit that divides it at most so many times, shared where possible."""
    groups: list[tuple[Any, list[Any]]] = []
    for c in sorted({abs(c) for c in multiples}):
        for k, (unit, members) in enumerate(groups):
            finer = sympy.Rational(math.gcd(unit.p, c.p), math.lcm(unit.q, c.q))
            if c <= most * finer:
                groups[k] = finer, [*members, c]
                break
        else:
            groups.append((c, [c]))
    return {sign * c: unit for unit, members in groups for c in members for sign in (1, -1)}


def _sum_of_angles(first: tuple[Any, Any], second: tuple[Any, Any]) -> tuple[Any, Any]:
    return first[0] * second[0] - first[1] * second[1], first[0] * second[1] + first[1] * second[0]


def _multiple_angle(angle: Any, k: int) -> tuple[Any, Any]:
    pair = found = sympy.cos(angle), sympy.sin(angle) * (1 if k > 0 else -1)
    for bit in bin(abs(k))[3:]:
        found = _sum_of_angles(found, found)
        found = _sum_of_angles(found, pair) if bit == "1" else found
    return found


def _on_circle(cosine: Any, sine: Any) -> tuple[Any, Any]:
    return cosine + sympy.I * sine, 1


def _angles(atoms: Collection[Any]) -> dict[Any, Any]:
    """exp(i·a) joins the sines and cosines of a."""
    angles = {x: summands(x.args[0]) for x in atoms if x.func in QUOTIENTS}
    met = {term for own in angles.values() for _, term in own}
    for x in atoms:
        if met and isinstance(x, sympy.exp):
            own = summands(x.args[0] / sympy.I)
            angles |= {x: own} if own[0][1] in met else {}
    multiples: dict[Any, list[Any]] = {}
    for own in angles.values():
        for c, term in own:
            multiples.setdefault(term, []).append(c)
    units = {term: common_units(own, MOST_MULTIPLE) for term, own in multiples.items()}
    found = {}
    for x, own in angles.items():
        partner = {sympy.sin: sympy.cos, sympy.cos: sympy.sin}.get(x.func)
        holders = 1 + bool(partner and partner(x.args[0], evaluate=False) in angles)
        if own[0][0] and all(len(multiples[term]) == holders for _, term in own):
            continue
        pair = sympy.S.One, sympy.S.Zero
        for c, term in own:
            unit = c if term is sympy.pi else units[term][c]
            if c:
                pair = _sum_of_angles(pair, _multiple_angle(unit * term, int(c / unit)))
        above, below = QUOTIENTS.get(x.func, _on_circle)(*pair)
        found[x] = above / below
    return found


def _hyperbolic(atoms: Collection[Any]) -> dict[Any, Any]:
    """In exponentials, unless they are cosh and sinh of one argument."""
    own = [x for x in atoms if x.func in HYPERBOLIC]
    arguments = {x.args[0] for x in own}
    if len(arguments) == 1 and not any(x.func is sympy.exp or x is sympy.E for x in atoms):
        cosh, sinh = sympy.cosh(*arguments), sympy.sinh(*arguments)
        return {x: operator.truediv(*QUOTIENTS[HYPERBOLIC[x.func]](cosh, sinh)) for x in own}
    powers = {u: (sympy.exp(u) / 2, sympy.exp(-u) / 2) for u in arguments}
    pairs = {u: (up + down, up - down) for u, (up, down) in powers.items()}
    return {x: operator.truediv(*QUOTIENTS[HYPERBOLIC[x.func]](*pairs[x.args[0]])) for x in own}


def _multiplicative(atoms: Collection[Any]) -> dict[Any, Any]:
    """Logarithms of products, and logarithms and powers of positive rational numbers."""
    logarithms = [x for x in atoms if x.func is sympy.log]
    found = {x: sympy.expand_log(x) for x in logarithms if len(logarithms) > 1}
    candidates = (x for x in atoms if x.func is sympy.log or x.is_Pow)
    rational = [x for x in candidates if x.args[0].is_Rational and x.args[0].p > 0]
    base = coprime_base(n for x in rational for n in (x.args[0].p, x.args[0].q))
    for x in rational:
        own = exponents(x.args[0], base).items()
        if x.is_Pow:
            found[x] = sympy.Mul(*(b ** (k * x.exp) for b, k in own), evaluate=False)
        elif found.get(x, x) == x:
            found[x] = sympy.Add(*(k * sympy.log(b) for b, k in own))
    return found


def identities(atoms: Collection[Any]) -> dict[Any, Any]:
    """Equal expressions for those atoms that may be related to others."""
    found = _angles(atoms) | _hyperbolic(atoms) | _multiplicative(atoms)
    return {x: value for x, value in found.items() if not value.has(x)}
