"""One loop for tasks that interleave: its bounds and stride, or how to avoid its gaps."""

import math
from collections.abc import Iterator, Sequence

from sympy_cones.parallel import Job

from ..presburger.affine import Affine, Rule, multiple, nonnegative, variable
from ..presburger.algebra import is_covered
from ..presburger.deciding import Rules, implies, sides
from ..presburger.normalising import stride_of
from .tasks import Task, floors_of

# A bound is moved by up to so many trips to fit all the tasks.
SLACK = 4
# A loop may run this many trips past its tasks' own ends, which keeps shifted statements fused.
SHORT_GAP = 32
# A guard on a remainder gives way to a loop over blocks from this modulus on.
LONG_PERIOD = 8


def bounds_of(task: Task, x: int) -> list[Rule]:
    own = (rule for rule in task.at[x] if rule.modulus <= 0 and not rule.inner >> x)
    return [side for rule in own for side in sides(rule)]


def hull(job: Job, tasks: Sequence[Task], x: int, known: Rules) -> list[Rule]:
    """Bounds that all the tasks obey. A side may have none."""
    loosest: dict[Affine, Rule] = {}
    owners = [{rule - rule.constant: rule for rule in bounds_of(task, x)} for task in tasks]
    for own in owners:
        for slopes, rule in own.items():
            if slopes not in loosest or loosest[slopes].constant < rule.constant:
                loosest[slopes] = rule

    def is_valid(slopes: Affine, rule: Rule) -> bool:
        others = (task for task, own in zip(tasks, owners, strict=True) if slopes not in own)
        return all(implies(job, task.before(x + 1), rule, known) for task in others)

    def widened(slopes: Affine, rule: Rule) -> Iterator[Rule]:
        options = [nonnegative(rule + k * abs(rule[x])) for k in range(1, SLACK + 1)]
        if is_valid(slopes, options[-1]):
            yield next(option for option in options if is_valid(slopes, option))

    found: list[Rule] = []
    for sign in 1, -1:
        side = [pair for pair in loosest.items() if sign * pair[1][x] > 0]
        exact = [rule for slopes, rule in side if is_valid(slopes, rule)]
        found += exact or [rule for pair in side for rule in widened(*pair)]
    return found


def _lattice(task: Task, x: int) -> Rule | None:
    return task.equation(x) or task.split(x)[1]


def common_stride(job: Job, tasks: Sequence[Task], x: int, known: Rules) -> Rule | None:
    own = [rule for task in tasks if (rule := _lattice(task, x))]
    if len(own) < len(tasks):
        return None
    base = max(own, key=lambda rule: rule.modulus)
    modulus = base.modulus
    for task, rule in zip(tasks, own, strict=True):
        if rule.terms == base.terms:
            modulus = math.gcd(modulus, rule.modulus, rule.constant - base.constant)
            continue
        options = (m for m in (modulus, math.gcd(modulus, rule.modulus)) if m)
        facts = task.before(x + 1)
        modulus = next((m for m in options if implies(job, facts, multiple(base, m), known)), 1)
    if not (modulus and base[x] % modulus):
        return None
    stride, others = stride_of([multiple(base, modulus)], x)
    return stride if all(implies(job, known, rule) for rule in others) else None


def has_gaps(
    job: Job, tasks: Sequence[Task], owed: Sequence[Rules], x: int, loop: Rules, size: int
) -> bool:
    """Whether the loop can run far from every task. ``owed`` has each one's outer conditions."""
    covers = []
    for task, conditions in zip(tasks, owed, strict=True):
        own = [rule for rule in bounds_of(task, x) if rule not in loop]
        if not (own or conditions):
            return False
        covers.append((*conditions, *(nonnegative(r + SHORT_GAP * size * abs(r[x])) for r in own)))
    return not is_covered(job, tuple(loop), covers)


def _period(task: Task, x: int) -> tuple[Affine, int, bool] | None:
    """A form in which x rises, a modulus under which the task repeats, and if that is a stride."""
    _, stride, wrapped = task.split(x)
    for rule in wrapped:
        for q in floors_of(rule, x):
            form = q.numerator if q.numerator[x] > 0 else q.divisor - 1 - q.numerator
            if not form.inner >> x and q.divisor >= LONG_PERIOD * form[x]:
                return form, q.divisor, False
    return (stride - stride.constant, stride.modulus, True) if stride else None


def in_blocks(tasks: Sequence[Task], x: int) -> list[list[Rule]] | None:
    """Their rules, with the spare variable before x numbering the periods that they share.

    Within a period they fall into sequence, or their remainders become bounds.
    """
    periods = [own for task in tasks if x - 1 not in task.at and (own := _period(task, x))]
    if len(periods) < len(tasks):
        return None
    form, modulus, is_stride = min(periods, key=lambda own: own[2])
    if any(own[0].terms != form.terms or own[1] != modulus for own in periods):
        return None
    if is_stride and len({task.split(x)[1] for task in tasks}) == 1:
        return None
    block = variable(x - 1)
    place = form - block * modulus
    quotient = form // modulus
    mirrored = (modulus - 1 - form) // modulus

    def plain(rule: Rule) -> Rule:
        found: Affine = rule
        for whole, value in (quotient, block), (mirrored, -block):
            for q in floors_of(whole, x):
                found = found + (value - whole) * found[q]
        return rule.like(found)

    inside = [nonnegative(place), nonnegative(modulus - 1 - place)]
    return [[*map(plain, task.piece), *inside] for task in tasks]
