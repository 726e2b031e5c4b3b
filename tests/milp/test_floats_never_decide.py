"""On badly scaled models the floating tree must agree with the search in rationals alone."""

import random

import pytest
from flint import fmpq

from sympy_cones.parallel import Job
from sympy_cones.symbolic.lp import LinearProgram
from sympy_cones.symbolic.milp import IntegerProgram, branch_and_bound, search

DISTORTIONS = {
    "fractions": lambda draw, a: a / draw.choice([1, 3, 10]),
    "near ties": lambda draw, a: a + fmpq(draw.randint(-2, 2), 10 ** draw.choice([7, 10, 16])),
    "big M": lambda draw, a: a * 10 ** draw.choice([0, 0, 0, 6, 9]),
    "all magnitudes": lambda draw, a: a * fmpq(10) ** draw.randint(-12, 12),
}


def random_problem(draw, distort):
    """Rows pass through or near one point, which may be far out. Reals may lack bounds."""

    def number():
        return distort(draw, fmpq(draw.choice([-9, -5, -2, -1, 1, 1, 2, 3, 7, 12])))

    size = draw.randint(6, 12)
    integers, offset = draw.randint(3, 6), draw.choice([0, 0, 0, 10**6, 2**49])
    centre = [fmpq(draw.randint(0, 2) + offset * (j % 2)) for j in range(size)]
    lower, upper, rows = [], [], []
    for j, x in enumerate(centre):
        lower.append(x - draw.randint(0, 2) if j < integers or draw.random() < 0.8 else None)
        upper.append(x + draw.randint(1, 3) if j < integers or draw.random() < 0.6 else None)
    for _ in range(draw.randint(3, 9)):
        rows.append({j: number() for j in draw.sample(range(size), draw.randint(2, 6))})
        middle = sum(entry * centre[j] for j, entry in rows[-1].items())
        middle += number() if draw.random() < 0.1 else 0
        lower.append(draw.choice([None, middle, middle - abs(number())]))
        upper.append(draw.choice([None, None, middle, middle + abs(number())]))
    cost = [number() if draw.random() < 0.7 else fmpq(0) for _ in range(size)]
    return IntegerProgram(LinearProgram(cost, rows, lower, upper), tuple(range(integers)))


def solve(problem, **settings):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in settings.items():
            patch.setattr(search, name, value)
        outcome = branch_and_bound(Job.serial(), problem, 10**4)
    if outcome.best is not None:
        assert problem.relaxation.admits(outcome.best.point)
        assert problem.most_fractional(outcome.best.point) is None
    return outcome


@pytest.mark.parametrize("kind", DISTORTIONS)
def test_the_tree_presolve_and_cuts_agree_with_rationals(kind):
    branched = 0
    for seed in range(40):
        problem = random_problem(random.Random(seed), DISTORTIONS[kind])
        rational = solve(problem, float_problem=lambda job, problem: None)
        assert rational.status != "limit"
        for floating in (solve(problem), solve(problem, SOLO_WORK=0)):
            assert (floating.status, floating.bound) == (rational.status, rational.bound)
        branched += rational.nodes > 1
    assert branched >= 10
