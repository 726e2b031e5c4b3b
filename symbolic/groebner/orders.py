"""Monomial orders: sequences of graded blocks of consecutive variables."""

from collections.abc import Iterable
from typing import NamedTuple

Monomial = tuple[int, ...]


class Block(NamedTuple):
    """Compared by degree, and then as in grevlex if ``reverse``, else as in grlex."""

    size: int
    reverse: bool = True


Order = tuple[Block, ...]


def lex(variables: int) -> Order:
    return (Block(1),) * variables


def grevlex(variables: int) -> Order:
    return (Block(variables),)


def is_lex(order: Order) -> bool:
    return all(block.size == 1 for block in order)


def sort_key(order: Order, monomial: Monomial) -> list[int]:
    key, start = [], 0
    for size, reverse in order:
        part = monomial[start : start + size]
        key.append(sum(part))
        key += [-e for e in part[::-1]] if reverse else part
        start += size
    return key


def leading(order: Order, monomials: Iterable[Monomial]) -> Monomial:
    if is_lex(order):
        return max(monomials)
    return max(monomials, key=lambda monomial: sort_key(order, monomial))


def shifted(monomial: Monomial, variable: int, by: int = 1) -> Monomial:
    return (*monomial[:variable], monomial[variable] + by, *monomial[variable + 1 :])
