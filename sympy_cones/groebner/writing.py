"""Polynomials as text, leading term first. SymPy's printer is slow, and sorts otherwise."""

from collections.abc import Iterable, Sequence

from flint import fmpq

Term = tuple[Sequence[int], tuple[int, int]]  # exponents, and a numerator and denominator


def written(terms: Iterable[Term], names: Sequence[str], power: str = "**") -> str:
    words = []
    for monomial, (p, q) in terms:
        powers = zip(names, monomial, strict=True)
        factors = [name if e == 1 else f"{name}{power}{e}" for name, e in powers if e]
        if abs(p) != q or not factors:
            factors.insert(0, str(fmpq(abs(p), q)))
        words += ["-" if p < 0 else "+", "*".join(factors)]
    return words[0].strip("+") + " ".join(words[1:]) if words else "0"
