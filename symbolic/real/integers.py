"""Integer variables among real ones, decided where their range is finite, or there is one."""

from collections.abc import Iterator, Sequence

from flint import fmpq, fmpz

from .engine import Problem
from .formulas import (
    TRUE,
    Atom,
    Formula,
    Junction,
    Quantified,
    all_of,
    joined,
    negation,
    parts_of,
    quantified,
    relation,
    truth,
    with_atoms,
)
from .numbers import Number
from .regions import Cylinder, Layer
from .ring import NEGATIVE, POSITIVE, ZERO, Ring, variables_in
from .simplification import simplified
from .substitution import Root, substituted

# More values of one variable are not tried one by one.
MOST_VALUES = 20_000
# A search among integers without bounds need not end. It is given up after so many branches.
UNBOUNDED_BRANCHES = 200

Span = tuple[int | None, int | None]  # its first and last integer; None is infinite


class Unbounded(Exception):
    """Its argument is an integer variable with too many values to try."""


def floor(ring: Ring, number: Number) -> fmpz:
    while not isinstance(number, fmpq):
        if number.near[0].floor() + 1 >= number.near[1]:
            return number.near[0].floor()
        number.narrow(ring.job)
    return number.floor()


def spans(problem: Problem, formula: Formula, x: int) -> list[Span]:
    """The integers x at which real values of the other variables satisfy the formula."""
    region = problem.region(quantified(True, problem.free(formula) & ~(1 << x), formula), [x])
    layers = region.layers if isinstance(region, Cylinder) else [Layer(region, None, False)]
    found: list[Span] = []
    first = None
    for inside, cut, is_closed in layers:
        last = int(floor(problem.ring, cut.value)) if cut else None
        if cut and last is not None and not is_closed and cut.value == last:
            last -= 1
        if inside and (first is None or last is None or first <= last):
            if found and first is not None and found[-1][1] == first - 1:
                first = found.pop()[0]
            found.append((first, last))
        first = None if last is None else last + 1
    return found


def values(problem: Problem, formula: Formula, x: int) -> Iterator[int]:
    ranges = []
    for first, last in spans(problem, formula, x):
        if first is None or last is None or last - first >= MOST_VALUES:
            raise Unbounded(x)
        ranges.append(range(first, last + 1))
    return (value for own in ranges for value in own)


def with_value(ring: Ring, formula: Formula, x: int, value: int) -> Formula:
    root = Root(TRUE, ring.context.constant(value), ring.context.constant(1))
    return simplified(ring, substituted(ring, formula, x, root))


def finite_values(problem: Problem, formula: Formula, among: int) -> tuple[int, Iterator[int]]:
    """One of these variables, with all the values that it can have."""
    for x in variables_in(among):
        try:
            return x, values(problem, formula, x)
        except Unbounded:
            continue
    raise Unbounded(x)


def tightened(ring: Ring, formula: Formula, integers: int) -> Formula:
    """A polynomial in integers that is positive is at least 1, which may bound others."""

    def weak(atom: Atom) -> Formula:
        if atom.mask & ~integers or atom.signs not in (NEGATIVE, POSITIVE) or len(atom.factors) > 1:
            return atom
        step = 1 if atom.signs == POSITIVE else -1
        return relation(ring, atom.signs | ZERO, atom.factors[0].polynomial - step)

    return with_atoms(formula, weak, integers)


def spelled_out(
    problem: Problem, formula: Formula, integers: int, known: Formula = TRUE
) -> Formula:
    """With a conjunction or a disjunction for each quantifier over integers.

    One over a single integer needs no bounds if nothing is free in it: real intervals decide it.
    """
    if not formula.inner & integers:
        return formula
    if isinstance(formula, Junction):
        plain = joined(formula.is_and, (p for p in formula.parts if not p.inner & integers))
        known = all_of(known, plain if formula.is_and else negation(plain))
        return joined(
            formula.is_and, (spelled_out(problem, p, integers, known) for p in formula.parts)
        )
    assert isinstance(formula, Quantified)
    if not formula.exists:
        return negation(spelled_out(problem, negation(formula), integers, known))
    bound, body = formula.bound, formula.body
    if not bound & integers:
        return quantified(True, bound, spelled_out(problem, body, integers, known))
    if (own := bound & integers).bit_count() == 1 and not (
        problem.free(formula) or body.inner & integers
    ):
        return truth(spans(problem, body, own.bit_length() - 1))
    if len(cases := parts_of(body, False)) == 1:
        plain = all_of(known, *(part for part in parts_of(body) if not part.inner & integers))
        x, tried = finite_values(problem, plain, bound & integers)
        cases = tuple(with_value(problem.ring, body, x, value) for value in tried)
    found = (spelled_out(problem, quantified(True, bound, case), integers, known) for case in cases)
    return joined(False, found)


def mixed_point(problem: Problem, formula: Formula, integers: int) -> dict[int, Number] | None:
    """By branching on a real solution. No quantifier is over integers."""
    ring, is_bounded = problem.ring, False
    pending: list[tuple[Formula, Sequence[Formula]]] = [(formula, ())]
    for count, (body, limits) in enumerate(pending):  # breadth first, as branches may be endless
        ring.job.report("branches", count, len(pending))
        if (point := problem.point(whole := simplified(ring, all_of(body, *limits)))) is None:
            continue
        point = dict.fromkeys(variables_in(problem.free(formula)), fmpq()) | point
        broken = [x for x, a in point.items() if integers >> x & 1 and floor(ring, a) != a]
        if not broken:
            return point
        if count >= UNBOUNDED_BRANCHES and not is_bounded:
            for x in variables_in(integers & formula.mask):
                own = spans(problem, formula, x)
                if own and None in (own[0][0], own[-1][1]):
                    raise Unbounded(x)
            is_bounded = True
        variable, below = ring.context.gen(broken[0]), floor(ring, point[broken[0]])
        pending.append((whole, [relation(ring, NEGATIVE | ZERO, variable - below)]))
        pending.append((whole, [relation(ring, POSITIVE | ZERO, variable - below - 1)]))
    return None
