"""The engine's forms and pieces as SymPy's expressions, and in isl's notation."""

import itertools
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy

from sympy_cones.symbolic.presburger.affine import Affine, Quotient, Rule
from sympy_cones.symbolic.presburger.algebra import Union
from sympy_cones.symbolic.presburger.deciding import Piece

from ..display.names import spelled_product, spellings_of
from ..display.printing import digits
from ..internals import junction_of
from ..reading.symbols import name_of
from ..results.relations import affine
from .region import Region

_ISL_WORDS = frozenset(
    [
        "and",
        "or",
        "not",
        "mod",
        "implies",
        "exists",
        "true",
        "false",
        "min",
        "max",
        "rat",
        "floor",
        "ceil",
        "floord",
        "ceild",
        "infty",
        "infinity",
        "nan",
    ]
)

_RELATIONS = {"==": sympy.Eq, "<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge}

# A term is a variable's number, a floor, or in a 1-tuple the remainder that the floor leaves.
Term = int | Quotient | tuple[Quotient]


def _terms(form: Affine) -> tuple[int, list[tuple[Term, int]]]:
    """The constant and the terms in a fixed order, with remainders where those are shorter."""
    if not form.inner:
        return form.constant, sorted(form.terms.items())
    remainders: list[tuple[Term, int]] = []
    for q in [atom for atom in form.terms if isinstance(atom, Quotient)]:
        if form[q] and not form[q] % q.divisor:
            other = form.without(q) + q.numerator * (count := form[q] // q.divisor)
            if len(other.terms) + 1 < len(form.terms):
                form, remainders = other, [*remainders, ((q,), -count)]
    plain = sorted((x, c) for x, c in form.terms.items() if isinstance(x, int))
    floors = [(q, c) for q, c in form.terms.items() if isinstance(q, Quotient)]
    return form.constant, [*plain, *floors, *remainders]


def _sum(constant: int, pairs: Sequence[tuple[Term, int]], terms: Sequence[Any], below: int) -> Any:
    def own(term: Term) -> Any:
        if isinstance(term, int):
            return terms[term]
        if isinstance(term, tuple):
            return _remainder(term[0].numerator, term[0].divisor, terms)
        return sympy.floor(expression(term.numerator, terms, term.divisor), evaluate=False)

    return affine([constant, *(c for _, c in pairs)], [own(term) for term, _ in pairs], below)


def _remainder(form: Affine, modulus: int, terms: Sequence[Any]) -> Any:
    return sympy.Mod(expression(form, terms), modulus, evaluate=False)


def expression(form: Affine, terms: Sequence[Any], below: int = 1) -> Any:
    return _sum(*_terms(form), terms, below)


class _Solved(NamedTuple):
    """A rule as a bound on a multiple of its last term."""

    term: tuple[Term, int]
    sign: str
    constant: int
    others: list[tuple[Term, int]]


def _solved(rule: Rule) -> _Solved:
    constant, pairs = _terms(rule)
    term, c = pairs.pop()
    is_strict, side = rule.is_inequality and constant == -1 and bool(pairs), -1 if c > 0 else 1
    sign = "==" if rule.is_equation else ("<", ">")[c > 0] + "=" * (not is_strict)
    return _Solved(
        (term, abs(c)), sign, side * (constant + is_strict), [(t, side * a) for t, a in pairs]
    )


def relation(rule: Rule, terms: Sequence[Any]) -> Any:
    if rule.modulus > 0:
        left = _remainder(rule - rule.constant, rule.modulus, terms)
        return sympy.Eq(left, sympy.Integer(-rule.constant % rule.modulus), evaluate=False)
    term, sign, constant, others = _solved(rule)
    left, right = _sum(0, [term], terms, 1), _sum(constant, others, terms, 1)
    return _RELATIONS[sign](left, right, evaluate=False)


def _joined(connective: Any, parts: list[Any]) -> Any:
    if len(own := frozenset(parts)) > 1 and connective.zero not in own:
        return junction_of(connective, own)
    return connective(*own) if len(own) != 1 else parts[0]


def as_relational(pieces: Union, terms: Sequence[Any]) -> Any:
    """For pieces in normal form."""
    written = {rule: relation(rule, terms) for piece in pieces for rule in piece}
    return _joined(sympy.Or, [_joined(sympy.And, [written[r] for r in piece]) for piece in pieces])


def _is_isl_name(name: str) -> bool:
    return bool(re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*'*", name)) and name.lower() not in _ISL_WORDS


def _dividend(form: Affine, names: Sequence[str]) -> str:
    return own if (own := _spelled(*_terms(form), names)).isidentifier() else f"({own})"


def _spelled(constant: int, pairs: Sequence[tuple[Term, int]], names: Sequence[str]) -> str:
    def own(term: Term, size: int) -> str:
        if isinstance(term, int):
            return (
                names[term]
                if size == 1
                else digits(size) + "*" * ("*" in names[term]) + names[term]
            )
        if isinstance(term, tuple):
            inner = f"{_dividend(term[0].numerator, names)} mod {digits(term[0].divisor)}"
            inner = inner if not constant and pairs == [(term, 1)] else f"({inner})"
        else:
            inner = f"floor({_dividend(term.numerator, names)}/{digits(term.divisor)})"
        return f"{digits(size)}*" * (size > 1) + inner

    parts = [(c < 0, own(term, abs(c))) for term, c in sorted(pairs, key=lambda pair: pair[1] < 0)]
    if constant or not parts:
        is_first = constant > 0 and all(c < 0 for _, c in pairs)
        parts.insert(0 if is_first else len(parts), (constant < 0, digits(abs(constant))))
    (is_negative, first), *others = parts
    return "-" * is_negative + first + "".join(f" {'+-'[sign]} {part}" for sign, part in others)


def _isl_piece(piece: Piece, names: Sequence[str]) -> str:
    """A lower and an upper bound on one term make a chain."""
    rows: list[tuple[str, dict[str, tuple[str, str]]]] = []
    for rule in sorted(piece, key=lambda rule: (rule.level, rule.modulus > 0, rule.inner)):
        if rule.modulus > 0:
            middle = f"{_dividend(rule - rule.constant, names)} mod {digits(rule.modulus)}"
            rows.append((middle, {"=": ("=", digits(-rule.constant % rule.modulus))}))
            continue
        term, sign, constant, others = _solved(rule)
        middle, wanted = _spelled(0, [term], names), {"<": ">", ">": "<"}.get(sign[0])
        ends = next((ends for own, ends in rows if own == middle and [*ends] == [wanted]), None)
        if ends is None:
            rows.append((middle, ends := {}))
        ends[sign[0]] = sign.replace("==", "="), _spelled(constant, others, names)

    def chain(middle: str, ends: dict[str, tuple[str, str]]) -> str:
        if len(ends) == 1:
            return " ".join([middle, *next(iter(ends.values()))])
        return " ".join([ends[">"][1], ends[">"][0].replace(">", "<"), middle, *ends["<"]])

    return " and ".join(itertools.starmap(chain, rows)) or "true"


def in_isl(pieces: Union, region: Region) -> str:
    """The pieces are in the region's terms."""
    symbols = [*region.parameters, *region.variables]
    shown = [x.name if isinstance(x, sympy.Dummy) else name_of(x) for x in symbols]
    spellings = dict(zip(symbols, spellings_of(shown, _is_isl_name), strict=True))
    names = [spellings.get(term) or spelled_product(term, spellings, "*") for term in region.terms]
    own = names[len(region.known) :]
    point = region.shape.format(*own) or f"[{', '.join(own)}]" * bool(own)
    cases = [_isl_piece(piece, names) for piece in pieces]
    if len(cases) > 1:
        cases = [f"({case})" if " and " in case else case for case in cases]
    head = f"[{', '.join(spellings[x] for x in region.parameters)}] -> " * bool(region.known)
    body = " or ".join(cases) or "false"
    return f"{head}{{ {point if body == 'true' and point else f'{point} : {body}'.lstrip()} }}"
