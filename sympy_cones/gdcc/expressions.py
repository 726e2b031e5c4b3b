"""Terms as numbers, and as SymPy constraints."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy
from flint import fmpq

from sympy_cones.parallel import InputError, Job, LimitError

from ..reading.text.arithmetic import MAX_EXPONENT
from ..real.constants import read_algebraic
from ..real.values import canonical
from ..results.relations import all_of
from .errors import Failed
from .terms import Struct, Var, as_number, deref, fold, is_number
from .writing import show

# One product of this length takes a third of a second, and cannot be interrupted.
MAX_BITS = 2_000_000

COMPARISONS: dict[str, tuple[Callable[[Any, Any], Any], Any]] = {
    "<": (operator.lt, sympy.Lt),
    ">": (operator.gt, sympy.Gt),
    "=<": (operator.le, sympy.Le),
    "<=": (operator.le, sympy.Le),
    ">=": (operator.ge, sympy.Ge),
    "=:=": (operator.eq, sympy.Eq),
    "=\\=": (operator.ne, sympy.Ne),
}
_RELATIONS = {name: pair[1] for name, pair in COMPARISONS.items()} | {
    "=": sympy.Eq,
    "\\=": sympy.Ne,
}


def _bits(number: Any) -> int:
    return (
        int(max(abs(number.numerator), number.denominator).bit_length())
        if hasattr(number, "numerator")
        else 1
    )


def _limited(bits: int) -> None:
    if bits > MAX_BITS:
        raise LimitError(f"a number would have more than {MAX_BITS:,} bits")


def _divisor(number: Any) -> Any:
    if number == 0:
        raise Failed("division by zero")
    return Fraction(number) if type(number) is int else number


def _times(a: Any, b: Any) -> Any:
    _limited(_bits(a) + _bits(b))
    return a * b


def _power(base: Any, exponent: Any) -> Any:
    if not isinstance(exponent, int | sympy.Integer):
        raise Failed(f"the exponent {exponent} is not an integer")
    size = abs(int(exponent))
    _limited(size * max(_bits(base) - 1, size > MAX_EXPONENT))
    return (_divisor(base) if exponent < 0 else base) ** exponent


def _root(base: Any, exponent: Any = sympy.S.Half) -> Any:
    """In a constraint the exponent may be a fraction."""
    if not exponent.is_Rational or exponent.is_Integer:
        return _power(base, exponent)
    if base.is_number and base < 0:
        raise Failed(f"{base} is negative and has no real root")
    _limited(abs(exponent.p) * _bits(base) // exponent.q)
    return base**exponent


_ARITHMETIC: dict[tuple[str, int], Callable[..., Any]] = {
    ("+", 2): operator.add,
    ("-", 2): operator.sub,
    ("*", 2): _times,
    ("/", 2): lambda a, b: a / _divisor(b),
    ("//", 2): lambda a, b: a // b if b else _divisor(b),
    ("mod", 2): lambda a, b: a % b if b else _divisor(b),
    ("**", 2): _power,
    ("^", 2): _power,
    ("-", 1): operator.neg,
    ("+", 1): operator.pos,
    ("abs", 1): abs,
    ("min", 2): min,
    ("max", 2): max,
    ("floor", 1): math.floor,
    ("ceiling", 1): math.ceil,
}
_ALGEBRA = _ARITHMETIC | {
    ("*", 2): operator.mul,
    **dict.fromkeys([("**", 2), ("^", 2), ("sqrt", 1)], _root),
    ("min", 2): sympy.Min,
    ("max", 2): sympy.Max,
    ("floor", 1): sympy.floor,
    ("ceiling", 1): sympy.ceiling,
}
_LOGIC: dict[tuple[str, int], Callable[..., Any]] = {
    (name, arity): function
    for function, arity, names in [
        (sympy.And, 2, "/\\ & * and"),
        (sympy.Or, 2, "\\/ or"),
        (sympy.Xor, 2, "xor + - \\="),
        (sympy.Implies, 2, "=>"),
        (sympy.Equivalent, 2, "<=> ="),
        (sympy.Not, 1, "~ not"),
    ]
    for name in names.split()
}
_TRUTHS = {0: sympy.false, 1: sympy.true, "false": sympy.false, "true": sympy.true}


def _applying(table: dict[tuple[str, int], Callable[..., Any]], error: type[Exception]) -> Any:
    def apply(name: str, parts: list[Any]) -> Any:
        if (name, len(parts)) not in table:
            raise error(f"{name}/{len(parts)} is not an operation here")
        return table[name, len(parts)](*parts)

    return apply


_operate = _applying(_ARITHMETIC, Failed)


def _calculate(name: str, parts: list[Any]) -> Any:
    """SymPy would not see that a sum of roots is 0, so each irrational number has one form."""
    value = _operate(name, parts)
    if type(value) is int or not isinstance(value, sympy.Expr) or value.is_Rational:
        return value
    return canonical(Job.serial(), value)


def holds(name: str, left: Any, right: Any) -> bool:
    """A comparison of two numbers."""
    if isinstance(left, sympy.Expr) or isinstance(right, sympy.Expr):
        gap = read_algebraic(job := Job.serial(), sympy.S(left - right))
        left, right = gap if isinstance(gap, fmpq) else gap.sign(job), 0
    return bool(COMPARISONS[name][0](left, right))


class Unbound(Exception):
    """Carries a variable whose value is needed."""


def evaluate(term: Any, resolve: Callable[[Any], Any]) -> Any:
    def number(leaf: Any) -> Any:
        if type(leaf) is not int:
            if type(leaf := resolve(leaf)) is Var:
                raise Unbound(leaf)
            if not is_number(leaf):
                raise Failed(f"{show(leaf)} is not a number")
        return leaf

    if type(term := deref(term)) is not Struct:
        return number(term)
    parts = [deref(part) for part in term.args]
    if Struct in map(type, parts):
        value = fold(term, number, _calculate)
    else:
        value = _calculate(term.name, list(map(number, parts)))
    return value if type(value) is int else as_number(value)


def expression(term: Any, symbol: Callable[[Var], Any], divisors: list[Any] | None = None) -> Any:
    """``divisors`` gets those that are no numbers, since SymPy may cancel them."""
    apply = _applying(_ALGEBRA, Failed)

    def node(name: str, parts: list[Any]) -> Any:
        if divisors is not None and name == "/" and not parts[-1].is_number:
            divisors.append(parts[-1])
        return apply(name, parts)

    def leaf(term: Any) -> Any:
        if type(term) is Var:
            return symbol(term)
        if term in ("true", "false"):
            return sympy.Integer(term == "true")
        if not is_number(term):
            raise Failed(f"{show(term)} is not a number")
        return sympy.Rational(term) if isinstance(term, int | Fraction) else term

    return fold(term, leaf, node)


def _operands_in(term: Any) -> dict[Var, None]:
    """The variables in exponents, and in the divisors of integers."""
    found: dict[Var, None] = {}

    def node(name: str, parts: list[dict[Var, None]]) -> dict[Var, None]:
        if len(parts) == 2 and name in ("//", "mod", "**", "^"):
            found.update(parts[1])
        return reduce(operator.or_, parts, {})

    fold(term, lambda leaf: {leaf: None} if type(leaf) is Var else {}, node)
    return found


def known_operands(term: Any, resolve: Callable[[Any], Any]) -> Any:
    """With values for the variables in exponents, and after // and mod."""
    values = {variable: resolve(variable) for variable in _operands_in(term)}
    for value in values.values():
        if type(value) is Var:
            raise Unbound(value)
    if not values:
        return term
    return fold(term, lambda leaf: values.get(leaf, leaf) if type(leaf) is Var else leaf, Struct)


def constraint(domain: str, term: Any, symbol: Callable[[Var], Any]) -> Any:
    def truth(leaf: Any) -> Any:
        if type(leaf) is Var:
            return symbol(leaf)
        if not isinstance(leaf, int | str) or leaf not in _TRUTHS:
            raise Failed(f"{show(leaf)} is not a truth value")
        return _TRUTHS[leaf]

    if domain == "bool":
        return fold(term, truth, _applying(_LOGIC, InputError))
    if not (
        type(term := deref(term)) is Struct and len(term.args) == 2 and term.name in _RELATIONS
    ):
        raise InputError(f"{domain}#{show(term)} is no equation or inequality")
    divisors: list[Any] = []
    sides = (expression(side, symbol, divisors) for side in term.args)
    relation = _RELATIONS[term.name](*sides, evaluate=False)
    lost = [divisor for divisor in divisors if not relation.has(1 / divisor)]
    return all_of([relation, *(sympy.Ne(divisor, 0, evaluate=False) for divisor in lost)])
