import itertools
import pickle
import random

import pytest
import sympy
from hypothesis import given
from oracles import HUGE, seeds
from sympy import Eq, Matrix
from sympy.abc import x, y, z

from benchmarks.families import BUROVSKY_SIZES, random_cone
from sympy_cones import Cone, InputError, conehull


def brute_force_rays(A):
    """Modulo lines, a ray is told by its values under A; it is 0 on rank − 1 independent rows."""
    found, rank = set(), A.rank()
    for chosen in itertools.combinations(range(A.rows), max(rank - 1, 0)):
        part = A.extract(list(chosen), list(range(A.cols)))
        if rank and part.rank() == rank - 1:
            values = next(A * v for v in part.nullspace() if any(A * v))
            found |= {scaled(s * values) for s in (1, -1) if max(s * values) <= 0}
    return found


def scaled(values):
    return tuple(values / -min(values))


def check_seed(seed, **options):
    rng = random.Random(seed)
    size, width = rng.choice([1, 1, 3, HUGE]), rng.randint(1, 4)
    A = Matrix(rng.randint(1, 6), width, lambda *_: rng.randint(-size, size))
    C = conehull(A, **options)
    lines, rays = C
    assert len(lines) == width - A.rank() == Matrix.hstack(*lines).rank()
    assert not any(any(A * line) for line in lines)
    assert sorted(scaled(A * ray) for ray in rays) == sorted(brute_force_rays(A))
    assert all(sympy.gcd(list(v)) in (1, -1) for v in lines + rays)
    assert all(list(map(list, part)) == sorted(map(list, part)) for part in C)
    assert conehull(A, as_is=True, **options) == C == (lines, rays)
    assert conehull(A[1:, :], **options).add(A[0, :]) == C
    assert conehull(C.inequalities, C.variables) == C == C.dual().dual()
    assert Cone.from_generators([*rays, *rays], lines, C.variables, **options) == C
    assert all(u.dot(v) >= 0 for u in C.dual().rays for v in rays)


@given(seed=seeds)
def test_random_cones_agree_with_brute_force(options, seed):
    check_seed(seed, **options)


@pytest.mark.parametrize("size", BUROVSKY_SIZES)
def test_the_sizes_of_burovskys_table(size):
    rows = random_cone(*size, seed=0)
    C = conehull(rows)
    assert len(C.lines) == size[0] - size[2]
    assert len(C.rays) > 0
    assert conehull(rows, as_is=True) == C
    assert not C.check_solutions(C.rays[:5] + C.lines[:5])[1]


def test_expressions_relations_and_rows_mean_the_same():
    C = conehull([-x, x - y], [x, y, z])
    assert C == conehull([x >= 0, y >= x], [x, y, z]) == conehull([[-1, 0, 0], [1, -1, 0]])
    assert (C.lines, C.rays) == ([Matrix([0, 0, 1])], [Matrix([0, 1, 0]), Matrix([1, 1, 0])])
    assert C.add(Eq(z, y)).rays == [Matrix([0, 1, 1]), Matrix([1, 1, 1])]
    assert pickle.loads(pickle.dumps(C)) == C


def test_no_variables_and_no_inequalities():
    assert conehull([]) == ([], [])
    assert len(conehull([], [x, y]).lines) == 2


def test_check_solutions():
    vectors = [(1, 2), Matrix([-1, 0]), [0, 0.5]]
    assert conehull([-x, x - y]).check_solutions(vectors) == ([(1, 2), [0, 0.5]], [vectors[1]])


def test_decimal_rays_give_four_facets():
    rays = [(0.5, 1, -0.4561), (-0.5, 1, -0.51431)]
    rays += [(0.47213, 0.94423, 0.48569), (-0.47213, 0.94423, 0.43067)]
    assert len(Cone.from_generators(rays).inequalities) == 4


@pytest.mark.parametrize(
    ("inequalities", "message"),
    [
        ([x <= 1], "not homogeneous"),
        ([x < 0], "strict"),
        ([x**2], "not linear"),
        ([[1, 2], [3]], "row 2"),
    ],
)
def test_bad_input(inequalities, message):
    with pytest.raises(InputError, match=message):
        conehull(inequalities)
