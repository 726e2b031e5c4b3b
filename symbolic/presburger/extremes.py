"""The lexicographic minimum over a union, piece by piece of its parameters."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

from sympy_cones.parallel import Job

from .affine import Affine, Rule, nonnegative, substituted, variable, zero
from .algebra import Union, coalesced, difference, outside
from .deciding import Piece, is_feasible, mask_of, variables_in
from .lattices import Ratio, in_lattice, with_floors_named
from .optimum import TooManyCuts, least_points
from .ranges import narrowest

# Each cut nests the floors deeper. After so many, a parameter with few values takes each in turn.
FEW_CUTS, FEW_VALUES = 12, 16

Value = tuple[Ratio | None, ...]  # it ends with None at a variable that has no lower limit
Branch = tuple[Piece, Value]


def _is_endless(job: Job, piece: Piece, x: int, unknowns: Sequence[int]) -> bool:
    """Whether x falls along a direction in which the piece goes on."""
    rules = with_floors_named(piece, unknowns)[0]
    cone = [rule.like(rule - rule.constant) for rule in rules]
    return is_feasible(job, cone, [nonnegative(-1 - variable(x))])


def _least_number(job: Job, piece: Piece, x: int, unknowns: Sequence[int]) -> int | None:
    """By bisection, on a piece that has points and no parameters."""
    for rule in piece:
        if rule.is_equation and rule.terms == {x: 1}:
            return -rule.constant

    def reaches(value: int) -> bool:
        return is_feasible(job, piece, (nonnegative(Affine(value, {x: -1})),))

    low, high = -1, 0  # the least value is above the first, and at most the second
    while not reaches(high):
        low, high = high, 2 * high + 1
    while high <= 0 and reaches(low):
        low, high = 2 * low, low
        if low == -4 and _is_endless(job, piece, x, unknowns):
            return None
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if reaches(middle) else (middle, high)
    return high


def _numbers(job: Job, piece: Piece, wanted: Sequence[int], unknowns: Sequence[int]) -> Value:
    found: list[Ratio | None] = []
    for x in wanted:
        if (value := _least_number(job, piece, x, unknowns)) is None:
            return (*found, None)
        found.append(Ratio(Affine(value), 1))
        piece = tuple(substituted(piece, {x: Affine(value)}))
    return tuple(found)


def _minima(job: Job, piece: Piece, wanted: Sequence[int], unknowns: Sequence[int]) -> list[Branch]:
    """Disjoint pieces of the parameters. The wanted variables are the first unknowns."""
    mask = sum(1 << x for x in unknowns)
    own = tuple([rule for rule in piece if rule.mask & mask])
    if not (parameters := variables_in(mask_of(own) & ~mask)):
        context = tuple([rule for rule in piece if not rule.mask & mask])
        return [(context, _numbers(job, own, wanted, unknowns))] if is_feasible(job, piece) else []
    if (lattice := in_lattice(*with_floors_named(piece, unknowns))) is None:
        return []

    def solved(most_cuts: float) -> list[Branch]:
        points = least_points(job, lattice.rules, lattice.free, most_cuts)
        return [(context, tuple(lattice.values(point, wanted))) for context, point in points]

    with suppress(TooManyCuts):
        return solved(FEW_CUTS)
    if (narrow := narrowest(piece, parameters, FEW_VALUES)) is None:
        return solved(math.inf)
    x, values = narrow
    slices = ((*substituted(piece, {x: Affine(k)}), zero(Affine(-k, {x: 1}))) for k in values)
    return [branch for own in slices for branch in _minima(job, own, wanted, unknowns)]


def _lesser(first: Value, second: Value) -> Iterator[tuple[list[Rule], Value]]:
    """Disjoint conditions, each with the lesser value under it."""
    ties: list[Rule] = []
    for k, (a, b) in enumerate(zip(first, second, strict=False), 1):
        if a is None or b is None:
            yield ties, first if a is None else second
            return
        gap = b.above * a.below - a.above * b.below
        yield [*ties, nonnegative(-gap - 1)], second
        yield [*ties, nonnegative(gap - (k < len(first)))], first
        ties.append(zero(gap))
    if not first:
        yield ties, first


def _with_branch(job: Job, branches: list[Branch], new: Branch) -> list[Branch]:
    found, (piece, value) = list[Branch](), new
    for own, old in branches:
        if not is_feasible(job, own, piece):
            found.append((own, old))
            continue
        cases = (((*own, *piece, *rules), least) for rules, least in _lesser(old, value))
        shared = [case for case in cases if is_feasible(job, case[0])]
        if all(least is old for _, least in shared):
            found.append((own, old))
        else:
            found += [*shared, *((part, old) for part in outside(job, own, piece))]
    return found + [(part, value) for part in difference(job, [piece], [b[0] for b in branches])]


def _joined(job: Job, branches: list[Branch]) -> dict[Value, Union]:
    unions: dict[Value, Union] = {}
    for piece, value in branches:
        unions.setdefault(value, []).append(piece)
    return {value: coalesced(job, union) for value, union in unions.items()}


def least(
    job: Job, pieces: Union, wanted: Sequence[int], unknowns: Sequence[int]
) -> dict[Value, Union]:
    """Each value of the lexicographic minimum of some unknowns, and the parameters that give it."""
    unions: dict[Value, Union] = {}
    order = list(dict.fromkeys([*wanted, *unknowns]))
    for piece in pieces:
        branches = [(own, value) for value, union in unions.items() for own in union]
        new = _minima(job, piece, wanted, order)
        for branch in new if branches else ():
            branches = _with_branch(job, branches, branch)
        unions = _joined(job, branches or new)
    return unions
