"""Typed mathematics, through our own grammar."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import lark
import sympy
from sympy.matrices.expressions.matexpr import MatrixElement

from ..display.printing import excerpt
from ..parallel import InputError, LimitError
from .building import product, total
from .numbers import to_sympy
from .words import Name, check_decimal_commas, looks_like_path, number_of, with_meanings

# SymPy recurses over nested expressions, and Python's stack holds about 150 such levels.
MAX_NESTING = 60
MAX_EXPONENT = 1_000_000
MAX_POWER_BITS = 4_000_000
# SymPy tries to factor a number under a root, and cannot be stopped meanwhile.
MAX_RADICAND_BITS = 4096

_RELATIONS = {
    spelling: relation
    for relation, spellings in [
        (sympy.Le, "<= =< ≤ ⩽"),
        (sympy.Ge, ">= => ≥ ⩾"),
        (sympy.Lt, "<"),
        (sympy.Gt, ">"),
        (sympy.Eq, "= =="),
        (sympy.Ne, "!= <> ≠"),
    ]
    for spelling in spellings.split()
}
# Name, in lower case: the function and its number of arguments (None for any).
_FUNCTIONS = {
    "abs": (sympy.Abs, 1),
    "min": (lambda *args: sympy.Min(*args, evaluate=False), None),
    "max": (lambda *args: sympy.Max(*args, evaluate=False), None),
    "floor": (sympy.floor, 1),
    "ceil": (sympy.ceiling, 1),
    "ceiling": (sympy.ceiling, 1),
    "sqrt": (lambda a: _power(a, sympy.S.Half), 1),
    "mod": (lambda a, b: sympy.Mod(a, divisor(b)), 2),
    "eq": (lambda a, b: sympy.Eq(a, b, evaluate=False), 2),
    "ne": (lambda a, b: sympy.Ne(a, b, evaluate=False), 2),
}
# Mathematica's other functions, which are not to be taken for arrays.
_BRACKETED = re.compile(
    r"(Arc)?(Sin|Cos|Tan|Cot|Sec|Csc)h?|sin|cos|tan|Exp|Log(2|10)?|Power|Rational|Sign|Round|Surd"
    r"|CubeRoot|Quotient|Factorial|Binomial|Plus|Times|Divide|Norm|RealAbs|Boole|UnitStep|GCD|LCM"
)

_OPENING, _CLOSING = {"_OPEN", "_OPEN_INDEX"}, {"_CLOSE", "_CLOSE_INDEX"}
_OPERATORS = {"SIGN", "TIMES", "RELATION", "_POWER", "_AND", "_OR", "_NOT"}
_JOINTS = _OPERATORS | {"_COMMA", "_BREAK"}


def value(item: Any) -> Any:
    if isinstance(item, lark.Token):
        return to_sympy(number_of(str(item)))
    if not isinstance(item, sympy.Expr):
        raise InputError(f"{excerpt(item)} is a condition where a number is expected")
    return item


def condition(item: Any) -> Any:
    if isinstance(item, sympy.Expr) and not item.is_Symbol:
        raise InputError(f"{excerpt(item)} is a number where a condition is expected")
    return item


def divisor(number: Any) -> Any:
    if number == 0:
        raise InputError("division by zero")
    return number


def _bits(expression: Any) -> int:
    """The length of its longest number."""
    numbers = [expression] if expression.is_Rational else expression.atoms(sympy.Rational)
    return max((int(max(abs(n.p), n.q).bit_length()) for n in numbers), default=0)


def _power(base: Any, exponent: Any) -> Any:
    if base.is_Symbol and exponent.is_Integer and abs(exponent.p) <= MAX_EXPONENT:
        return base**exponent
    if exponent.is_number:
        size = abs(exponent.p if exponent.is_Rational else exponent.evalf(5))
        inner = [abs(part.exp) for part in base.atoms(sympy.Pow) if part.exp.is_number]
        bits = _bits(base)
        if size * max([1, *inner]) > MAX_EXPONENT or size * bits > MAX_POWER_BITS:
            raise LimitError(f"the power with exponent {excerpt(exponent)} is too large")
        if bits > MAX_RADICAND_BITS and not exponent.is_Integer:
            raise LimitError(f"a number of {bits:,} bits is too large to stand under a root")
        if not exponent.is_nonnegative:
            divisor(base)
    return base**exponent


def _product(factors: list[Any]) -> Any:
    lengths = [_bits(factor.as_coeff_Mul()[0]) for factor in factors if not factor.is_Symbol]
    if sum(lengths) - max(lengths, default=0) > MAX_POWER_BITS:
        raise LimitError(f"a product of {sum(lengths):,} bits is too large")
    return product(factors)


def join(connective: Any, items: list[Any]) -> Any:
    return items[0] if len(items) == 1 else connective(*map(condition, items), evaluate=False)


class ToSymPy(lark.Transformer[lark.Token, list[Any]]):
    """Called by the parser at each reduction, so long input needs no recursion."""

    def start(self, items: list[Any]) -> list[Any]:
        return items

    def any_of(self, items: list[Any]) -> Any:
        return join(sympy.Or, items)

    def all_of(self, items: list[Any]) -> Any:
        return join(sympy.And, items)

    def negate(self, items: list[Any]) -> Any:
        return sympy.Not(condition(items[0]))

    def chain(self, items: list[Any]) -> Any:
        if len(items) == 1:
            return items[0]
        if any(item is sympy.nan or item is sympy.zoo for item in items):
            raise InputError("arithmetic on infinity gives no number here")
        links = zip(items[::2], items[1::2], items[2::2], strict=False)
        return join(
            sympy.And, [_RELATIONS[op](value(a), value(b), evaluate=False) for a, op, b in links]
        )

    def add(self, items: list[Any]) -> Any:
        if len(items) == 1:
            return items[0]
        rest = (self.signed(items[i : i + 2]) for i in range(1, len(items), 2))
        return total([value(items[0]), *rest])

    def multiply(self, items: list[Any]) -> Any:
        if len(items) == 1:
            return items[0]
        factors = [value(items[0])]
        for operator, item in zip(items[1::2], items[2::2], strict=True):
            if operator in ("%", "mod"):
                factors = [sympy.Mod(_product(factors), divisor(value(item)))]
            else:
                factors.append(1 / divisor(value(item)) if operator == "/" else value(item))
        return _product(factors)

    def signed(self, items: list[Any]) -> Any:
        return value(items[1]) if items[0] == "+" else -value(items[1])

    def scaled(self, items: list[Any]) -> Any:
        return product([value(items[0]), value(items[1])])

    def power(self, items: list[Any]) -> Any:
        if len(items) == 1:
            return value(items[0]) if isinstance(items[0], lark.Token) else items[0]
        return _power(*map(value, items))

    def symbol(self, items: list[Any]) -> Any:
        return items[0].meaning if isinstance(items[0], Name) else sympy.Symbol(str(items[0]))

    def call(self, items: list[Any]) -> Any:
        name, *arguments = items
        if name.lower() not in _FUNCTIONS:
            raise InputError(f"{name} is not a known function; write {name}*(…) for a product")
        function, count = _FUNCTIONS[name.lower()]
        if count not in (None, len(arguments)):
            raise InputError(f"{name} takes {count} argument(s), not {len(arguments)}")
        return function(*map(value, arguments))

    def indexed(self, items: list[Any]) -> Any:
        name, subscripts = items[0], tuple(map(value, items[1:]))
        if isinstance(name, Name):
            try:
                return name.meaning[subscripts]
            except (IndexError, sympy.tensor.indexed.IndexException) as error:
                raise InputError(f"{name}{list(subscripts)}: {error}") from None
        # min[i] and max[i] are likelier to be arrays of bounds.
        if name.lower() in ("min", "max") and len(subscripts) == 1:
            pass
        elif name in ("min", "max", "mod"):
            raise InputError(f"{name}[…] could be an array: write {name}(…), or rename the array")
        elif name.lower() in _FUNCTIONS.keys() - {"eq", "ne"} or _BRACKETED.fullmatch(name):
            return self.call(items)
        return sympy.IndexedBase(str(name))[subscripts]


@cache
def _parser() -> lark.Lark:
    grammar = Path(__file__).with_suffix(".lark").read_text(encoding="utf-8")
    return lark.Lark(grammar, parser="lalr", lexer="basic", transformer=ToSymPy())


def _tokens(source: str) -> Iterator[lark.Token]:
    """The tokens, less the line ends inside brackets or after an operator."""
    depth, powers, previous = 0, 0, ""
    for token in _parser().lex(source):
        depth += (token.type in _OPENING) - (token.type in _CLOSING)
        if token.type == "_POWER":
            powers += 1
        elif token.type in _JOINTS and previous not in _OPERATORS:
            powers = 0
        if depth + powers > MAX_NESTING:
            raise LimitError(f"line {token.line}: nested more than {MAX_NESTING} deep")
        if token == "\n" and (depth > 0 or previous in _OPERATORS):
            continue
        previous = token.type
        yield token


def _before_signs(tokens: list[lark.Token], index: int) -> int:
    """The position of the last token before ``index`` that is not a sign; negative for none."""
    index -= 1
    while index >= 0 and tokens[index].type == "SIGN":
        index -= 1
    return index


def _ends_in_divisor(tokens: list[lark.Token]) -> bool:
    if not tokens or tokens[-1].type != "NUMBER":
        return False
    index = _before_signs(tokens, len(tokens) - 1)
    return index >= 0 and tokens[index] == "/"


def _ends_in_fraction(tokens: list[lark.Token]) -> bool:
    """Whether the divisor at the end is that of a plain fraction: 1/2, but not x^1/2 or a/1/2."""
    if len(tokens) < 3 or tokens[-2] != "/" or tokens[-3].type != "NUMBER":
        return False
    index = _before_signs(tokens, len(tokens) - 3)
    return index < 0 or tokens[index] not in ("/", "^", "**", "%", "mod")


def _with_fractions(source: str, tokens: Iterable[lark.Token]) -> Iterator[lark.Token]:
    """Read 1/2x as (1/2)*x, and refuse a/2x, which people read in two ways."""
    formula: list[lark.Token] = []
    for token in tokens:
        if token.type in ("NAME", "_OPEN") and _ends_in_divisor(formula):
            if not _ends_in_fraction(formula):
                number, factor = formula[-1], token if token.type == "NAME" else "(…)"
                raise InputError(
                    f"line {token.line}, column {token.column}: /{number}{factor} is ambiguous in "
                    f"{_quote_line(source, token.line)}; "
                    f"write /({number}*{factor}) or /{number}*{factor}"
                )
            yield lark.Token.new_borrow_pos("TIMES", "*", token)
        if token.type in ("_COMMA", "_BREAK"):
            formula.clear()
        formula.append(token)
        yield token


def _feed(step: Callable[[Any], Any], token: Any) -> Any:
    """One step of the parser. What the reductions raise is given the token's line."""
    try:
        return step(token)
    except (InputError, LimitError) as error:
        raise type(error)(f"line {token.line}: {error}") from None


def _by_name(symbols: Iterable[Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The symbols, those in their subscripts among them, and the arrays."""
    plain, arrays, pending = dict[str, Any](), dict[str, Any](), list(symbols)[::-1]
    for symbol in pending:
        if isinstance(symbol, sympy.Indexed | MatrixElement):
            arrays.setdefault(str(symbol.args[0]), symbol.args[0])
            pending += sympy.Tuple(*symbol.args[1:]).atoms(sympy.Symbol, sympy.Idx, sympy.Indexed)
        elif symbol.is_Symbol or isinstance(symbol, sympy.Idx):
            plain.setdefault(symbol.name, symbol)
    return plain, arrays


def parse_tokens(
    grammar: lark.Lark, tokens: Iterable[lark.Token], source: str, symbols: Iterable[Any]
) -> list[Any]:
    """Run a grammar whose transformer is a ToSymPy. Names of ``symbols`` stand for those."""
    known = _by_name(symbols)
    parser = grammar.parse_interactive("")
    token: Any = None
    try:
        for token, following in itertools.pairwise(itertools.chain(tokens, [""])):
            if token.type == "NAME" and token in (table := known[following == "["]):
                token = Name.of(token, table[token])
            _feed(parser.feed_token, token)
        items: list[Any] = _feed(parser.feed_eof, token)
    except lark.UnexpectedInput as error:
        raise InputError(_syntax_message(source, error)) from None
    return items


def _parse(source: str, symbols: Iterable[Any], is_problem: bool) -> list[Any]:
    symbols = list(symbols)
    try:
        tokens = list(_with_fractions(source, _tokens(source)))
    except lark.UnexpectedInput as error:
        raise InputError(_syntax_message(source, error)) from None
    if is_problem:
        check_decimal_commas(source, tokens)
    return parse_tokens(_parser(), with_meanings(tokens, _by_name(symbols)[0]), source, symbols)


def parse_list(source: str, symbols: Iterable[Any] = ()) -> list[Any]:
    """The expressions and formulas of a text. Names of ``symbols`` stand for those symbols.

    >>> parse_list("0 <= i < N, 2x^2 ≥ 0.5")
    [(0 <= i) & (i < N), 2*x**2 >= 1/2]
    """
    return _parse(source, symbols, False)


def parse_problem(source: str, symbols: Iterable[Any] = ()) -> list[Any]:
    """``parse_list`` for constraints, among which a path or a lone number is a mistake."""
    if looks_like_path(source):
        raise InputError(f"{excerpt(source)} looks like a file's path: pass read(path)")
    return _parse(source, symbols, True)


def parse_one(source: str, symbols: Iterable[Any] = ()) -> Any:
    items = parse_list(source, symbols)
    if len(items) != 1:
        raise InputError(f"expected one expression, found {len(items)} in {excerpt(source)}")
    return items[0]


def _quote_line(source: str, number: int | None) -> str:
    return excerpt(source.split("\n")[max(number or 1, 1) - 1].strip())


def _syntax_message(source: str, error: lark.UnexpectedInput) -> str:
    token = getattr(error, "token", None)
    line = _quote_line(source, error.line)
    if token is not None and token.type == "$END":
        return f"line {error.line}: the text ends too early: {line}"
    found = str(token) if token is not None else getattr(error, "char", "")
    return f"line {error.line}, column {error.column}: unexpected {found!r} in {line}"
