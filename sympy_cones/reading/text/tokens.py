"""What the grammar cannot see in a token alone: line ends, bars, and products without a sign."""

from collections.abc import Iterable, Iterator, Sequence

from lark import Token

from sympy_cones.parallel import InputError, LimitError

from ...display.printing import excerpt

# SymPy recurses over nested expressions, and Python's stack holds about 150 such levels.
MAX_NESTING = 60

OPENING = {"_OPEN", "_OPEN_INDEX", "_OPEN_SET"}
CLOSING = {"_CLOSE", "_CLOSE_INDEX", "_CLOSE_SET"}
CONNECTIVES = {"_AND", "_OR", "_IMPLIES", "_IFF"}
_OPERATORS = {"SIGN", "TIMES", "RELATION", "_POWER", "_NOT", *CONNECTIVES}
_SEPARATORS = {"_COMMA", "_BREAK", "_COLON"}
_JOINTS = _OPERATORS | _SEPARATORS
_ENDS_OF_TERMS = {"RELATION", *_SEPARATORS, *CONNECTIVES}


def quoted_line(source: str, number: int | None) -> str:
    return excerpt(source.split("\n")[max(number or 1, 1) - 1].strip())


def like(token: Token, kind: str, text: str) -> Token:
    return Token.new_borrow_pos(kind, text, token)


def _is_factor_after_number(tokens: Sequence[Token], index: int) -> bool:
    """The bar in 2|x|, but not that in x > 2|y > 3."""
    if tokens[index - 1].type != "NUMBER":
        return False
    for later in range(index + 1, len(tokens)):
        if tokens[later].type == "_OR" and "|" in tokens[later]:
            after = tokens[later + 1].type if later + 1 < len(tokens) else "_BREAK"
            return after in _JOINTS | CLOSING
        if tokens[later].type in _ENDS_OF_TERMS:
            break
    return False


def with_bars(tokens: Sequence[Token]) -> Iterator[Token]:
    """A bar opens |x| where an operand is due, and closes one that is open. Else it is Or."""
    open_bars, previous = [0], "_BREAK"
    for index, token in enumerate(tokens):
        if token.type != "_OR" or "|" not in token:
            if token.type in OPENING:
                open_bars.append(0)
            elif token.type in CLOSING and len(open_bars) > 1:
                open_bars.pop()
            if token != "\n" or previous not in _OPERATORS:
                previous = token.type
            yield token
        elif previous in _JOINTS | OPENING or (
            not open_bars[-1] and _is_factor_after_number(tokens, index)
        ):
            open_bars[-1], previous = open_bars[-1] + len(token), "_OPEN"
            yield from [like(token, "NAME", "Abs"), like(token, "_OPEN", "(")] * len(token)
        elif open_bars[-1] >= len(token):
            open_bars[-1], previous = open_bars[-1] - len(token), "_CLOSE"
            yield from [like(token, "_CLOSE", ")")] * len(token)
        else:
            previous = token.type
            yield token


def without_soft_breaks(tokens: Iterable[Token]) -> Iterator[Token]:
    """A line end inside brackets or after an operator separates nothing."""
    depth, powers, previous = 0, 0, ""
    for token in tokens:
        depth += (token.type in OPENING) - (token.type in CLOSING)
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


def _before_signs(tokens: list[Token], index: int) -> int:
    """The position of the last token before ``index`` that is not a sign; negative for none."""
    index -= 1
    while index >= 0 and tokens[index].type == "SIGN":
        index -= 1
    return index


def _ends_in_divisor(tokens: list[Token]) -> bool:
    if not tokens or tokens[-1].type != "NUMBER":
        return False
    index = _before_signs(tokens, len(tokens) - 1)
    return index >= 0 and tokens[index] == "/"


def _ends_in_fraction(tokens: list[Token]) -> bool:
    """Whether the divisor at the end is that of a plain fraction: 1/2, but not x^1/2 or a/1/2."""
    if len(tokens) < 3 or tokens[-2] != "/" or tokens[-3].type != "NUMBER":
        return False
    index = _before_signs(tokens, len(tokens) - 3)
    return index < 0 or tokens[index] not in ("/", "^", "**", "%", "mod")


def _ends_under_a_bar(tokens: list[Token]) -> bool:
    """Whether the last factor, which ends in a bracket, follows a division sign."""
    depth = 0
    for token in reversed(tokens):
        depth += (token.type in CLOSING) - (token.type in OPENING)
        if depth < 0 or (depth == 0 and token.type in _JOINTS - {"_POWER"}):
            return token in ("/", "%", "mod")
    return False


def with_products(source: str, tokens: Iterable[Token]) -> Iterator[Token]:
    """Read 1/2x as (1/2)*x and (a)(b) as (a)*(b). Refuse a/2x, which people read in two ways."""
    formula: list[Token] = []
    for token in tokens:
        if token.type in ("NAME", "_OPEN") and formula:
            is_bracket = formula[-1].type == "_CLOSE"
            if is_bracket or _ends_in_divisor(formula):
                if _ends_under_a_bar(formula) if is_bracket else not _ends_in_fraction(formula):
                    first = "(…)" if is_bracket else formula[-1]
                    factor = token if token.type == "NAME" else "(…)"
                    raise InputError(
                        f"line {token.line}, column {token.column}: /{first}{factor} is ambiguous "
                        f"in {quoted_line(source, token.line)}; "
                        f"write /({first}*{factor}) or /{first}*{factor}"
                    )
                formula.append(like(token, "TIMES", "*"))
                yield formula[-1]
        if token.type == "_BREAK":
            formula.clear()
        formula.append(token)
        yield token


def pieces_of_list(tokens: Sequence[Token]) -> tuple[list[list[Token]], list[Token]]:
    """The formulas of a list, which may stand in brackets, and the separators between them."""
    pieces: list[list[Token]] = [[]]
    cuts, depth = [], 0
    for token in tokens:
        depth += (token.type in OPENING) - (token.type in CLOSING)
        if depth == 0 and token.type in ("_COMMA", "_BREAK"):
            pieces.append([])
            cuts.append(token)
        else:
            pieces[-1].append(token)
    whole = [piece for piece in pieces if piece]
    if len(whole) == 1 and whole[0][0] in ("[", "{") and whole[0][-1] in ("]", "}"):
        return pieces_of_list(whole[0][1:-1])
    return pieces, cuts
