"""What we write means the same to HiGHS, to GLPK and to ourselves."""

import json
import random
import re

import highspy
import pytest
from sympy import Add, Eq, IndexedBase, Rational, Symbol
from sympy.abc import x, y

from sympy_cones import Model, milp_bnb, read, write
from sympy_cones.cli import main

THIRD, TEN = Rational(1, 3), Rational(10)
MODELS = {
    "row": Model(x + y, [x / 3 + y / 7 >= 1, x >= 0, y >= 0], integers=[x]),
    "bounds": Model(x - y, [3 * x >= 1, 7 * y <= 2, x + y <= 9]),
    "fixed": Model(x + y, [Eq(3 * x, 1), x + y >= 0, y >= 0]),
    "integer's bounds": Model(x - y, [2 * x >= 1, 3 * y <= 8], integers=[x, y]),
    "tiny row": Model(x + y, [x / TEN**12 + y / TEN**11 >= 3 / TEN**12, x >= 0, y >= 0]),
    "large row": Model(x + y, [TEN**40 * x + TEN**41 * y >= 3 * TEN**40, x >= 0, y >= 0]),
    "long factor": Model(x + y, [x / 3**40 + y / 7**23 >= THIRD**39, x >= 0, y >= 0]),
    "large bound": Model(-x / TEN**3 + y, [x <= TEN**21, y >= 0]),
}
NAMES = ["name", "NAME", "ObjSense", "QSECTION", "BND", "RHS", "MARKER", "R1", "COST", "ENDATA"]
NAMES += ["end", "st", "free", "inf", "e1", "1a", "a b", "α", "ſ", "*a", "$a", 'a"\\', "a" * 300]


@pytest.fixture(params=["m.mps", "m.lp"])
def path(request, tmp_path):
    return tmp_path / request.param


def by_highs(path):
    solver = highspy.Highs()
    solver.silent()
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.run()
    optimal = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue() if optimal else None


def check(model, path):
    write(model, path)
    value = milp_bnb(model, n_jobs=1).value
    assert by_highs(path) == (value and pytest.approx(float(value), rel=1e-6))
    assert read(path) == model
    assert hash(read(path)) == hash(model)


@pytest.mark.parametrize("name", MODELS)
def test_highs_finds_the_same_optimum(path, name):
    check(MODELS[name], path)


@pytest.mark.parametrize("name", MODELS)
def test_glpk_finds_the_same_optimum(path, run, name):
    write(MODELS[name], path)
    run("glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "-o", f"{path}.out")
    with open(f"{path}.out") as report:
        found = re.search(r"OPTIMAL\nObjective: +\w+ = (\S+)", report.read())
    assert float(found[1]) == pytest.approx(float(milp_bnb(MODELS[name]).value))


@pytest.mark.parametrize("seed", range(15))
def test_random_fractions(path, seed):
    rng, names = random.Random(seed), [x, y, Symbol("k", integer=True)]

    def number(low, high):
        return Rational(rng.randint(low, high), rng.randint(1, 13))

    rows = [Add(*(number(-9, 9) * v for v in names)) <= number(1, 30) for _ in range(3)]
    rows += [side for v in names for side in (v >= -number(1, 50), v <= number(1, 50))]
    check(Model(x - 2 * y + names[2] / 4 + 100, rows, maximize=seed % 2 == 0), path)


@pytest.mark.parametrize("name", NAMES, ids=lambda name: name[:10])
def test_awkward_names(path, name):
    v, a = Symbol(name), IndexedBase("a")[0, 1]
    check(Model(v + a, [2 * v + a >= 3, a >= 0, v >= 0], integers=[v]), path)


@pytest.mark.parametrize(
    "row", ["1/3 <= x + y <= 5/7", "-1e19 <= x + y <= 1", "3 <= x + y <= 1", "1 <= x + y <= 9e19"]
)
def test_rows_with_two_sides(parsed, path, row):
    check(parsed("lp", f"max\n x + 2 y\nst\n {row}\nbounds\n x <= 4\n y <= 5\nend"), path)


def test_crossed_bounds_stay_infeasible(path):
    check(Model(x, [x >= 2, x <= 1]), path)


def test_a_fractional_objective_is_rounded_for_others_only(path):
    model = Model(x / 3 - y + Rational(2, 7), [x + y <= 6, y >= 1], maximize=True)
    with pytest.warns(UserWarning, match="1/3 rounded to 17 digits"):
        check(model, path)
    path.write_text(path.read_text().replace("0.33333333333333333", "2"))
    assert read(path).objective == 2 * x - y + Rational(2, 7)


@pytest.mark.parametrize(
    ("model", "place"),
    [
        (Model(x, [x + TEN**30 * y >= 1, y <= 0]), "row 1"),
        (Model(x, [x + y >= TEN**40 / 3, y <= 0]), "row 1"),
        (Model(-x, [x <= TEN**30]), "a bound of x"),
        (Model(TEN**20 * x, [x >= 1]), "the cost or a bound of x"),
    ],
)
def test_numbers_beyond_highs_are_written_with_a_warning(path, model, place):
    with pytest.warns(UserWarning, match=place):
        write(model, path)
    assert read(path) == model


def test_only_positive_multiples_of_a_row_are_equal():
    assert Model(x, [x / 3 + y >= 1]) == Model(x, [x + 3 * y >= 3])
    for other in x + 3 * y <= 3, x + 3 * y >= 1, x + y >= 3:
        assert Model(x, [x / 3 + y >= 1]) != Model(x, [other])


@pytest.mark.parametrize("sign", [1, -1])
def test_certificates_hold_across_writing(path, capsys, sign):
    rows = [x / 3 + y / 7 >= 1, 3 * y <= 1, 3 * x <= 20]
    model, proof = Model(sign * x + 100, rows, integers=[x], maximize=sign < 0), f"{path}.vipr"
    write(model, path)
    (original := path.with_name("original.lp")).write_text(
        f"{'max' if sign < 0 else 'min'}\n {sign} x + 100\nst\n 1/3 x + 1/7 y >= 1\n"
        "bounds\n -inf <= x <= 20/3\n -inf <= y <= 1/3\ngen\n x\nend"
    )
    for proved, file in (model, path), (read(path), original):
        milp_bnb(proved).write_certificate(proof)
        assert main(["verify", proof, "--model", str(file), "--json"]) == 0
        answer = json.loads(capsys.readouterr().out)
        assert answer["lower"] == answer["upper"] == str(100 + 3 * sign)
    original.write_text(original.read_text().replace("1/7", "2/7"))
    assert main(["verify", proof, "--model", str(original)]) == 1
