"""A monomial is the bitset of its variables, and a polynomial a collection of distinct ones."""

from collections.abc import Collection, Iterable
from functools import reduce
from operator import or_
from typing import Literal

from sympy_cones.parallel import LimitError

Polynomial = Collection[int]
OrderName = Literal["lex", "grlex", "grevlex"]

# A disjunction of n variables has 2ⁿ terms.
MAX_PRODUCT_TERMS = 1 << 22


def summed(monomials: Iterable[int]) -> set[int]:
    total: set[int] = set()
    for monomial in monomials:
        if monomial in total:
            total.remove(monomial)
        else:
            total.add(monomial)
    return total


def product(first: Polynomial, second: Polynomial) -> set[int]:
    if len(first) * len(second) > MAX_PRODUCT_TERMS:
        raise LimitError(
            f"a formula has over {MAX_PRODUCT_TERMS:,} terms as a polynomial; name its parts by "
            "new variables"
        )
    return summed(a | b for a in first for b in second)


def support(polynomial: Polynomial) -> int:
    return reduce(or_, polynomial, 0)


def variables_of(monomial: int) -> list[int]:
    """As monomials, lowest bit first."""
    found = []
    while monomial:
        found.append(monomial & -monomial)
        monomial &= monomial - 1
    return found


class Order:
    """Ranks monomials by an integer key. For lex and grlex the greatest variable has the highest
    bit; for grevlex the lowest, so that within a degree the smaller bitset is the greater.
    """

    def __init__(self, name: OrderName, size: int) -> None:
        self.name, self.size = name, size
        self.words = (size + 63) // 64
        self.graded, self.flip = (
            name != "lex",
            (1 << 64 * self.words) - 1 if name == "grevlex" else 0,
        )

    def bit(self, position: int) -> int:
        """The variable at this position, counted from the greatest."""
        return 1 << (position if self.flip else self.size - 1 - position)

    def key(self, monomial: int) -> int:
        return (monomial.bit_count() << 64 * self.words) * self.graded | monomial ^ self.flip
