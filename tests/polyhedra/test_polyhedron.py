import itertools
import json
import pickle
import random

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from oracles import (
    MIXED,
    equivalent,
    exists,
    implies,
    irredundant,
    random_system,
    satisfiable,
    seeds,
)
from sympy import Eq, Matrix, Rational, sqrt
from sympy.abc import w, x, y, z

from sympy_cones import InputError, LimitError, Polyhedron, read

LARGEST = {"prodst62.ext", "mit.ine", "mit41-16.ine", "cyclic25_13.ext", "sampleh8.ine"}


def generated(P):
    """The set that the generators describe, by z3's elimination of their weights."""
    groups = [
        [sympy.Symbol(f"{n}{k}") for k in range(len(g))]
        for n, g in zip("abc", parts(P), strict=True)
    ]
    weights = list(itertools.chain(*groups))
    pairs = list(zip(weights, itertools.chain(*parts(P)), strict=True))
    system = [Eq(v, sum(t * g[k] for t, g in pairs)) for k, v in enumerate(P.variables)]
    signs = [t >= 0 for t in groups[0] + groups[1]]
    return exists(weights, [*system, *signs, Eq(sum(groups[0]), 1)])


def parts(P):
    return list(P.vertices), list(P.rays), list(P.lines)


def check_seed(seed, **options):
    rng = random.Random(seed)
    symbols = [w, x, y, z][: rng.randint(1, 3)]
    system = random_system(rng, symbols, rng.choice([("<=",), ("<=", "<=", "<=", "=="), MIXED]))
    P = Polyhedron(system, symbols, **options)
    if rng.random() < 0.5:
        parts(P)  # the other way to the minimal constraints
    assert P.is_empty == (not satisfiable(*system)) == (not P.vertices)
    assert equivalent(P.inequalities + P.equations, system)
    if P.is_empty:
        assert (P.dim, *parts(P)) == (-1, [], [], [])
        return
    assert irredundant(P.inequalities, P.equations)
    closure = P.closure()
    assert equivalent([generated(P)], [closure.as_relational()])
    vertices, rays, lines = parts(P)
    assert Polyhedron(system, symbols).is_bounded == (not rays and not lines)
    spanning = [Matrix(v) - Matrix(vertices[0]) for v in vertices] + list(map(Matrix, rays + lines))
    assert P.dim == Matrix.hstack(*spanning).rank()
    middle = tuple((a + b) / 2 for a, b in zip(vertices[0], vertices[-1], strict=True))
    Q = Polyhedron.from_generators([middle, *vertices], rays * 2, lines * 2, **options)
    assert (parts(Q), Q) == (parts(P), closure)
    assert (P == Q) == implies([closure.as_relational()], system)
    check_faces(closure)


def check_faces(P):
    """Extremality and adjacency, by the ranks of the tight constraints."""
    facets = [[r.lhs.coeff(v) for v in P.variables] + [-r.rhs] for r in P.inequalities]
    facets.append([0] * len(P.variables) + [1])
    equations = [[r.lhs.coeff(v) for v in P.variables] + [-r.rhs] for r in P.equations]
    generators = [[*v, 1] for v in P.vertices] + [[*r, 0] for r in P.rays]
    tight = [{k for k, f in enumerate(facets) if not Matrix(f).dot(Matrix(g))} for g in generators]
    assert [t - {len(facets) - 1} for t in tight] == P.incidence

    def freedom(chosen):
        rank = Matrix(equations + [facets[k] for k in chosen]).rank()
        return len(P.variables) + 1 - len(P.lines) - rank

    assert all(freedom(t) == 1 for t in tight)
    edges = [{k for k, u in enumerate(tight) if u is not t and freedom(t & u) == 2} for t in tight]
    assert edges == P.adjacency


@settings(max_examples=25)
@given(seed=seeds)
def test_both_descriptions_agree_with_z3(options, seed):
    check_seed(seed, **options)


def check_operations(seed):
    rng = random.Random(seed)
    symbols = [x, y, z][: rng.randint(1, 3)]
    first, second = (random_system(rng, symbols, rng.choice([("<=",), MIXED]), 4) for _ in "PQ")
    P, Q = Polyhedron(first, symbols), Polyhedron(second, rng.sample(symbols, len(symbols)))
    assert equivalent([(P & Q).as_relational()], first + second)
    assert (P <= Q) == implies(first, second)
    assert (P == Q) == equivalent(first, second)
    kept = rng.sample(symbols, rng.randint(0, len(symbols)))
    shadow = P.project(kept)
    assert equivalent([shadow.as_relational()], [exists(set(symbols) - set(kept), first)])
    assert irredundant(shadow.inequalities, shadow.equations)
    hull = P.hull(Q)
    assert implies(first, [hull.as_relational()])
    assert implies(second, [hull.as_relational()])
    Q = Q.project(symbols)
    both = [a + b for a, b in zip(parts(P), parts(Q), strict=True)]
    assert hull.closure() == Polyhedron.from_generators(*both, symbols)
    assert all((v in hull) == (v in P or v in Q) for v in hull.vertices if not hull.lines)


@given(seed=seeds)
def test_operations_agree_with_z3(seed):
    check_operations(seed)


def check_case(path, expected, **options):
    P = read(path).using(**options)
    names = {"facets": "inequalities"}
    assert {key: len(getattr(P, names.get(key, key))) for key in expected} == expected, path.name


def test_real_inputs(cases, options):
    expected = json.loads((cases / "polyhedra" / "expected.json").read_text())
    for name in sorted(expected.keys() - LARGEST):
        check_case(cases / "polyhedra" / name, expected[name], **options)


@pytest.mark.parametrize("name", sorted(LARGEST))
def test_large_real_inputs(cases, name):
    expected = json.loads((cases / "polyhedra" / "expected.json").read_text())
    check_case(cases / "polyhedra" / name, expected[name])


def test_the_orthant_has_its_apex():
    P = Polyhedron([x >= 0, y >= 0, z >= 0])
    assert parts(P) == ([(0, 0, 0)], [(0, 0, 1), (0, 1, 0), (1, 0, 0)], [])


def test_from_matrix():
    P = Polyhedron.from_matrix(np.array([[-1, 0], [0, -1], [0.1, 0.2]]), [0, 0, Rational(1, 3)])
    assert P.vertices == [(0, 0), (0, Rational(5, 3)), (Rational(10, 3), 0)]
    assert Polyhedron([x >= 0, y >= 0, 3 * x + 6 * y <= 10]) == P


def test_contains():
    P = Polyhedron([x > 0, x + y <= 2, y >= 0])
    assert P.contains((2, 0))
    assert (0, 1) not in P
    assert P.contains({y: 2 - sqrt(2), x: sqrt(2)})
    assert not P.contains((sqrt(2), 0.6))


def test_variables_match_by_name():
    assert Polyhedron([x >= 0]) & Polyhedron([y >= 1]) == Polyhedron([y >= 1, x >= 0], [y, x])
    assert Polyhedron([x >= 0]) != Polyhedron([y >= 0])


def test_as_set():
    assert Polyhedron([x > 0, x <= 1]).as_set() == sympy.Interval.Lopen(0, 1)
    assert Polyhedron([x > 0, x < 0]).as_set() == sympy.S.EmptySet
    quadrant = Polyhedron([x > 0, y < 1]).as_set()
    assert (quadrant.contains((1, 0)), quadrant.contains((0, 0))) == (True, False)


def test_results_pickle_print_and_are_immutable():
    P = Polyhedron([x >= 0, y >= 0, x + y <= 1])
    assert pickle.loads(pickle.dumps(P.vertices)) == P.vertices
    assert pickle.loads(pickle.dumps(P)) == P
    assert repr(P) == "Polyhedron([x >= 0, y >= 0, x + y <= 1], [x, y])"
    assert r"x + y \leq 1" in P._repr_latex_()
    cube = Polyhedron.from_generators(itertools.product((0, 1), repeat=6))
    assert "… 52 more" in repr(cube)
    with pytest.raises(AttributeError):
        P.variables = ()


def test_a_time_limit_leaves_the_polyhedron_usable():
    P = Polyhedron([abs(v) <= 1 for v in sympy.symbols("v:40")], time_limit=0.1)
    with pytest.raises(LimitError):
        len(P.vertices)
    assert P.using(time_limit=None).dim == 40


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Polyhedron([x * y <= 1]), "not linear"),
        (lambda: Polyhedron([x <= y], [x]), "y is not among the variables"),
        (lambda: Polyhedron.from_matrix([[1, 2], [3]], [1, 2]), "row 2 of A has 1 entries"),
        (lambda: Polyhedron.from_matrix([[1, 2]], [1, 2]), "b has 2 entries"),
        (lambda: Polyhedron.from_generators([(0, 0)], [(1, 0, 0)]), "rays have 3"),
        (lambda: Polyhedron([x <= y]).contains((1,)), "1 coordinates for 2"),
        (lambda: Polyhedron([x <= y]).project([z]), "z is not among"),
        (lambda: Polyhedron([x <= y]) & 3, "3 is not a constraint"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
