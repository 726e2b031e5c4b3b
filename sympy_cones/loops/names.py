"""The identifiers that are valid in both C and Python."""

import keyword

_C_WORDS = """alignas alignof asm auto bool break case char const constexpr continue default defined
do double else enum extern false float for goto if inline int long nullptr register restrict return
short signed sizeof static static_assert struct switch thread_local true typedef typeof union
unsigned void volatile while main linux unix i386 errno assert stdin stdout stderr NULL EOF"""
_OWN_WORDS = "range min max visit loop_floor loop_ceil loop_mod loop_min loop_max"
RESERVED = frozenset([*keyword.kwlist, *_C_WORDS.split(), *_OWN_WORDS.split()])


def is_free_name(name: str) -> bool:
    return name.isidentifier() and name.isascii() and name[0] != "_" and name not in RESERVED
