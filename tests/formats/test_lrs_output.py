"""What lrs and redund print."""

import random

import pytest
from sympy import Rational

from sympy_cones import InputError

OPEN = "begin\n6 4 rational\n0 1 0 0\n0 0 1 0\n1 -1 0 1/2\n1 0 -1 1\n0 0 0 1\n5 1 1 1\nend\n"
POINTS = "V-representation\nbegin\n4 3 rational\n1 0 0\n1 2 0\n1 0 2\n1 1/2 1/2\nend\n"
LINES = "linearity 1 1\nbegin\n2 4 integer\n1 1 -1 0\n-1 1 1 0\nend\n"
OPTIONS = [
    *("", "printcobasis 1", "incidence", "geometric", "verbose", "volume", "allbases"),
    *("printslack", "redund 0 0\nverbose", "maxdepth 10", "maxoutput 99", "maxcobases 99"),
    "debug 0 0",
]


@pytest.fixture
def output(tmp_path, run):
    def output(text, program="lrs"):
        (tmp_path / "input.ine").write_text(f"title\n{text}\n")
        return run(program, tmp_path / "input.ine")

    return output


@pytest.mark.parametrize("option", OPTIONS)
@pytest.mark.parametrize("text", [OPEN, POINTS, LINES], ids=["open", "points", "lines"])
def test_options_change_nothing(parsed, output, text, option):
    assert parsed("ext", output(text + option)) == parsed("ine", text)


def test_an_objective_changes_nothing(parsed, output):
    assert parsed("ext", output(OPEN + "maximize 0 -1 -1 -1")) == parsed("ine", OPEN)


@pytest.mark.parametrize(
    ("program", "option"), [("lrs", ""), ("lrs", "incidence"), ("lrs", "volume"), ("redund", "")]
)
def test_a_restart_in_longer_integers(parsed, output, program, option):
    rng = random.Random(0)
    rows = [[10**6, *(-rng.randint(1, 10**5) for _ in range(5))] for _ in range(5)]
    rows += [[0, *(int(i == j) for j in range(5))] for i in range(5)]
    body = "\n".join(" ".join(map(str, row)) for row in rows)
    text = f"begin\n10 6 integer\n{body}\nend\n"
    printed = output(text + option, program)
    assert printed.count("title") > 1
    assert parsed("ext", printed) == parsed("ine", text)
    with pytest.raises(InputError, match="second polyhedron"):
        parsed("ext", printed + printed)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("maxdepth 1", "only a part"),
        ("maxoutput 2", "only a part"),
        ("maxcobases 1", "only a part"),
        ("mindepth 1", "only a part"),
        ("truncate", "only a part"),
        ("restart 2 1 2 1 1 4 5", "only a part"),
        ("maximize 0 1 1 -1", "only a part"),
        ("maximize 0 -1 -1 -1\nbound -1", "only a part"),
        ("countonly", "countonly"),
        ("minimize 0 1 1 1\nlponly", "lponly"),
    ],
)
def test_a_part_is_not_taken_for_the_whole(parsed, output, option, message):
    with pytest.raises(InputError, match=message):
        parsed("ext", output(OPEN + option))


def test_no_feasible_point(parsed, output):
    text = "begin\n2 2 integer\n-1 1\n0 -1\nend"
    assert parsed("ext", output(text)).is_empty
    with pytest.raises(InputError, match="no feasible point"):
        parsed("ine", output(text, "redund"))


def test_voronoi_vertices_are_generators(parsed, output):
    diagram = parsed("ext", output(POINTS + "voronoi"))
    assert diagram.contains([Rational(7, 4), Rational(7, 4)])
    assert diagram == parsed("ext", "V-representation\n" + output(POINTS + "voronoi"))
