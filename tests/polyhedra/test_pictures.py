import numpy as np
import pytest
from matplotlib.figure import Figure
from sympy.abc import w, x, y, z

from sympy_cones import InputError, Polyhedron, conehull


def edges(ax):
    return {
        (line.get_linestyle(), *sorted(map(tuple, line.get_xydata().tolist())))
        for line in ax.lines
        if len(line.get_xdata()) == 2
    }


def test_excluded_edges_are_dashed_and_cuts_are_not_drawn():
    ax = Polyhedron([x > 0, y >= 0]).plot(Figure().add_subplot())
    assert edges(ax) == {("--", (0, 0), (0, 1)), ("-", (0, 0), (1, 0))}
    assert (ax.get_xlabel(), len(ax.patches), len(ax.texts)) == ("x", 1, 2)


def test_a_solid_has_all_its_edges():
    ax = Polyhedron([abs(x) + abs(y) + abs(z) <= 1]).plot(Figure().add_subplot(projection="3d"))
    assert len(ax.lines) == 12 + 6


def test_a_cone_is_drawn_from_its_apex():
    ax = conehull([abs(x) - y]).plot(Figure().add_subplot())
    assert edges(ax) == {("-", (-1, 1), (0, 0)), ("-", (0, 0), (1, 1))}


def test_four_variables_are_refused():
    with pytest.raises(InputError, match="project first"):
        Polyhedron([w + x + y + z <= 1]).plot()


def test_unequal_faces_do_not_scale_the_axes_to_stale_memory(monkeypatch):
    empty = np.empty

    def stale(*arguments, **options):
        array = empty(*arguments, **options)
        if array.dtype == float:
            array.fill(1000)
        return array

    cone, ax = conehull([abs(x) - z, abs(y) - z]), Figure().add_subplot(projection="3d")
    monkeypatch.setattr(np, "empty", stale)
    cone.plot(ax)
    assert max(map(abs, ax.get_w_lims())) < 2
