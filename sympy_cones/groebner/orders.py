"""The ``order`` and ``blocks`` arguments, as SymPy's order and as the engine's."""

from collections.abc import Sequence
from typing import Any

from sympy.polys.orderings import ProductOrder, grevlex, grlex, lex

from sympy_cones.parallel import InputError
from sympy_cones.symbolic.groebner import Block, Order

from ..display.printing import excerpt
from ..internals import Exponents

NAMES = {"lex": lex, "grlex": grlex, "grevlex": grevlex}


def _simple(order: Any) -> Any:
    if isinstance(order, str) and order in NAMES:
        return NAMES[order]
    if not isinstance(order, str) and order in NAMES.values():
        return order
    raise InputError(
        f"the order must be lex, grlex, grevlex or a product of those, not {excerpt(order)}"
    )


def read_order(order: Any, blocks: Sequence[Sequence[Any]] | None, gens: Sequence[Any]) -> Any:
    """SymPy's order. Blocks of lex would be plain lex, so by default they are grevlex inside."""
    if blocks is None:
        return order if isinstance(order, ProductOrder) else _simple(order)
    if isinstance(order, ProductOrder):
        raise InputError("give either blocks or a product order, not both")
    inside = grlex if _simple(order) == grlex else grevlex
    listed = [symbol for block in blocks for symbol in block]
    for symbol in (*gens, *listed):
        if symbol not in gens:
            raise InputError(f"{symbol} is in a block and not among the generators")
        if (count := listed.count(symbol)) != 1:
            raise InputError(f"{symbol} must be in one block, and is in {count}")
    return ProductOrder(*((inside, Exponents(map(gens.index, b))) for b in blocks if b))


def appended_block(order: Any, count: int, added: int) -> Any:
    """A product order on ``count`` generators, followed by grevlex on those added after them."""
    parts = [(inside, Exponents(select(tuple(range(count))))) for inside, select in order.args]
    return ProductOrder(*parts, (grevlex, Exponents(range(count, count + added))))


def engine_order(order: Any, count: int) -> tuple[Order, list[int]]:
    """The engine's order, and the positions of the generators as it lists them."""
    everything = tuple(range(count))
    parts = order.args if isinstance(order, ProductOrder) else [(order, tuple)]
    blocks: list[Block] = []
    positions: list[int] = []
    for inside, select in parts:
        try:
            chosen = list(select(everything))
        except (IndexError, TypeError):
            raise InputError(f"the product order does not fit {count} generators") from None
        positions += chosen
        if _simple(inside) == lex:
            blocks += [Block(1)] * len(chosen)
        elif chosen:
            blocks.append(Block(len(chosen), _simple(inside) == grevlex))
    if tuple(sorted(positions)) != everything:
        raise InputError("a product order must put each generator into one block")
    return tuple(blocks), positions
