import json
import random
import shutil
import subprocess

import pytest
from hypothesis import given
from oracles import random_system, seeds
from sympy import Eq, Rational
from sympy.abc import x, y, z

from sympy_cones import InputError, Polyhedron, read, write
from sympy_cones.cli import main

TRIANGLE = Polyhedron([x >= 0, y >= 0, x + y <= 1])


def parsed(tmp_path, text, name="p.ine"):
    (tmp_path / name).write_text(text)
    return read(tmp_path / name)


@pytest.mark.parametrize(
    "text",
    [
        "a title\nbegin\n3 3 integer\n0 1 0\n0 0 1\n1 -1 -1\nend\nmaximize\n0 1 1\n",
        "H-representation\nbegin\n***** 3 rational\n0 1\n0 0 0 1 1/2\n-1/2 -1/2\nend",
        "nonnegative\nbegin\n1 3 real\n0.1 -1e-1 -.1\nend",
        "V-representation\nbegin\n3 3 integer\n1 0 0\n* a comment\n2 2 0\n1 0 1\nend\nincidence",
    ],
)
def test_ways_to_write_a_triangle(tmp_path, text):
    assert parsed(tmp_path, text, "p.ext") == TRIANGLE


def test_linearity_may_follow_the_end(tmp_path):
    P = parsed(tmp_path, "begin\n2 3 integer\n0 1 0\n1 -1 -2\nend\nlinearity 1\n2\n")
    assert Polyhedron([x >= 0, Eq(x + 2 * y, 1)]) == P
    assert P.vertices == [(0, Rational(1, 2))]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no `begin`"),
        ("begin\n1 2 integer\n1 1\n", "before `end`"),
        ("begin\n2 2 integer\n1 1\nend", "line 3: the header announces 2 rows"),
        ("begin\n1000000000000 2 integer\n1 1\nend", "announces"),
        ("begin\n1 2 integer\n1 one\nend", "line 3: 'one' is not a number"),
        ("begin\n1 2\n1 1\nend", "line 2: expected"),
        ("linearity 1 5\nbegin\n1 2 integer\n1 1\nend", "line 1: linearity names row 5"),
        ("linearity 2 1\nbegin\n1 2 integer\n1 1\nend", "line 1: linearity must be"),
        ("V-representation\nbegin\n1 2 integer\n-1 1\nend", "line 4: a generator starts"),
    ],
)
def test_broken_files(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        parsed(tmp_path, text)


@given(seed=seeds)
def test_what_is_written_reads_back(tmp_path, seed):
    P = Polyhedron(random_system(random.Random(seed), [x, y, z], ("<=", "<=", "==")), [z, x, y])
    for name in "p.ine", "p.ext", "p.ine.gz":
        write(P, tmp_path / name)
        assert read(tmp_path / name) == P
        assert read(tmp_path / name).variables == (z, x, y)


@pytest.mark.parametrize("program", ["lrs", "cddexec_gmp"])
@pytest.mark.parametrize("name", ["p.ine", "p.ext"])
def test_peers_read_what_is_written(tmp_path, program, name):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed; `make bench` installs it")
    for P in TRIANGLE, Polyhedron([x >= 0, 3 * y >= 1, Eq(z, x + y)]), Polyhedron([x >= y]):
        write(P, tmp_path / name)
        command = [program, tmp_path / name] if program == "lrs" else [program, "--rep"]
        text = (tmp_path / name).read_text()
        output = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
        assert parsed(tmp_path, output.stdout, "out.ine") == P


def test_a_refused_write_keeps_the_old_file(tmp_path):
    write(TRIANGLE, tmp_path / "p.ine")
    with pytest.raises(InputError, match="strict"):
        write(Polyhedron([x > 0]), tmp_path / "p.ine")
    assert read(tmp_path / "p.ine") == TRIANGLE
    assert len(list(tmp_path.iterdir())) == 1


def test_hull_command(tmp_path, capsys):
    write(TRIANGLE, tmp_path / "p.ine")
    assert main(["hull", str(tmp_path / "p.ine")]) == 0
    assert "V-representation\nbegin\n 3 3 rational\n 1 0 0\n 1 0 1\n" in capsys.readouterr().out
    assert main(["hull", "x >= 1/2", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["vertices"] == [["1/2"]]


def test_project_command(tmp_path, capsys):
    (tmp_path / "p.ine").write_text("begin\n2 3 integer\n0 1 0\n1 -1 -2\nend\nproject 1 2\n")
    assert main(["project", str(tmp_path / "p.ine"), "-o", str(tmp_path / "q.ine")]) == 0
    assert read(tmp_path / "q.ine") == Polyhedron("2 x2 <= 1")
    capsys.readouterr()
    assert main(["project", "x < y < 3", "--eliminate", "y"]) == 0
    assert capsys.readouterr().out == "x < 3\n"
    assert main(["project", "x < y"]) == 2


def test_projections_of_real_inputs_are_the_hulls_of_their_vertices(cases, capsys, tmp_path):
    for name in "project1.ine", "project2.ine":
        assert main(["project", str(cases / "polyhedra" / name)]) == 0
        corners = [v[:3] for v in read(cases / "polyhedra" / name).vertices]
        assert parsed(tmp_path, capsys.readouterr().out) == Polyhedron.from_generators(corners)


def test_bounds_command(capsys):
    assert main(["bounds", "0 <= 2j <= i < N", "--variables", "i,j", "--integer"]) == 0
    assert capsys.readouterr().out == "if N >= 1\n0 <= i <= N - 1\n0 <= j <= floor(i/2)\n"
    assert main(["bounds", "x > 1, y > 0, 2x < 1", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["conflict"] == {"x > 1": "2", "2*x < 1": "1"}
    assert main(["bounds", "x*y < 1"]) == 2
    assert "not linear" in capsys.readouterr().err
