"""From the pieces of statements to lines of code.

At each loop the tasks are put in sequence where their order is the same throughout. Those that
interleave share one loop, and carry their own bounds inwards as guards; but if that loop would run
through gaps they are split first. Before each loop's variable, one number is kept spare.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from sympy_cones.parallel import Job

from ..presburger.affine import Rule
from ..presburger.deciding import Piece, Rules, implies, needed
from .forms import Form, Guard, Let, Line, Loop, Visit, block_ends, check_of, extreme, of_atom
from .heads import (
    Head,
    head_of,
    lower_end,
    over_multiples,
    upper_end,
    value_of,
    with_alignment,
)
from .ordering import in_sequence
from .sharing import bounds_of, common_stride, has_gaps, hull, in_blocks
from .tasks import Task, Unbounded, task_of

# Each split may double the code. Past so many on one path, a loop runs through its gaps.
MOST_SPLITS = 6


class Place(NamedTuple):
    """A place in the code."""

    depth: int
    levels: tuple[int, ...]  # the variables that are still to come
    known: Piece  # what the lines around it enforce
    passed: int = 0  # the variables that an equation fixes for all its tasks, and that need no line
    splits: int = 0

    def inside(self, facts: Iterable[Rule], step: int = 0) -> "Place":
        known = (*self.known, *facts)
        return Place(self.depth + 1, self.levels[step:], known, self.passed, self.splits)


class _Scanner:
    def __init__(
        self, job: Job, first: int, variables: Sequence[Sequence[int]], steps: Mapping[int, int]
    ) -> None:
        self._job, self._first, self._variables, self._steps = job, first, variables, steps
        self.lines: list[Line] = []

    def tasks(self, pieces: Iterable[tuple[int, Rules]], known: Rules) -> list[Task]:
        made = (task_of(self._job, number, rules, self._first, known) for number, rules in pieces)
        return [task for task in made if task]

    def _guard(self, depth: int, *alternatives: Rules) -> None:
        """It also serves the next statement, if that has the same."""
        line = Line(depth, Guard(tuple(tuple(map(check_of, rules)) for rules in alternatives)))
        if line != next((own for own in reversed(self.lines) if own.depth <= depth), None):
            self.lines.append(line)

    def _visit(self, depth: int, task: Task, fixed: int) -> None:
        values = (
            value_of(own, x) if fixed >> x & 1 and (own := task.equation(x)) else of_atom(x)
            for x in self._variables[task.number]
        )
        self.lines.append(Line(depth, Visit(task.number, tuple(values))))

    def _pending(self, task: Task, place: Place) -> list[Rule]:
        rules = task.before(place.levels[0]) if place.levels else task.rules
        return [r for r in rules if not place.passed >> r.level & 1 and r not in place.known]

    def _owed(self, task: Task, place: Place) -> list[Rule]:
        return [rule for rule in self._pending(task, place) if rule not in task.implied]

    def _head(self, bounds: Rules, x: int, stride: Rule | None, known: Rules) -> Head:
        job = self._job
        if x in self._steps:
            bounds = with_alignment(bounds, x, self._steps[x])
        if len(bounds) > 2:
            bounds = needed(job, bounds, [*known, stride] if stride else known)
        if x not in self._steps:
            return head_of(job, bounds, x, stride, known)
        ends = lower_end(job, bounds, x, None, known), upper_end(bounds, x)
        return Head(over_multiples(x, *ends, self._steps[x]), list(bounds))

    def _alone(self, task: Task, place: Place) -> None:
        """Its conditions may shorten its bounds, and are tested unless the loops imply them."""
        job, levels = self._job, list(place.levels)
        wrapped = sum({1 << rule.level for rule in task.rules if rule.inner})
        for x in place.levels if wrapped else ():
            is_wrapped = wrapped >> x & 1 and (x - self._first) % 2 and x in task.at
            if is_wrapped and (blocks := in_blocks([task], x)) is not None:
                (task,) = self.tasks([(task.number, blocks[0])], place.known)
                levels.insert(levels.index(x), x - 1)
        pending = self._pending(task, place._replace(levels=tuple(levels)))
        known, enforced = [*place.known, *pending], list[Rule]()
        inner: list[Loop | Let | list[Rule]] = []
        for x in levels:
            if x in task.at and not task.equation(x):
                bounds, stride, others = task.split(x)
                statement, facts, untested = self._head(bounds, x, stride, known)
                known += facts
                tests = needed(job, [*untested, *others], known) if untested or others else []
                known, enforced = known + tests, enforced + facts + tests
                inner += [statement, tests] if tests else [statement]
        depth = place.depth
        if pending:
            # A stride or an exact quotient means nothing where its congruence fails.
            congruences = [rule for rule in pending if rule.modulus > 0]
            others = [rule for rule in pending if rule.modulus <= 0]
            tests = needed(job, others, [*place.known, *congruences, *enforced])
            if tests := tests + needed(job, congruences, [*place.known, *tests]):
                inner.insert(0, tests)
        for depth, part in enumerate(inner, place.depth + 1):
            if isinstance(part, list):
                self._guard(depth - 1, part)
            else:
                self.lines.append(Line(depth - 1, part))
        self._visit(depth, task, -1)

    def _hoisted(self, tasks: list[Task], place: Place) -> Place:
        """With a guard for the conditions of all the tasks, unless their loops imply those."""
        first, *others = tasks
        common = [r for r in self._pending(first, place) if all(r in t.rules for t in others)]
        if not (common := [r for r in common if not all(r in t.implied for t in tasks)]):
            return place
        bit = 1 << place.levels[0] if place.levels else 0
        deeper = [r for r in first.rules if bit and r.mask >= bit and not r.is_equation]
        tests = needed(self._job, common, place.known)
        waiting = [
            r for r in tests if r.is_inequality and implies(self._job, deeper, r, place.known)
        ]
        if not (tests := [rule for rule in tests if rule not in waiting]):
            return place if waiting else place._replace(known=(*place.known, *common))
        self._guard(place.depth, tests)
        return place.inside(tests if waiting else common)

    def emit(self, tasks: list[Task], place: Place, are_tied: bool = False) -> None:
        if len(tasks) < 2:
            return self._alone(tasks[0], place) if tasks else None
        levels, passed = place.levels, place.passed
        while levels:
            own = tasks[0].at.get(levels[0])
            if own and not (own[0].is_equation and all(t.at[levels[0]] == own for t in tasks)):
                break
            levels, passed, are_tied = levels[1:], passed | 1 << levels[0], False
        place = self._hoisted(tasks, place._replace(levels=levels, passed=passed))
        if not levels:
            return self._overlapping(tasks, place)
        groups = [tasks] if are_tied else in_sequence(self._job, tasks, levels, place.known)
        if len(groups) == 1:
            return self._together(tasks, place)
        for group in groups:
            self.emit(group, place, True)

    def _overlapping(self, tasks: list[Task], place: Place) -> None:
        """Pieces of one statement that can have the same instance."""
        alternatives = [needed(self._job, self._owed(task, place), place.known) for task in tasks]
        if all(alternatives):
            self._guard(place.depth, *dict.fromkeys(map(tuple, alternatives)))
        self._visit(place.depth + all(alternatives), tasks[0], place.passed)

    def _together(self, tasks: list[Task], place: Place) -> None:
        job, x, known = self._job, place.levels[0], place.known
        if (x - self._first) % 2 and (blocks := in_blocks(tasks, x)) is not None:
            numbered = zip((task.number for task in tasks), blocks, strict=True)
            levels = x - 1, *place.levels
            return self.emit(self.tasks(numbered, known), place._replace(levels=levels))
        bounds, stride = hull(job, tasks, x, known), common_stride(job, tasks, x, known)
        size = stride.modulus // stride[x] if stride else 1
        is_closed = len({rule[x] > 0 for rule in bounds}) == 2
        if place.splits < MOST_SPLITS and x not in self._steps:
            pending = [self._pending(task, place) for task in tasks]
            common = [rule for rule in pending[0] if all(rule in own for own in pending)]
            owed = [
                [rule for rule in own if rule not in common and rule not in task.implied]
                for task, own in zip(tasks, pending, strict=True)
            ]
            loop = [*known, *common, *bounds]
            is_poor = not is_closed or has_gaps(job, tasks, owed, x, loop, size)
            if is_poor and (rule := self._dividing(tasks, owed, x, known)) is not None:
                return self._split(tasks, rule, place)
            # A bound that no task has to test can go if it matters only where all are empty.
            stated = [r for r in bounds if any(r in t.at[x] and r not in t.implied for t in tasks)]
            if common and len(stated) < len(bounds) > 2:
                others = (rule for rule in bounds if rule not in stated)
                bounds = stated + needed(job, others, [*known, *common, *stated])
        head = self._head(bounds, x, stride, known) if is_closed else None
        statement, facts, _ = head or self._loosest(tasks, x, stride, known)
        self.lines.append(Line(place.depth, statement))
        self.emit(tasks, place.inside(facts, 1))

    def _dividing(
        self, tasks: list[Task], owed: list[list[Rule]], x: int, known: Rules
    ) -> Rule | None:
        """A rule of the task that comes nearest to covering the others."""
        options = []
        for task, conditions in zip(tasks, owed, strict=True):
            rules = [
                rule
                for rule in (*conditions, *bounds_of(task, x))
                if not all(
                    rule in other.rules or implies(self._job, other.before(x + 1), rule, known)
                    for other in tasks
                )
            ]
            options += [(bool(task.equation(x)), len(rules), rules[-1])] if rules else []
        return min(options, key=lambda option: option[:2])[2] if options else None

    def _split(self, tasks: list[Task], rule: Rule, place: Place) -> None:
        parts = [rule, *rule.opposites()]
        for part in parts[::-1] if rule[place.levels[0]] > 0 else parts:
            own = self.tasks(((task.number, (*task.piece, part)) for task in tasks), place.known)
            self.emit(own, place._replace(splits=place.splits + 1))

    def _loosest(self, tasks: list[Task], x: int, stride: Rule | None, known: Rules) -> Head:
        each = [bounds_of(task, x) for task in tasks]
        lower = extreme("min", (lower_end(self._job, own, x, stride, known) for own in each))
        upper = extreme("max", (upper_end(own, x) for own in each))
        if x in self._steps:
            return Head(over_multiples(x, lower, upper, self._steps[x]), [])
        size = stride.modulus // stride[x] if stride else 1
        return Head(Loop(x, lower, upper, Form(size)), [stride] if stride else [])


def scan(
    job: Job,
    pieces: Iterable[tuple[int, Rules]],
    levels: Sequence[int],
    variables: Sequence[Sequence[int]],
    known: Piece = (),
    steps: Mapping[int, int] | None = None,
) -> list[Line]:
    """Visits the points of each statement's pieces once, in the lexicographic order of the levels.

    Those are every other number, after the parameters. A statement's own ``variables`` are the
    last ones, and follow a level with its number. ``steps`` has the levels that run over the
    multiples of a parameter.
    """
    scanner = _Scanner(job, levels[0] - 1 if levels else 1 << 30, variables, steps or {})
    tasks = scanner.tasks(pieces, known)
    shared = sorted(set(levels).difference(*variables))
    for task in tasks:
        for x in (*shared, *variables[task.number]):
            if x not in task.at:
                raise Unbounded(x, "lower")
    scanner.emit(tasks, Place(0, tuple(levels), known))
    return _without_unused(scanner.lines)


def _without_unused(lines: list[Line]) -> list[Line]:
    for position in reversed(range(len(lines))):
        if isinstance(statement := lines[position].statement, Let):
            end = block_ends(lines)[position]
            inside = lines[position + 1 : end]
            if not any(statement.column in f.columns() for line in inside for f in line.forms()):
                lines[position:end] = [line._replace(depth=line.depth - 1) for line in inside]
    return lines
