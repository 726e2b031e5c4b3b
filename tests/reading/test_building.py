"""The short cuts give exactly what SymPy's constructors and the grammar give."""

import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.abc import x, y

from sympy_cones import ConesError
from sympy_cones.formats.ms import _expanded
from sympy_cones.reading.text.parsing import parse_list
from sympy_cones.results.building import product, total

n = sympy.Symbol("n", positive=True)
FACTORS = [*map(sympy.Rational, (0, 1, -1, 3, "1/2", "-2/3")), x, y, n, x**2, 1 / y, n**3]
FACTORS += [x + 1, 2 * x, sympy.sqrt(2), sympy.sqrt(x), sympy.IndexedBase("a")[1]]
WORDS = [
    "x",
    "y",
    "x",
    "y",
    "z",
    "2",
    "10",
    "0",
    "1/2",
    "^",
    "^2",
    "*",
    "*",
    "+",
    "-",
    " ",
    "/",
    "e",
]


@settings(max_examples=300)
@given(st.lists(st.lists(st.sampled_from(FACTORS), max_size=4), max_size=4))
def test_sums_of_products(table):
    terms = [product(row) for row in table]
    assert terms == [sympy.Mul(*row) for row in table]
    assert total(terms) == sympy.Add(*terms)


@settings(max_examples=500)
@given(st.lists(st.sampled_from(WORDS), min_size=1, max_size=7).map("".join))
def test_plain_polynomials(text):
    try:
        expected = parse_list(text)
    except ConesError:
        expected = []
    assert _expanded(text, {"x": x, "y": y}) in [None, *expected]


def test_the_short_cut_is_taken():
    assert _expanded("-3/4*x^2*y + y - 7", {"x": x, "y": y}) == -3 * x**2 * y / 4 + y - 7
