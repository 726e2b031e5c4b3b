"""msolve's format: the variables, the characteristic, then polynomials between commas."""

import re
from typing import Any

import sympy
from flint import fmpq

from sympy_cones.parallel import InputError, LimitError, warn

from ..display.printing import excerpt, text
from ..groebner.system import PolynomialSystem
from ..groebner.writing import written
from ..reading.numbers import parse_number, to_sympy
from ..reading.polynomials import PolynomialReader, read_modulus
from ..reading.symbols import sort_symbols, symbols_in
from ..reading.text.parsing import parse_list
from ..results.building import product, total
from .source import Source

# msolve refuses a larger characteristic, and silently wraps a larger degree.
MSOLVE_MODULUS, MSOLVE_DEGREE = 2**31 - 1, 2**16 - 1

_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_SPACED_SIGN = re.compile(r" ?([-+*/^]) ?")
_TERM = re.compile(r"([-+]?)(?:([0-9]+(?:/[1-9][0-9]*)?)(?:\*(?=\w)|$))?(.*)")
_POWER = re.compile(r"(\w+)(?:\^([1-9][0-9]{0,4}))?")


def _variables(source: Source, number: int, line: str) -> list[str]:
    names = [name.strip() for name in line.strip().removesuffix(",").split(",")]
    for i, name in enumerate(names):
        if not _NAME.fullmatch(name):
            raise source.error(number, f"expected the variables' names, found {excerpt(name)}")
        if name in names[:i]:
            raise source.error(number, f"the variable {name} is listed twice")
    return names


def _modulus(source: Source, number: int, line: str) -> int | None:
    if not re.fullmatch(r"\s*[0-9]+\s*", line):
        raise source.error(number, f"expected the characteristic, found {excerpt(line.strip())}")
    characteristic = source.number(number, line.strip())
    try:
        return read_modulus(characteristic) if characteristic else None
    except (InputError, LimitError) as error:
        raise type(error)(f"{source.where(number)}: {error}") from None


def _pieces(source: Source, lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Each polynomial's first line and its text. One may wrap, beside an operator."""
    pieces: list[tuple[int, list[str]]] = []
    is_open = False
    for number, line in lines:
        for k, part in enumerate(map(str.strip, line.split(","))):
            is_open = is_open and k == 0
            if not part:
                continue
            if not is_open:
                pieces.append((number, []))
            elif part[0] not in "+-*/^)" and pieces[-1][1][-1][-1] not in "+-*/^(":
                raise source.error(number, "a comma is missing before this line")
            pieces[-1][1].append(part)
            is_open = True
    return [(number, " ".join(parts)) for number, parts in pieces]


def _expanded(piece: str, powers: dict[str, Any]) -> Any:
    """A plain sum of terms, or None. ``powers`` starts as the variables by name, and grows.

    Large files are of this form, and the grammar takes several times as long over them.
    """
    terms = []
    for written_term in re.split(r"(?<!^)(?=[-+])", _SPACED_SIGN.sub(r"\1", piece)):
        if not (term := _TERM.fullmatch(written_term)) or not (term[2] or term[3]):
            return None
        factors = [to_sympy(parse_number(term[1] + (term[2] or "1")))]
        for word in term[3].split("*") if term[3] else ():
            if word not in powers:
                if not (power := _POWER.fullmatch(word)) or power[1] not in powers:
                    return None
                powers[word] = powers[power[1]] ** int(power[2])
            factors.append(powers[word])
        terms.append(product(factors))
    return total(terms)


def parse(source: Source) -> PolynomialSystem:
    lines = [(number, line) for number, line in source.lines() if line.lstrip()[0] != "#"]
    if len(lines) < 2:
        raise source.error(None, "expected a line of variables and one with the characteristic")
    gens = [sympy.Symbol(name) for name in _variables(source, *lines[0])]
    modulus = _modulus(source, *lines[1])
    reader, polys = PolynomialReader(gens), []
    powers = {symbol.name: symbol for symbol in gens}
    for number, piece in _pieces(source, lines[2:]):
        if (plain := _expanded(piece, powers)) is not None:
            polys.append(plain)
            continue
        try:
            items = parse_list(piece, gens)
            if len(items) != 1 or not isinstance(items[0], sympy.Expr):
                raise InputError(f"{excerpt(piece)} is not a polynomial")
            reader.read(items[0])
        except (InputError, LimitError) as error:
            message = re.sub(r"^line 1(, column \d+)?: ", "", str(error))
            raise type(error)(f"{source.where(number)}: {message}") from None
        polys.append(items[0])
    if not polys:
        raise source.error(None, "there are no polynomials")
    return PolynomialSystem(polys, gens, modulus)


def _coefficient(number: fmpq, modulus: int | None) -> tuple[int, int]:
    """Modulo a prime, msolve misreads fractions and integers that are longer than a word."""
    p, q = int(number.p), int(number.q)
    if modulus is None or (q == 1 and abs(p) < modulus):
        return p, q
    if q % modulus == 0:
        raise InputError(f"the coefficient {excerpt(number)} is not in GF({text(modulus)})")
    return p * pow(q, -1, modulus) % modulus, 1


def _listed_system(polys: Any) -> PolynomialSystem:
    """A Poly over a finite field brings its modulus."""
    moduli = {p.domain.characteristic() for p in polys if isinstance(p, sympy.Poly)} - {0}
    if len(moduli) > 1:
        raise InputError(f"the polynomials have different moduli, {excerpt(sorted(moduli))}")
    gens = sort_symbols(set().union(*map(symbols_in, polys)))
    return PolynomialSystem(polys, gens, moduli.pop() if moduli else None)


def render(system: Any, extension: str) -> str:
    if isinstance(system, sympy.GroebnerBasis):
        system = PolynomialSystem(system.exprs, system.gens, system.domain.characteristic() or None)
    elif isinstance(system, list | tuple):
        system = _listed_system(system)
    if not isinstance(system, PolynomialSystem):
        raise InputError(f"{extension} holds polynomials, not a {type(system).__name__}")
    names = list(map(str, system.gens))
    for name in names or [""]:
        if (
            not _NAME.fullmatch(name)
            or names.count(name) > 1
            or name in ("and", "or", "not", "mod")
        ):
            raise InputError(f"{extension} needs variables with distinct plain names, not {name!r}")
    reader, lines = PolynomialReader(system.gens), []
    degree = 0
    for polynomial in system.polys or [0]:
        given = sorted(reader.read(polynomial).items(), reverse=True)
        terms = [(m, c) for m, number in given if (c := _coefficient(number, system.modulus))[0]]
        degree = max([degree, *(sum(m) for m, _ in terms)])
        lines.append(written(terms, names, "^"))
    if (system.modulus or 0) > MSOLVE_MODULUS:
        warn("msolve will refuse this file: its characteristic must be below 2^31")
    if degree > MSOLVE_DEGREE:
        warn(f"msolve will misread this file: it holds degrees up to {MSOLVE_DEGREE:,} only")
    body = ",\n".join(lines).replace(" ", "")
    return f"{','.join(names)}\n{text(system.modulus or 0)}\n{body}\n"
