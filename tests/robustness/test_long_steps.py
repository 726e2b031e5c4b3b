"""Steps that one call into FLINT or NumPy would make too long to stop give the same results."""

import os
import random
import time

import numpy as np
import pytest
from flint import fmpz_mat, fmpz_mpoly_ctx
from hypothesis import given
from hypothesis import strategies as st
from sympy.abc import x, y

import sympy_cones as cones
from sympy_cones.parallel import Job, isolated, isolation
from sympy_cones.symbolic.integers import rows as ops
from sympy_cones.symbolic.integers import spaces
from sympy_cones.symbolic.linear import products

RING = fmpz_mpoly_ctx.get(("a", 3), "lex")
polynomials = st.dictionaries(
    st.tuples(*[st.integers(0, 3)] * 3), st.integers(-(2**70), 2**70).filter(bool), min_size=1
).map(RING.from_dict)


@given(polynomials, polynomials)
def test_products_in_pieces(a, b):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(products, "MOST_PRODUCTS", 4)
        patch.setattr(products, "MOST_DENSE_TERMS", 0)
        assert products.product(Job.serial(), a, b) == a * b
        assert products.quotient(Job.serial(), a * b, b) == a


@pytest.mark.parametrize("bits", [3, 100])
def test_echelon_forms_by_our_own_solver(bits, monkeypatch):
    def matrix(height, width):
        entries = [random.getrandbits(bits) - 2 ** (bits - 1) for _ in range(height * width)]
        return fmpz_mat(height, width, entries)

    flat, square = (
        ops.pack([list(map(int, row)) for row in m.tolist()], m.ncols())
        for m in (matrix(30, 12) * matrix(12, 25), matrix(20, 20))
    )

    def answers():
        return (
            spaces.echelon_form(flat),
            spaces.independent(flat),
            spaces.inverse_directions(square),
        )

    monkeypatch.setattr(spaces, "_is_quick", lambda rows: True)
    expected = answers()
    monkeypatch.setattr(spaces, "_is_quick", lambda rows: False)
    assert answers() == expected


def test_copies_in_blocks(monkeypatch):
    points = (np.random.default_rng(0).integers(-99, 99, (60, 4)).astype(object) * 2**40).tolist()
    expected = list(cones.Polyhedron.from_generators(points).inequalities)
    monkeypatch.setattr(ops, "COPY_BYTES", 100)
    assert cones.Polyhedron.from_generators(points).inequalities == expected


def test_a_ray_with_very_many_neighbours():
    unit = np.eye(17, dtype=int)
    cube = cones.Polyhedron.from_matrix(np.vstack([unit, -unit]), [1] * 34)
    assert len(cube.vertices) == 2**17


def test_isolated_calls_share_a_process_that_ends_with_the_job():
    with Job():
        child = isolated(9, os.getpid)
        assert os.getpid() == isolated(0, os.getpid) != child == isolated(9, os.getpid)
        with pytest.raises(ZeroDivisionError):
            isolated(9, divmod, 1, 0)
    with pytest.raises(ProcessLookupError):
        os.kill(child, 0)


def test_an_isolated_call_is_stopped_and_cannot_end_the_interpreter():
    with pytest.raises(cones.TimeLimitError), Job(time_limit=0.3):
        isolated(9, time.sleep, 1000)
    with pytest.raises(cones.LimitError, match="ended its process"), Job():
        isolated(9, os._exit, 1)


def test_engines_give_the_same_in_isolation(monkeypatch):
    def answers():
        point = cones.integer_point("12223x + 12224y + 36674z = 89643482, x >= 0, y >= 0, z >= 0")
        return point, cones.real_solutions([x**3 - y - 1, y**2 - x - 3])

    expected = answers()
    monkeypatch.setattr(isolation, "ISOLATED_SECONDS", 0)
    assert answers() == expected
