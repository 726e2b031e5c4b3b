"""Many more random systems than z3 has time for, some large enough to reach every method."""

import random

import ppl
import pytest
import sympy
from oracles import MIXED, OPERATORS, random_system

from sympy_cones import Polyhedron, fourier_motzkin
from sympy_cones.symbolic.polyhedra import convex, description, shadow

SYMBOLS = sympy.symbols("v:6")


def in_ppl(relations, size):
    polyhedron = ppl.NNC_Polyhedron(size)
    for relation in relations:
        if relation == sympy.false:
            return ppl.NNC_Polyhedron(size, "empty")
        terms = (relation.lhs - relation.rhs).as_coefficients_dict()
        scale = sympy.ilcm(1, 1, *(c.q for c in terms.values()))
        *row, constant = (int(terms.get(t, 0) * scale) for t in (*SYMBOLS[:size], 1))
        expression = ppl.Linear_Expression(row, constant)
        polyhedron.add_constraint(OPERATORS[relation.rel_op](expression, 0))
    return polyhedron


def check_seed(seed):
    rng = random.Random(seed)
    size, kinds = rng.randint(1, 6), rng.choice([("<=",), ("<=",), ("<",), MIXED])
    system = random_system(rng, SYMBOLS[:size], kinds, 2 * size + 2)
    theirs, bounds = in_ppl(system, size), fourier_motzkin(system, SYMBOLS[:size])
    assert bounds.is_feasible != theirs.is_empty()
    if not bounds.is_feasible:
        return
    P, closure = Polyhedron(system, SYMBOLS[:size]), ppl.C_Polyhedron(size)
    theirs_closed = ppl.NNC_Polyhedron(theirs)
    theirs_closed.topological_closure_assign()
    closure.add_constraints(theirs_closed.minimized_constraints())
    kinds_found = [generator.type() for generator in closure.minimized_generators()]
    counts = [kinds_found.count(kind) for kind in ("point", "ray", "line")]
    assert [len(P.vertices), len(P.rays), len(P.lines)] == counts
    for level, rows in zip(range(size, 0, -1), bounds.row_counts, strict=True):
        theirs.remove_higher_space_dimensions(level)
        relations = [r for x in SYMBOLS[:level] for r in bounds[x].lowers + bounds[x].uppers]
        assert in_ppl(relations, level) == theirs
        if kinds == ("<=",):
            assert rows == len(theirs.minimized_constraints())


def force_incidences(patch):
    patch(shadow, "SMALL_STEP", 1)
    patch(description, "GREEDY_RAYS", 32)
    patch(description, "SIFTED_ROWS", 2)
    for module in convex, shadow:
        patch(module, "RIVAL_SECONDS", 0)
        patch(module, "RIVAL_SHARE", 1e9)


@pytest.mark.parametrize("by_incidences", [False, True])
def test_levels_and_generators_agree_with_ppl(monkeypatch, by_incidences):
    if by_incidences:
        force_incidences(monkeypatch.setattr)
    for seed in range(250):
        check_seed(2 * seed + by_incidences)
