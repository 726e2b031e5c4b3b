"""One piece of a statement's instances, with its rules sorted by the loop that can enforce them.

The variables are numbered in the order in which they get values. The level of a rule is its last.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from sympy_cones.parallel import Job

from ..presburger.affine import Affine, Quotient, Rule, multiple, nonnegative, shadow, tidy
from ..presburger.deciding import Piece, Rules, is_feasible, needed
from ..presburger.lattices import on_stride
from ..presburger.normalising import echelon, stride_of
from ..presburger.ranges import constant_floors

# With more bounds than this on one variable, dropping the needless ones saves more than it costs.
PRUNED_BOUNDS = 4


class Unbounded(Exception):
    def __init__(self, column: int, side: str) -> None:
        super().__init__(column, side)
        self.column, self.side = column, side


class Task:
    """A variable with an equation occurs in no other rule.

    The ``implied`` rules follow from those of inner variables, so they need no test of their own.
    """

    def __init__(self, number: int, piece: Piece, at: dict[int, list[Rule]], implied: set[Rule]):
        self.number, self.piece, self.at, self.implied = number, piece, at, implied
        self.rules = [rule for x in sorted(at) for rule in at[x]]

    def before(self, x: int) -> list[Rule]:
        bit = 1 << x
        return [rule for rule in self.rules if rule.mask < bit]

    def equation(self, x: int) -> Rule | None:
        return own[0] if (own := self.at.get(x)) and own[0].is_equation else None

    def split(self, x: int) -> tuple[list[Rule], Rule | None, list[Rule]]:
        """The bounds on x, its stride, and the rules that have it inside a floor."""
        bounds, stride, wrapped = list[Rule](), None, list[Rule]()
        for rule in self.at.get(x, ()):
            if rule.inner >> x:
                wrapped.append(rule)
            elif rule.is_inequality:
                bounds.append(rule)
            else:
                stride = rule
        return bounds, stride, wrapped


def floors_of(form: Affine, x: int) -> list[Quotient]:
    return [q for q in form.terms if isinstance(q, Quotient) and q.numerator.mask >> x]


def _unwrapped(rule: Rule, x: int) -> Rule:
    """The same, with x outside of floors as far as it occurs in one floor alone."""
    while rule.is_inequality and rule.inner >> x:
        q = floors_of(rule, x)[0]
        if (rest := rule.without(q)).mask >> x:
            break
        whole = (rest // abs(rule[q])) * q.divisor
        rule = nonnegative(whole + (q.numerator if rule[q] > 0 else q.divisor - 1 - q.numerator))
    return rule


def _relaxed(rule: Rule, x: int) -> Rule:
    """With each floor of x at its most favourable real value."""
    while rule.inner >> x:
        q = floors_of(rule, x)[0]
        value = q.numerator if rule[q] > 0 else q.numerator - (q.divisor - 1)
        rule = nonnegative(rule.without(q) * q.divisor + value * rule[q])
    return rule


def _sharpened(bounds: Rules, x: int, piece: Piece) -> list[Rule]:
    """Bounds whose rounding is the same throughout, as that of 16x ≤ 16a + b for 0 ≤ b < 16."""
    wide = [rule for rule in bounds if abs(rule[x]) > 1 and not rule.inner]
    simple = [rule for rule in piece if len(rule.terms) == 1] if wide else []
    forms = [rule // abs(rule[x]) for rule in wide] if len(simple) > 1 else []
    values = constant_floors(simple, forms).items() if forms else ()
    return [nonnegative(f.without(q) + f[q] * value) for q, value in values for f in forms if f[q]]


def _with_divisibility(piece: Piece) -> Iterator[Rule]:
    for rule in piece:
        yield rule
        if rule.is_equation and (size := rule[rule.level]) > 1:
            yield multiple(rule.without(rule.level), size)


def task_of(job: Job, number: int, rules: Iterable[Rule], first: int, known: Rules) -> Task | None:
    """Fourier–Motzkin elimination with rounding, down to the first loop. None if it is empty."""
    if (piece := echelon(rules)) is None or not is_feasible(job, piece, known):
        return None
    at: dict[int, list[Rule]] = {}
    implied: set[Rule] = set()
    unbounded = None

    def add(rules: Iterable[Rule]) -> None:
        for rule in rules:
            if rule.mask:
                at.setdefault(rule.level, []).append(rule)

    add(_with_divisibility(piece))
    for x in range(max(at, default=-1), -1, -1):
        if (own := at.pop(x, None)) is None or own[0].is_equation:
            at |= {x: own} if own else {}
            continue
        if x >= first and any(rule.inner >> x for rule in own):
            own = [_unwrapped(rule, x) for rule in own]
            looser = [_relaxed(rule, x) for rule in own if rule.is_inequality and rule.inner >> x]
            own = [rule for rule in own if not (rule.inner >> x and rule in implied)] + looser
            implied.update(looser)
            add([rule for rule in own if not rule.mask >> x])
            own = [rule for rule in own if rule.mask >> x]
        if len(own) > 1:
            own = list(tidy(own) or ())
            if found := [rule for rule in own if rule.is_equation]:
                return task_of(job, number, [*piece, *found], first, known)
        if x < first:
            at[x] = own
            continue
        if len(own) > PRUNED_BOUNDS:
            lattice = [rule for rule in own if not rule.is_inequality or rule.inner >> x]
            outer = [rule for y, its in at.items() if y < x for rule in its]
            own = lattice + needed(job, (r for r in own if r not in lattice), outer)
        bounds = plain = [rule for rule in own if rule.is_inequality and not rule.inner >> x]
        stride = None
        if congruences := [rule for rule in own if rule.modulus > 0 and not rule.inner >> x]:
            stride, others = stride_of(congruences, x)
            own = [rule for rule in own if rule not in congruences] + ([stride] if stride else [])
            add(others)
            bounds = on_stride(plain, stride, x) if stride else plain
        sharper = _sharpened(bounds, x, piece)
        if sharper or stride:
            bounds = list(tidy([*bounds, *sharper]) or bounds)
            # A stride that leaves one value between the bounds fixes x.
            found = [rule for rule in bounds if rule.is_equation]
            new = [
                r.like(r.with_ratio(x, stride, stride.modulus)) if stride else r
                for r in found or sharper
            ]
            if found:
                return task_of(job, number, [*piece, *new], first, known)
            own += new
        if not (made := shadow(bounds, x)):
            unbounded = Unbounded(x, "upper" if any(rule[x] > 0 for rule in plain) else "lower")
        at[x] = own
        implied.update(made)
        add(made)
    if unbounded:
        raise unbounded
    return Task(number, piece, at, implied)
