"""``eliminate`` on what is no polynomial."""

import pytest
import sympy
from sympy import I, Ne, cos, exp, pi, sin, sqrt, tan
from sympy.abc import a, t, u, w, x, y

from sympy_cones import InputError, eliminate

f = sympy.Function("f")(a)
REAL = sympy.Symbol("r", real=True)


@pytest.mark.parametrize(
    ("F", "gone", "curve"),
    [
        ([x - f / t, y - t**2], t, x**2 * y - f**2),
        ([2 * x - I * t, 3 * y - t], t, 2 * x - 3 * I * y),
        ([x - sqrt(3) / t, y - t], t, x * y - sqrt(3)),
        ([x - sqrt(t), y - t**2], t, x**4 - y),
        ([sqrt(x) + sqrt(y) - 1], [], (x + y - 1) ** 2 - 4 * x * y),
        ([x * t, Ne(t, 0)], t, x),
        ([x - abs(REAL), y - REAL], REAL, x**2 - y**2),
        ([x - abs(a) * t, y - t], t, x - abs(a) * y),
        ([x - 2 * cos(w * t), y - sin(w * t)], t, x**2 + 4 * y**2 - 4),
        ([x - tan(t / 2), y - sin(t)], t, x**2 * y - 2 * x + y),
        ([x - cos(t + a), y - sin(t + a)], t, x**2 + y**2 - 1),
        ([x - cos(t + 1), y - sin(t + 1), x**2 + y**2 - 1], t, x**2 + y**2 - 1),
        ([x - cos(t + pi / 6), y - sin(t)], t, 4 * (x**2 + x * y + y**2) - 3),
        ([x - cos(t) - cos(t + u), y - sin(t) - sin(t + u), 2 * u - pi], [t, u], x**2 + y**2 - 2),
        ([x - sin(a) * t, y - cos(a) * t], t, x * cos(a) - y * sin(a)),
    ],
    ids=str,
)
def test_curves(F, gone, curve):
    (found,) = eliminate(F, gone)
    assert sympy.cancel(found / curve).is_Rational


@pytest.mark.parametrize(
    ("F", "cause"),
    [
        ([x - exp(t), y - t], "not made of arithmetic"),
        ([x - t * cos(t)], "inside a sine or cosine and outside"),
        ([x - t, t > 0], "neither a polynomial nor an equation"),
        ([x - sympy.oo * t], "not a finite number"),
    ],
)
def test_refusals(F, cause):
    with pytest.raises(InputError, match=cause):
        eliminate(F, t)
