"""Which tasks can run one after the other, for equal values of the outer loops."""

from collections.abc import Sequence

from sympy_cones.parallel import Job

from ..presburger.affine import Affine, nonnegative, substituted
from ..presburger.deciding import Rules, is_feasible
from .tasks import Task


def _may_precede(job: Job, a: Task, b: Task, levels: Sequence[int], known: Rules) -> bool:
    """Whether an instance of a can come before one of b, or be the same. It errs on yes."""
    other = levels[-1] + 1
    for x in levels:
        left, right = a.at.get(x), b.at.get(x)
        if not (left and right):
            continue
        if left[0].is_equation and right[0].is_equation and left[0].terms == right[0].terms:
            if left[0].constant != right[0].constant:
                return left[0].constant > right[0].constant
            continue
        outer = [*a.before(x + 1), *b.before(x), *known]
        later = nonnegative(Affine(-1, {other: 1, x: -1}))
        if is_feasible(job, outer, substituted(right, {x: other}), (later,)):
            return True
        if not is_feasible(job, outer, right):
            return False
    return True


def in_sequence(
    job: Job, tasks: Sequence[Task], levels: Sequence[int], known: Rules
) -> list[list[Task]]:
    """Groups such that each ends before the next begins."""
    x = levels[0]
    classes: dict[frozenset[object], list[Task]] = {}
    for task in tasks:
        classes.setdefault(frozenset(task.at[x]), []).append(task)
    groups = list(classes.values())
    if len(groups) == 1:
        return groups
    fixed = [own for group in groups if (own := group[0].equation(x))]
    if len(fixed) == len(groups) and all(own.terms == fixed[0].terms for own in fixed):
        return sorted(groups, key=lambda group: -group[0].at[x][0].constant)
    # Tasks at one value of x may have others between them. Those with the same range share it.
    groups = [p for g in groups for p in ([[t] for t in g] if g[0].equation(x) else [g])]
    reach = [1 << i for i in range(len(groups))]
    for i, first in enumerate(groups):
        for j, second in enumerate(groups):
            if not reach[i] >> j & 1 and any(
                _may_precede(job, a, b, levels, known) for a in first for b in second
            ):
                reach = [own | reach[j] if own >> i & 1 else own for own in reach]
    tied: dict[int, list[Task]] = {}
    for later, group in zip(reach, groups, strict=True):
        tied.setdefault(later, []).extend(group)
    found: list[list[Task]] = []
    for later in sorted(tied, key=lambda later: -later.bit_count()):
        group = tied[later]
        equation = group[0].equation(x) if found else None
        if equation and all(task.equation(x) == equation for task in (*found[-1], *group)):
            found[-1] += group
        else:
            found.append(group)
    return found
