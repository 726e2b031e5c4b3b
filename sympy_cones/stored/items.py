"""The stored form of ``Items``."""

from collections.abc import Sequence
from typing import Any

from ..results.items import Items
from .plain import Codec, dump_expressions, load_expression


def _load(items: Sequence[Any]) -> Items:
    return Items(len(items), lambda index: load_expression(items[index]))


CODECS = {"Items": Codec(Items, lambda items: {"items": dump_expressions(items)}, _load)}
