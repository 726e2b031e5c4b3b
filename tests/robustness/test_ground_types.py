"""The answers do not depend on which integers SymPy uses."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
import pickle, sys, sympy
from sympy import *
from sympy.abc import a, x, y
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
print([k for k, right in enumerate(answers) if not right])
"""


@pytest.mark.parametrize("types", ["python", "gmpy", "flint"])
def test_ground_types(types, tmp_path):
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", SCRIPT, types],
        env=os.environ | {"SYMPY_GROUND_TYPES": types},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert (done.stderr, done.stdout) == ("", "[]\n")
