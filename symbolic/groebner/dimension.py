"""The dimension of an ideal, read from the leading monomials of a basis in any order."""

from collections.abc import Callable, Iterable

from .orders import Monomial


def _bits(mask: int) -> list[int]:
    return [1 << k for k in range(mask.bit_length()) if mask >> k & 1]


def _disjoint(supports: list[int]) -> int:
    """So many variables at least are needed to meet them all."""
    used = count = 0
    for support in supports:
        if not support & used:
            used, count = used | support, count + 1
    return count


def linked(supports: list[int]) -> list[list[int]]:
    """Groups that share no variable."""
    groups: dict[int, list[int]] = {}
    for support in supports:
        members, whole = [support], support
        for key in [key for key in groups if key & support]:
            members += groups.pop(key)
            whole |= key
        groups[whole] = members
    return list(groups.values())


def _least_cover(supports: list[int], check: Callable[[], None]) -> int:
    """The fewest variables that meet every support, by branch and bound."""
    best, pending = None, [(0, supports)]
    while pending:
        check()
        chosen, left = pending.pop()
        left.sort(key=int.bit_count)
        if best is not None and chosen.bit_count() + _disjoint(left) >= best.bit_count():
            continue
        if not left:
            best = chosen
        elif left[0]:
            bit = max(_bits(left[0]), key=lambda bit: sum(1 for s in left if s & bit))
            pending.append((chosen, [s & ~bit for s in left]))
            pending.append((chosen | bit, [s for s in left if not s & bit]))
    assert best is not None
    return best


def free_variables(leads: Iterable[Monomial], count: int, check: Callable[[], None]) -> list[int]:
    """A largest set of variables that hold no lead among themselves. No lead may be 1."""
    supports = {sum(1 << k for k, e in enumerate(lead) if e) for lead in leads}
    bound = sum(_least_cover(group, check) for group in linked(sorted(supports)))
    return [k for k in range(count) if not bound >> k & 1]
