"""Every result typesets, large ones abbreviate, and names stay text."""

import re

import pytest
import sympy
from sympy import Eq, Symbol, symbols

import sympy_cones as cones

ODD = Symbol(r"<b>$\input{a}%_&#^~")
ODD_IN_LATEX = r"\mathtt{{<}b{>}\${\backslash}input\{a\}\%\_\&\#{\hat{\ }}{\sim}}"


def results(v):
    """One of each kind, growing with the list of symbols."""
    x, total, box = v[0], sum(v), [c for u in v for c in (u >= 0, u <= 10**500)]
    store = cones.Store()
    store.tell(*box, total <= 3)
    bounds = cones.fourier_motzkin([*(u >= 0 for u in v), total <= 3], v)
    chain = [*(u >= 1 for u in v), total <= 0]
    return [
        bounds,
        bounds[x],
        cones.fourier_motzkin(chain).conflict,
        cones.Polyhedron(chain[:-1], v),
        cones.Polyhedron(chain[:-1], v).inequalities,
        cones.loop_nest([x >= 0, x <= sum(v[1:])], [x]),
        cones.groebner_parallel([u - 10**500 * v[-1] for u in v[:-1]], *v),
        cones.groebner_parallel([total, v[-1] ** 2], blocks=[v[:1], v[1:]]),
        cones.PolynomialSystem([total, *v], v),
        cones.boolean_groebner(v),
        cones.Model(total, box),
        cones.milp_bnb(total, box, maximize=True),
        store,
    ]


def is_balanced(code):
    plain = re.sub(r"\\[^A-Za-z]", "", code)
    return (
        plain.count("{") == plain.count("}")
        and plain.count(r"\left") == plain.count(r"\right") - plain.count(r"\rightarrow")
        and plain.count("$") == 2
    )


def test_names_stay_text():
    for result in results([ODD, *symbols("y z")]):
        code = result._repr_latex_()
        assert ODD_IN_LATEX in code and "<b" not in code and is_balanced(code), code


@pytest.mark.parametrize("name", ["x_1", "alpha", r"\alpha", "x_{i,j}", "y'", "a^2_b"])
def test_mathematical_names_are_sympys(name):
    x = Symbol(name)
    assert rf"0 \le {sympy.latex(x)}" in sympy.latex(cones.fourier_motzkin([x >= 0]))


def test_large_results_abbreviate():
    v = list(symbols("v:60"))
    cone, answer = cones.conehull(v[:20]), cones.run_gdcc("", "X = 1")
    for result in [*results(v), cone, answer]:
        code = result._repr_latex_()
        assert len(code) < 9000 and is_balanced(code), code
        assert len(repr(result)) < 12_000


def test_a_basis_prints_in_its_order():
    x, y, z = symbols("x y z")
    F = [Eq(x, y**2), z**3 - y]
    G = cones.groebner_parallel(F, blocks=[[z], [x, y]])
    for printed in str(G), repr(G), sympy.sstr(G), sympy.pretty(G):
        assert printed.startswith("GroebnerBasis([z**3 - y, y**2 - x], z, x, y")
    assert r"z^{3} - y \\ y^{2} - x" in G._repr_latex_()
    assert sympy.pretty(cones.groebner_parallel(F)) == sympy.pretty(sympy.groebner(F))


def test_str_of_a_large_basis_is_whole():
    v = symbols("v:50")
    G = cones.groebner_parallel([sum(v)])
    assert str(G) == str(sympy.groebner([sum(v)])) and "… 10 more" in repr(G)


def test_pprint_keeps_the_indentation():
    nest = cones.loop_nest("{ [i] : 0 <= i < 99 }", tile=4)
    assert [line.rstrip() for line in sympy.pretty(nest).split("\n")] == repr(nest).split("\n")
