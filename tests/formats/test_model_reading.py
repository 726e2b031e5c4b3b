"""MPS and LP files as PuLP, GLPK and HiGHS write them."""

import highspy
import pulp
import pytest
from sympy.abc import x

from sympy_cones import InputError, milp_bnb, read
from sympy_cones.formats import MODULES

KEYWORDS = [
    *("end", "bin", "binary", "gen", "general", "integer", "bounds", "bound", "st", "min", "max"),
    *("semi", "sos", "free", "inf", "infinity", "End", "name", "RHS", "ENDATA", "$a", "e1"),
]
MPS = "NAME\nROWS\n N  OBJ\n L  r\nCOLUMNS\n    x  OBJ  1  r  1\nRHS\n    RHS  r  3\nENDATA\n"


def optimum(model):
    return milp_bnb(model, n_jobs=1).value


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("name", KEYWORDS)
@pytest.mark.parametrize(
    ("kind", "lower", "upper", "best"),
    [
        ("Integer", 0, None, 4),
        ("Integer", None, None, 4),
        ("Binary", 0, 1, 1),
        ("Continuous", 1, None, 4.5),
        ("Continuous", 2, 2, 2),
    ],
)
def test_what_pulp_writes(tmp_path, name, kind, lower, upper, best):
    problem = pulp.LpProblem("p", pulp.LpMaximize)
    v, z = pulp.LpVariable(name, lower, upper, kind), pulp.LpVariable("z", 0, None, "Integer")
    below, flag = pulp.LpVariable("zz", -5, -1), pulp.LpVariable("zzz", cat="Binary")
    problem += v + 10 * z + below + flag
    problem += v <= 4.5, "st"
    problem += 2 * z <= 7
    problem += pulp.lpSum([]) <= 3
    problem.writeLP(tmp_path / "p.lp")
    problem.writeMPS(tmp_path / "p.mps")
    assert float(optimum(read(tmp_path / "p.mps"))) == best + 30
    assert float(optimum(read(tmp_path / "p.lp"))) == best + 30


def awkward_mps(name):
    """Its minimum is -34: the integers stop at 4 and 3, and the last column is in no row."""
    return (
        "NAME m\nROWS\n N o\n L a\n L b\n L void\nCOLUMNS\n m 'MARKER' 'INTORG'\n"
        f" {name} o -1 a 2\n z o -10 b 2\n m 'MARKER' 'INTEND'\n idle o 0\n"
        f"RHS\n v a 9 b 7\nRANGES\n v a 8\nBOUNDS\n FR w {name}\n PL w z\n UP w idle 2\nENDATA\n"
    )


@pytest.mark.parametrize("name", [*KEYWORDS[:17], "*a"])
def test_what_glpk_writes(tmp_path, run, name):
    (tmp_path / "m.mps").write_text(awkward_mps(name))
    files = {"--wlp": "g.lp", "--wmps": "fixed.mps", "--wfreemps": "free.mps"}
    options = [word for flag, file in files.items() for word in (flag, tmp_path / file)]
    run("glpsol", "--freemps", tmp_path / "m.mps", "--check", *options)
    assert "$ empty column" in (tmp_path / "free.mps").read_text()
    assert [optimum(read(tmp_path / file)) for file in files.values()] == [-34] * 3


def test_glpks_constant_term(tmp_path, run):
    (tmp_path / "m.mod").write_text("var x; maximize o: x + 5.5; s.t. r: x <= 2; end;\n")
    run("glpsol", "--math", tmp_path / "m.mod", "--check", "--wlp", tmp_path / "m.lp")
    assert float(optimum(read(tmp_path / "m.lp"))) == 7.5


@pytest.mark.parametrize("name", KEYWORDS[:17])
@pytest.mark.parametrize("file", ["h.lp", "h.mps"])
def test_what_highs_writes(tmp_path, name, file):
    (tmp_path / "m.mps").write_text(awkward_mps(name))
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(tmp_path / "m.mps"))
    solver.changeObjectiveOffset(3)
    solver.writeModel(str(tmp_path / file))
    assert optimum(read(tmp_path / file)) == -31


@pytest.mark.parametrize("name", KEYWORDS[:16])
@pytest.mark.parametrize(
    "text",
    [
        "Maximize\n {0}\nSubject To\n {0} - y <= 0\n 2 y <= 7\nGeneral\n {0}\nEnd",
        "Maximize\n o:\n {0} + 0 y\nSubject To\n r: 2\n {0}\n <= 7\nGeneral\n y\n {0} y\nEnd",
        "max\n y +\n {0}\nst\n r:\n {0} + y <= 3\nbounds\n {0} free\n {0} >= 1\nend",
    ],
)
def test_keywords_at_the_start_of_a_line(parsed, name, text):
    assert optimum(parsed("lp", text.format(name))) == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("min\n x\nst\n x >= 1\nend\n x >= 2\nend", "line 5: text follows the keyword end"),
        ("min\nx + bin\nst\nx >= 1\ngen\nbin\nx\nend", "line 6: bin is both a variable and a"),
    ],
)
def test_keywords_that_cannot_be_told_apart(parsed, text, message):
    with pytest.raises(InputError, match=message):
        parsed("lp", text)


def test_a_star_begins_a_comment_in_the_first_column_only(parsed):
    starred = parsed("mps", MPS.replace(" RHS ", " *RHS* ").replace("ROWS", "* note\nROWS"))
    assert starred.constraints == (x >= 0, x <= 3)
    with pytest.raises(InputError, match=r"line 6: .*only a \* in the first column"):
        parsed("mps", MPS.replace("COLUMNS", "COLUMNS\n * a note"))


def test_objsense_outweighs_pulps_comment(parsed):
    assert optimum(parsed("mps", "*SENSE:Maximize\n" + MPS)) == 3
    assert optimum(parsed("mps", "*SENSE:Maximize\nOBJSENSE\n MIN\n" + MPS)) == 0
    assert optimum(parsed("mps", "OBJSENSE\n MAX\n*SENSE:Minimize\n" + MPS)) == 3


def test_dollar_comments_and_names(parsed):
    commented = MPS.replace("\n", " $ r 5\n").replace("COLUMNS", " $ a line\nCOLUMNS")
    assert parsed("mps", commented) == parsed("mps", MPS)
    assert parsed("mps", MPS.replace(" r", " $r")) == parsed("mps", MPS)
    fixed = (
        "ROWS\n N  IN $\n G  $ ROW\nCOLUMNS\n"
        "    x         IN $                2.   $ ROW               3.\n"
        "RHS\n              $ ROW               6.   $ a comment\nENDATA\n"
    )
    assert optimum(parsed("mps", fixed)) == 4


@pytest.mark.parametrize("extension", [name[1:] for name in MODULES])
def test_a_file_without_content_is_refused(parsed, extension):
    for text in "", " \n\n", "\ufeff":
        with pytest.raises(InputError, match="is empty"):
            parsed(extension, text)
    for mark in "*#%\\":
        with pytest.raises(InputError):
            parsed(extension, f"{mark} a comment\n{mark} and another\n")
