"""Eliminating integer variables exactly. The real shadow alone would admit too much.

The shadow is exact when all the bounds on one side are integers, so those are rounded first. Other
integers that are to go are taken out of the rounding by splitting them into residue classes.
"""

import math
from collections.abc import Sequence
from typing import Any

import sympy
from flint import fmpq

from sympy_cones.parallel import InputError, Job, LimitError
from sympy_cones.symbolic.polyhedra.elimination import project, tight_and_minimal

from ..display.printing import excerpt
from ..reading.constraints import Comparison, as_comparisons, as_convex, terms_of
from ..reading.linear import classify
from ..reading.numbers import clear_denominators
from ..reading.symbols import symbols_in
from ..reading.terms import Terms, read_terms, to_expression
from .cases import MAX_CASES, Case
from .problem import Problem, substituted


def _is_whole(row: Comparison, x: Any, problem: Problem) -> bool:
    """Whether it is a weak bound on x whose value is an integer."""
    whole = ((c / row.terms[x]).q == 1 and problem.is_integer(t) for t, c in row.terms.items())
    return row.kind != ">" and all(whole)


def _to_round(case: Case, x: Any, problem: Problem) -> Case:
    """The fewest rows that must be rounded before x can go."""
    rows = [row for row in case if x in row.terms]
    choices = [[row] for row in rows if row.kind == "=="] or [
        [row for row in rows if side * row.terms[x] > 0] for side in (1, -1)
    ]
    return min(([row for row in its if not _is_whole(row, x, problem)] for its in choices), key=len)


def _rounded(row: Comparison, x: Any, gone: Sequence[Any]) -> Case:
    """For a row in which the coefficient of x divides those of the others that are to go."""
    scale = abs(row.terms[x])
    outside: Terms = {t: c / scale for t, c in row.terms.items() if t in gone}
    inside = {t: c / scale for t, c in row.terms.items() if t not in gone}
    rest = to_expression(inside)
    floor = sympy.ceiling(rest) - 1 if row.kind == ">" else sympy.floor(rest)
    rows = [Comparison(outside | read_terms(floor), "==" if row.kind == "==" else ">=", None)]
    if row.kind == "==":
        modulus = clear_denominators(inside.values())[1]
        rows.append(Comparison(read_terms(sympy.Mod(modulus * rest, modulus)), "==", None))
    return rows


def _step(job: Job, case: Case, gone: list[Any]) -> list[tuple[Case, list[Any]]]:
    """Cases that are nearer to being free of ``gone``, each with what is left to eliminate."""
    problem = Problem.of(classify(case, gone, assumptions=False))
    convex = tight_and_minimal(job, problem.convex(), problem.reals)
    if convex is None or problem.has_no_point(job):
        return []
    if not problem.system.parameters:
        return [([], [])]
    case = as_comparisons(convex, problem.columns)
    x, rows = min(((x, _to_round(case, x, problem)) for x in gone), key=lambda pair: len(pair[1]))
    others = [y for y in gone if y != x]
    for y in others:
        if (period := math.lcm(*(int((r.terms.get(y, fmpq(0)) / r.terms[x]).q) for r in rows))) > 1:
            if period > MAX_CASES:
                raise LimitError(f"eliminating {x} and {y} takes more than {MAX_CASES:,} cases")
            return [(substituted(case, {y: period * y + r}), gone) for r in range(period)]
    case = [new for row in case for new in (_rounded(row, x, gone) if row in rows else [row])]
    kept = [term for term in terms_of(case) if term != x]
    shadow = project(job, as_convex(case, [*kept, x]), range(1, 1 + len(kept)))
    return [] if shadow is None else [(as_comparisons(shadow, kept), others)]


def without_integers(job: Job, cases: list[Case], gone: list[Any]) -> list[Case]:
    """The result may hold floor, ceiling and Mod."""
    for term in terms_of(row for case in cases for row in case):
        if term not in gone and symbols_in(term).intersection(gone):
            raise InputError(f"cannot eliminate the integer in {excerpt(term)}")
    done: list[Case] = []
    pending = [(case, gone) for case in reversed(cases)]
    while pending:
        job.report("integer elimination", len(done))
        case, left = pending.pop()
        if left:
            pending += reversed(_step(job, case, left))
        else:
            done.append(case)
        if len(done) + len(pending) > MAX_CASES:
            raise LimitError(f"eliminating the integers takes more than {MAX_CASES:,} cases")
    return done
