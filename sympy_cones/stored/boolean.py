"""The stored form of a Boolean basis. A monomial is the bitset of its variables."""

from typing import Any

from ..boolean.basis import BooleanBasis
from . import Fields
from .plain import Codec, dump_options, load_options


def _dump(basis: BooleanBasis) -> Fields:
    return {
        "gens": basis.gens,
        "order": basis.order,
        "members": basis._members,
        "logic": basis._logic,
        "options": dump_options(basis._options),
    }


def _load(
    gens: tuple[Any, ...], order: str, members: list[list[int]], logic: bool, options: Fields
) -> BooleanBasis:
    return BooleanBasis(gens, order, members, logic, load_options(options))


CODECS = {"BooleanBasis": Codec(BooleanBasis, _dump, _load)}
