"""Other spellings of the same mathematics: Unicode, LaTeX, and the words of our own output.

They are rewritten in plain notation before the grammar sees them. Lines keep their numbers.
"""

import re
import unicodedata
from typing import Any

from sympy_cones.parallel import InputError

_COMMENT = re.compile(r"(?<!\\)#.*")
# An extension, a root, or a word beside a slash. x/a-1 is a formula, and 2.e3 a number.
_PATH = re.compile(
    r"(?=[\w~.:/\\-]+$)(?:.*[^\W\d][\w-]*\.[^\W\d]\w*|(?:\.{0,2}|~|\w:)[/\\].*"
    r"|(?=.*[A-Za-z]{3})(?!.*-[\d/]+$).*[/\\](?:[^\W\d][\w-]*)?)"
)
# Parameters and an arrow; or braces that start with a tuple or a colon. {x[1] >= 0} is a list.
_ISL = re.compile(
    r"\s*(?:IntegerSet\(.|\[[^\]]*\]\s*->|"
    r"\{\s*(?:[:\[]|\}\s*$|rat\s*:|\w+\s*\[[^\]]*\]+\s*(?:[:;}]|->|$)))"
)

_SIGNS = str.maketrans(
    {
        mark: plain
        for plain, marks in {
            "-": "−–—‐‑‒﹣",
            "*": "·×⋅∗∙•",
            "/": "÷⁄∕",
            "≤": "≦⩽",
            "≥": "≧⩾",
            "|": "∣",
            "'": "′",
            "": "\u200b\u200c\u200d\u2060\u2061\ufeff",
            " floor(": "⌊",
            " ceiling(": "⌈",
            ")": "⌋⌉",
            "¬∃": "∄",
            "Integers": "ℤ",
            "Reals": "ℝ",
        }.items()
        for mark in marks
    }
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_POWER = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_ROOT = re.compile(
    r"(?P<before>[^\W\d]\w*)?(?P<sign>[√∛])\s*(?P<under>[0-9.]+|[^\W\d]\w*(?![\w(]))?"
)
_SET = re.compile(r"∈\s*(?:([\[(])([^\[\],]+),([^\[\](),]+)([\])])|\{([^{}]*)\})")

_COMMANDS = {
    name: plain
    for plain, names in {
        "<=": "le leq leqq leqslant",
        ">=": "ge geq geqq geqslant",
        "<": "lt",
        ">": "gt",
        "!=": "ne neq",
        "*": "cdot times ast",
        "/": "div",
        "∞": "infty",
        "∧": "land wedge",
        "∨": "lor vee",
        "¬": "lnot neg",
        "⇒": "implies Rightarrow Longrightarrow rightarrow longrightarrow to",
        "⇔": "iff Leftrightarrow Longleftrightarrow leftrightarrow longleftrightarrow",
        "∀": "forall",
        "∃": "exists",
        "¬∃": "nexists",
        ":": "colon",
        "∈": "in",
        "⌊": "lfloor",
        "⌋": "rfloor",
        "⌈": "lceil",
        "⌉": "rceil",
        "|": "lvert rvert vert",
        " mod ": "bmod",
        "…": "ldots dots cdots",
        " ": "left right big Big bigl bigr displaystyle",
    }.items()
    for name in names.split()
}
_COMMAND = re.compile(r"\\([A-Za-z]+|.)")
_LAYOUT = re.compile(r"\$|\\[\[\]()]|\\(?:begin|end)\{\w+\*?\}(?:\{[lcr]+\})?")
# Wide spaces and columns. Beside a sign they only align; elsewhere they end a formula.
_GAP = re.compile(r"(?:\s*(?:\\q?quad\b|(?<!&)&(?!&)))+[ \t]*")
_GAP_MARK = "\0"
_JOINT = r"[-+*/<>=,;:(∧∨∈⇒⇔]|\b(?:and|or|if)\b"
_ALIGNING = re.compile(rf"({_JOINT})\s*\0|\0(?=\s*(?:[+*/<>=!,;:)∧∨∈⇒⇔]|(?:and|or)\b))")
_SIGN_AFTER_GAP = re.compile(r"(?:^|(?<=[;\n,\0]))([^<>=;\n,\0]*)\0(?=\s*-)")
_NAMED = re.compile(
    r"(?:var)?(?:alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi|rho"
    r"|sigma|tau|upsilon|phi|chi|psi|omega)|ell|hbar|(?:arc)?(?:sin|cos|tan|cot|sec|csc)h?"
    r"|exp|log|ln|min|max|mod",
    re.IGNORECASE,
)
_SET_BUILDER = re.compile(r"\\left\\\{\\left\((.*?)\\right\) \\;\\middle\|\\;(.*)\\right\\\}")
_GROUP = r"\{([^{}]*)\}"
# Innermost braces first. What comes out has none.
_GROUPS = [
    (re.compile(pattern), plain)
    for pattern, plain in [
        (r"\\mathbb\s*\{Z\}", "ℤ"),
        (r"\\mathbb\s*\{R\}", "ℝ"),
        (r"\\mathbb\s*\{N\}", "ℕ"),
        (rf"\\(?:text|mathrm|mathit|mathtt|operatorname)\s*{_GROUP}", r" \1"),
        (r"(\\[dt]?frac|\\sqrt)\s*(\d|(?<=\s)[A-Za-z])", r"\1{\2}"),
        (rf"(\\[dt]?frac\s*{_GROUP})\s*(\w)", r"\1{\3}"),
        (r"(?<![\w.^])(\d+)\s*\\[dt]?frac\s*\{(\d+)\}\s*\{(\d+)\}", r"(\1+\2/\3)"),
        (rf"\\sqrt\s*\[(\d+)\]\s*{_GROUP}", r" (\2)^(1/\1)"),
        (rf"\\[dt]?frac\s*{_GROUP}\s*{_GROUP}", r" ((\1)/(\2))"),
        (rf"\\sqrt\s*{_GROUP}", r" sqrt(\1)"),
        (rf"\^\s*{_GROUP}", r"^(\1)"),
        (r"(?<=\w)_\{\s*(\w+)\s*\}", r"_\1"),
        (rf"(?<=\w)_{_GROUP}", r"[\1]"),
        (r"(?<=\|)\{([^{}]*)\}(?=\s*(?:\\right)?\|)", r"\1"),
        (r"(?<!\\)\{(\s*\\left(?:\(|\\lfloor)[^{}]*)\}", r"\1"),
        (r"(\\l(?:floor|ceil))\s*\{([^{}]*)\}", r"\1 \2"),
    ]
]
# In LaTeX, factors stand side by side.
_SIDE_BY_SIDE = re.compile(
    r"(?<![\w.])(?!(?:if|and|or|not|mod)\b)([^\W\d]\w*)[ \t]+(?=(?!(?:and|or|mod)\b)[^\W\d])"
)

# Each is a word only where no symbol of that name could stand.
_AFTER_OPERAND = r"(?<=[\w)\]}|])(?<!\band)(?<!\bor)(?<!\bnot)[ \t]+"
_BEFORE_NAME = r"\b(?=[ \t]+(?!(?:and|or|mod)\b)[\w\\]|[ \t]*\})"
_HAS_WORDS = re.compile(r"(?i:for|exist)|implies|iff|[∀∃∄]|\bin\b|/\\|\\/")
_WORDS = [
    (re.compile(pattern), plain)
    for pattern, plain in [
        (r"/\\(?=[\s(\[~])", "∧"),
        (r"(?<!\\)\\/", "∨"),
        (rf"{_AFTER_OPERAND}implies\b", " ⇒ "),
        (rf"{_AFTER_OPERAND}iff\b", " ⇔ "),
        (rf"(?<![\w\\])(?i:for ?all|for every|for each){_BEFORE_NAME}", "∀"),
        (rf"(?<![\w\\])(?i:there exists?|exists|for some){_BEFORE_NAME}", "∃"),
        (r"(?<=[\w)\]}|\s])(?:\bsuch that\b|\bs\.t\.)", ":"),
        (r"([∀∃∄][\w \t,]+)\.(?=\s)", r"\1:"),
        (rf"{_AFTER_OPERAND}in[ \t]+(?=[\[({{ℝℤ]|(?:R|Z|Reals|Integers|Naturals0?)\b)", " ∈ "),
        (r"∈ ?R\b", "∈ ℝ"),
        (r"∈ ?Z\b", "∈ ℤ"),
    ]
]

_PRINTED = [
    (re.compile(pattern, re.MULTILINE), plain)
    for pattern, plain in [
        (r"^[ \t]*if[ \t]+(?=[\w(~]|-\w)", ""),
        (r"^[ \t]*(?:no solution|empty)[ \t]*$", "False"),
        (r"^[ \t]*(?:always true|everything)[ \t]*$", "True"),
        (r"^[ \t]*(\S+) is free[ \t]*$", r"\1 = \1"),
    ]
]


def from_islpy(given: Any) -> Any:
    """A set or a map of that library as its text. Anything else stays."""
    return str(given) if str(type(given).__module__).startswith("islpy") else given


def is_isl(given: object) -> bool:
    return isinstance(given, str) and "{" in given and bool(_ISL.match(_COMMENT.sub("", given)))


def looks_like_path(text: str) -> bool:
    is_latex = any(name in _COMMANDS for name in _COMMAND.findall(text[:4096]))
    return len(text) < 4096 and not is_latex and bool(_PATH.fullmatch(text))


def _command(match: re.Match[str]) -> str:
    """Greek letters and functions are known by their names."""
    name = match[1]
    if name.isalpha():
        if name not in _COMMANDS and not _NAMED.fullmatch(name):
            raise InputError(f"LaTeX's \\{name} is not understood here")
        return _COMMANDS.get(name, f" {name}")
    return {"\\": ";", "{": "{", "}": "}", "_": "_"}.get(name, " " if name in " ,;:!" else match[0])


def _from_latex(text: str) -> str:
    text, before = _LAYOUT.sub(" ", _SET_BUILDER.sub(r"Polyhedron([\2], [\1])", text)), ""
    while text != before:
        before = text
        for pattern, plain in _GROUPS:
            text = pattern.sub(plain, text)
    text = re.sub(r"\\(left|right)\s*\.", " ", text)
    text = _ALIGNING.sub(r"\1 ", _COMMAND.sub(_command, _GAP.sub(_GAP_MARK, text)))
    while (joined := _SIGN_AFTER_GAP.sub(r"\1 ", text)) != text:  # no relation stands before it
        text = joined
    return _SIDE_BY_SIDE.sub(r"\1*", text.replace(_GAP_MARK, ";"))


def _letter(mark: str) -> str:
    """Full-width signs, and the italic letters of typeset formulas."""
    is_variant = unicodedata.decomposition(mark).startswith(("<font>", "<wide>"))
    return unicodedata.normalize("NFKC", mark) if is_variant and mark > "\uff00" else mark


def _root(match: re.Match[str]) -> str:
    before = f"{match['before']}*" if match["before"] else ""
    if match["before"] in ("and", "or", "not", "mod"):
        before = f"{match['before']} "
    name = "sqrt" if match["sign"] == "√" else "cbrt"
    return before + name + (f"({match['under']})" if match["under"] else "")


def _set(match: re.Match[str]) -> str:
    if match[5] is not None:
        return f"∈ FiniteSet({match[5]})"
    return f"∈ Interval({match[2]},{match[3]},{match[1] == '('},{match[4] == ')'})"


def _from_unicode(text: str) -> str:
    if "ℕ" in text:
        raise InputError("ℕ may start at 0 or at 1: write Naturals0 or Naturals")
    text = text.translate({ord(mark): _letter(mark) for mark in set(text)}).translate(_SIGNS)
    text = _POWER.sub(lambda match: f"^({match[0].translate(_RAISED)})", text)
    if "√" in text or "∛" in text:
        text = _ROOT.sub(_root, text)
    return _SET.sub(_set, text)


def plain_spelling(source: str) -> str:
    text = _COMMENT.sub("", source) if "#" in source else source
    for pattern, plain in _WORDS if _HAS_WORDS.search(text) else ():
        text = pattern.sub(plain, text)
    if "\\" in text or "_{" in text or "^{" in text or text.lstrip().startswith("$"):
        text = _from_latex(text)
    if not text.isascii():
        text = _from_unicode(text)
    if at := re.search(r"…|\.\.\.", text):
        raise InputError(
            f"line {text.count(chr(10), 0, at.start()) + 1}: dots stand for something left out; "
            "if this is a printed result, pass the result itself"
        )
    for pattern, plain in _PRINTED:
        text = pattern.sub(plain, text)
    return text
