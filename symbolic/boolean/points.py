"""Solutions by search, their number, and the basis of a few of them."""

import heapq
from collections.abc import Generator, Iterator, Sequence

from sympy_cones.parallel import Job

from .ring import Order, Polynomial, summed, support, variables_of

Cube = tuple[int, int]  # the variables that are 1, and those that are 0; the others are free


def _propagated(
    system: list[Polynomial], ones: int, zeros: int
) -> tuple[list[Polynomial], Cube] | None:
    """What is left of the equations once all the values that they force are put in."""
    changed = True
    while changed:
        changed, rest, fixed = False, [], ones | zeros
        for polynomial in system:
            if support(polynomial) & fixed:
                polynomial = summed([m & ~ones for m in polynomial if not m & zeros])
            if len(polynomial) > 2 or (len(polynomial) == 2 and 0 not in polynomial):
                rest.append(polynomial)
            elif polynomial:
                monomial = max(polynomial)
                if not monomial:
                    return None
                if len(polynomial) == 1 and monomial & (monomial - 1):
                    rest.append(polynomial)
                    continue
                ones, zeros = (
                    (ones | monomial, zeros) if 0 in polynomial else (ones, zeros | monomial)
                )
                changed, fixed = True, ones | zeros
        system = rest
    return system, (ones, zeros)


def cubes(job: Job, system: Sequence[Polynomial]) -> Iterator[Cube | None]:
    """Disjoint cubes that make up the solutions, with a None for each other node of the search."""
    pending = [(list(system), 0, 0)]
    while pending:
        job.check()
        found = _propagated(*pending.pop())
        if found is None or found[0]:
            yield None
        if found is not None:
            rest, (ones, zeros) = found
            if not rest:
                yield ones, zeros
                continue
            # An equation that 0 does not solve needs one of its variables, so it narrows most.
            urgent = [p for p in rest if 0 in p] or rest
            x = 1 << support(min(urgent, key=len)).bit_length() - 1
            pending += [(rest, ones | x, zeros), (rest, ones, zeros | x)]


def points_in(cube: Cube, variables: int) -> Iterator[int]:
    ones, zeros = cube
    free, part = variables & ~ones & ~zeros, 0
    while True:
        yield ones | part
        if not (part := (part - free) & free):
            return


def basis_of_points(
    order: Order, points: Sequence[int], variables: int
) -> Generator[None, None, list[list[int]]]:
    """After Buchberger and Möller: a monomial is its values, and each dependence a member."""
    size = len(points)
    columns = {
        x: sum(1 << k for k, p in enumerate(points) if p & x) for x in variables_of(variables)
    }
    standard: dict[int, int] = {}  # with their values
    numbered: list[int] = []
    # By highest bit: values, and the standard monomials that they are the sum of.
    echelon: dict[int, tuple[int, int]] = {}
    basis, candidates = [], [(order.key(0), 0, (1 << size) - 1)]
    while candidates:
        _, monomial, values = heapq.heappop(candidates)
        if any(monomial ^ x not in standard for x in variables_of(monomial)):
            continue
        rest, used = values, 0
        while row := echelon.get(rest.bit_length()):
            rest, used = rest ^ row[0], used ^ row[1]
        if rest:
            echelon[rest.bit_length()] = rest, used | 1 << len(numbered)
            standard[monomial] = values
            numbered.append(monomial)
            for x, column in columns.items():
                if x > monomial:
                    heapq.heappush(
                        candidates, (order.key(monomial | x), monomial | x, values & column)
                    )
        else:
            tail = (numbered[bit.bit_length() - 1] for bit in reversed(variables_of(used)))
            basis.append([monomial, *tail])
        yield
    return basis


def count_avoiding(job: Job, leads: Sequence[int], size: int) -> int:
    """The monomials in ``size`` variables that no lead divides: one for each solution."""
    # A value is the count among the variables that the leads have.
    known: dict[frozenset[int], int] = {frozenset(): 1}

    def spare(part: frozenset[int], among: int) -> int:
        return known[part] << among - support(part).bit_count() if 0 not in part else 0

    whole = frozenset(leads)
    pending = [whole]
    while pending:
        job.check()
        if (current := pending[-1]) in known or 0 in current:
            pending.pop()
            continue
        variables = support(current)
        x = 1 << variables.bit_length() - 1
        without = frozenset(m for m in current if not m & x)
        shortened = {m ^ x for m in current if m & x}
        with_x = frozenset([*shortened, *(m for m in without if all(s & ~m for s in shortened))])
        if missing := [part for part in (without, with_x) if part not in known and 0 not in part]:
            pending += missing
        else:
            known[current] = sum(
                spare(part, variables.bit_count() - 1) for part in (without, with_x)
            )
    return spare(whole, size)
