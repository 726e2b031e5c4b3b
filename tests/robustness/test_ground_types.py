"""The answers do not depend on which integers SymPy uses, nor on its private constructors."""

import os
import subprocess
import sys

import pytest

from sympy_cones.internals import SHORTCUTS

SCRIPT = """
import pickle, sys, sympy
from sympy import *
from sympy.abc import a, x, y
import sympy_cones.internals as internals
if sys.argv[2] == "public":
    vars(internals).update({name: way.public for name, way in internals.SHORTCUTS.items()})
else:
    assert all(way.chosen() is way.private for way in internals.SHORTCUTS.values())
from sympy_cones import *
assert sympy.external.gmpy.GROUND_TYPES == sys.argv[1]
half = Rational(1, 2)
M = Matrix([[half, 1], [3, 10**30]])
write(M, "m.mtx"), write(M, "m.csv")
curves = [x**2 / 3 + y**2 - 1, x * y - half]
answers = [
    det_crt(M) == M.det(),
    det_crt([[QQ(1, 2), ZZ(2)], [1, 1]]) == -3 * half,
    solve_exact_crt(M, eye(2)) == M.inv(),
    solve_exact_crt(M, [1, 2]) + M[:, 0] == M.solve(Matrix([1, 2])) + M[:, 0],
    solve_exact_crt([a * x + y / 2, x - 1], [x, y]) == linsolve([a * x + y / 2, x - 1], x, y),
    read("m.mtx") == read("m.csv") == M,
    len(Polyhedron.from_matrix(M, M[:, 0]).vertices) == 1,
    len(conehull(M).rays) == 2,
    milp_bnb(x, [2 * x >= QQ(1, 3).numerator], integers=[x], certify=True).verify(),
    len(real_solutions([*curves[:1], x - y])) == len(real_solutions([x**4 - x - 1])) == 2,
    fourier_motzkin([sqrt(2) * x <= 1, a * y <= 1, a > 0], [x, y]).is_feasible,
    Store().tell(Eq(x**2, 2), x > sqrt(half)),
    run_gdcc("", "alg#2 * X = 1")["X"] == half,
]
for F, options in [
    (curves, {}),
    ([x**2 + 3 * y, x * y - 2], {}),
    ([x**2 + 3 * y, x * y - 2], {"modulus": 7}),
    ([x**2 + 3 * y, x * y - 2], {"modulus": 2**61 - 1}),
    ([a * x**2 + y / 2, x * y - 2], {}),
    ([a * x**2 + y, x * y - 2], {}),
    ([x**2 + sqrt(2) * y, x * y - 2], {"extension": True}),
    ([Poly(f, x, y) for f in curves], {}),
]:
    ours, theirs = (f(F, x, y, **options) for f in (groebner_parallel, groebner))
    answers += [ours == theirs == pickle.loads(pickle.dumps(ours)), ours.exprs == theirs.exprs]
    answers += [ours.contains(F[0]), str(ours) == str(theirs)]
    answers += [ours.polys == theirs.polys, hash(ours) == hash(pickle.loads(pickle.dumps(ours)))]
    # SymPy's coefficients in parameters keep a hash from before they were filled in.
    is_steady = hash(theirs) == hash(groebner(F, x, y, **options)) and not F[0].has(a)
    answers += [not is_steady or hash(tuple(ours.polys)) == hash(tuple(theirs.polys))]
long = Matrix([[3**3000, 1], [1, 2]])
basis = groebner_parallel(curves, x, y, order="grevlex")
bounds = fourier_motzkin([y >= x / 2 - a + 1, y >= -x, y >= half, 3 * y <= a - x + 90], [y])
roots = real_solutions([x**3 - 10**30 * x - 7 * 10**29, y - x**2])
for built, own in [
    *zip(basis.exprs, groebner(curves, x, y, order="grevlex").exprs),
    (bounds[y].lower, Max(x / 2 - a + 1, -x, half)),
    (bounds[y].upper, (a - x + 90) / 3),
    (Polyhedron([2 * x - y >= half]).inequalities[0], 4 * x - 2 * y >= 1),
    (Polyhedron("x/3 <= 1").vertices[0], Tuple(3)),
    (roots[0][x], real_roots(x**3 - 10**30 * x - 7 * 10**29)[0]),
    (solve_exact_crt(M, eye(2)).as_immutable(), M.inv().as_immutable()),
    (solve_exact_crt(long, eye(2)).as_immutable(), long.inv().as_immutable()),
]:
    built = sympify(built)
    twins = own, built.func(*built.args), pickle.loads(pickle.dumps(built))
    answers += [built == twin and hash(built) == hash(twin) for twin in twins]
print([k for k, right in enumerate(answers) if not right])
"""


@pytest.mark.parametrize("constructors", ["private", "public"])
@pytest.mark.parametrize("types", ["python", "gmpy", "flint"])
def test_ground_types(types, constructors, tmp_path):
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", SCRIPT, types, constructors],
        env=os.environ | {"SYMPY_GROUND_TYPES": types},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert (done.stderr, done.stdout) == ("", "[]\n")


@pytest.mark.parametrize("private", [lambda terms: terms.gone, lambda: 0, lambda terms: terms[0]])
def test_a_shortcut_that_is_gone_or_has_changed_is_not_taken(private):
    way = SHORTCUTS["sum_of"]
    assert way._replace(private=private).chosen() is way.public
