"""Several statements in one nest, against sorting their instances by time."""

import hashlib
import json
import pickle
import random
import shutil
import subprocess

import pytest
import sympy
from hypothesis import given, settings
from isl_samples import HUGE, program, trace
from matplotlib.figure import Figure
from oracles import seeds
from sympy import Eq, Mod

from sympy_cones import InputError, IntegerSet, Statement, loop_nest
from sympy_cones.cli import main

i, j, N, T = sympy.symbols("i j N T", integer=True)
STRICT_C = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wshadow", "-Wconversion", "-Werror"]


def run_python(nest, values):
    scope = {}
    exec(nest.to_python(), scope)
    return list(scope["loop_nest"](*(values[str(p)] for p in nest.parameters)))


def spelled(points):
    return [f"{name}({','.join(map(str, point))})" for name, point in points]


def run_c(folder, jobs):
    """For each (nest, values), the lines that its compiled C prints."""
    if not shutil.which("gcc"):
        pytest.skip("gcc is not installed")
    code, calls = ["#include <stdio.h>"], []
    for n, (nest, values) in enumerate(jobs):
        arguments = [str(values[str(p)]) for p in nest.parameters]
        for k, (name, size, *_) in enumerate(nest._plan.parts):
            names = [f"x{m}" for m in range(size)]
            shown = "".join(f", {x}" for x in names)
            line = f'printf("{name}({",".join(["%ld"] * size)}) "{shown});'
            typed = ", ".join(f"long {x}" for x in names) or "void"
            code.append(f"static void s{n}_{k}({typed}) {{{line}}}")
            arguments.append(f"s{n}_{k}")
        code.append(nest.to_c(f"nest{n}"))
        calls.append(f'nest{n}({", ".join(arguments)}); puts("");')
    (folder / "nests.c").write_text("\n".join([*code, "int main(void) {", *calls, "}\n"]))
    subprocess.run(["gcc", *STRICT_C, "nests.c"], cwd=folder, check=True)
    printed = subprocess.run(["./a.out"], cwd=folder, check=True, capture_output=True, text=True)
    return [line.split() for line in printed.stdout.splitlines()]


def check_seed(seed, **options):
    rng = random.Random(seed)
    text, tile = program(rng), rng.choice([None, None, [3], [T]])
    nest = loop_nest(text, tile=tile, assume=rng.choice([(), "M <= 2"]), **options)
    for n in -1, 0, 3, 6:
        values, size = {"N": n, "M": rng.randint(-3, 2)}, rng.randint(1, 4)
        expected = trace(text, values, [size if side == T else side for side in tile or ()])
        values["T"] = size
        assert list(nest.points(values)) == expected == run_python(nest, values)
    assert nest.count(values) == len(expected)
    return nest, values, expected


def test_random_programs_in_python_and_c(tmp_path):
    found = list(map(check_seed, range(80)))
    assert run_c(tmp_path, [job[:2] for job in found]) == [spelled(job[2]) for job in found]


@settings(max_examples=5)
@given(seed=seeds)
def test_every_back_end(options, seed):
    check_seed(seed, **options)


def test_the_schedules_of_isl_give_their_traces(cases, tmp_path):
    problems = json.loads((cases / "loops" / "schedules.json").read_text())
    jobs = [(loop_nest(p["schedule"], assume=p["context"]), p["params"]) for p in problems]
    for problem, (nest, values), lines in zip(problems, jobs, run_c(tmp_path, jobs), strict=True):
        assert hashlib.sha256("\n".join(lines).encode()).hexdigest() == problem["trace_sha256"]
        assert spelled(run_python(nest, values)) == lines
        assert nest.count(values) == len(lines)


def test_equal_times_run_in_the_order_given():
    first, second = (Statement(name, [i >= 0, i < 2], [i]) for name in "BA")
    assert spelled(loop_nest([first, second]).points()) == ["B(0)", "A(0)", "B(1)", "A(1)"]
    assert spelled(loop_nest(iter([second, first])).points())[:2] == ["A(0)", "B(0)"]
    at_once = Statement("C", [i >= 0, i < 2], [i], schedule=[0])
    assert spelled(loop_nest([at_once, first]).points()) == ["C(0)", "C(1)", "B(0)", "B(1)"]


def test_bodies_see_their_own_variables(tmp_path):
    statements = [
        Statement("S", "0 <= i < N", "i", schedule="2i", body="total = 3 * total + i;"),
        Statement(
            "R",
            IntegerSet("[N] -> { [j, i] : 0 <= i < j < N }"),
            schedule="2j - 1, -i",
            body="total = total + i * j;",
        ),
    ]
    nest, total = loop_nest(statements, tile=[3]), 0
    for name, point in nest.points({"N": 6}):
        total = 3 * total + point[0] if name == "S" else total + point[0] * point[1]
    exec(nest.to_python(None), scope := {"N": 6, "total": 0})
    assert scope["total"] == total > 0
    code = (
        f"int main(void) {{ long N = 6, total = 0;\n{nest.to_c(None)}return total != {total}; }}\n"
    )
    (tmp_path / "n.c").write_text(code)
    subprocess.run(["cc", *STRICT_C, "n.c"], cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "a.out"]).returncode == 0


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("[N] -> { A[i] -> [i] : 0 <= i < 3; B[i] -> [i] : N <= i < N + 3 }", 6),
        ("[N] -> { A[i] -> [i] : 0 <= i < 3; B[i] -> [i] : -N <= i < 3 - N; C[] -> [2N] }", 7),
        (f"{{ A[i] -> [{HUGE}i] : 0 <= i < 3; B[i] -> [{HUGE}i + 7] : 0 <= i < 4 }}", 7),
        (f"[N] -> {{ [i] : 0 <= i < 3N and i mod {HUGE} <= 1 }}", 6),
        (f"[N] -> {{ [i] : 0 <= i < 3N and (i mod {HUGE} = 0 or i mod {HUGE} = 5) }}", 6),
        ("[N] -> { A[i] -> [i] : 0 <= i < N and N < 9; B[] -> [5] }", 1),
    ],
)
def test_gaps_are_not_walked(text, count):
    nest = loop_nest(text, time_limit=5)
    with nest._options.job() as job:
        assert len(list(nest._points(job, {"N": HUGE}))) == count


def test_loops_are_shared_and_guards_hoisted():
    text = """[N, p] -> { A[i] -> [i, 0] : 0 <= i < N and p > 0;
                          B[i, j] -> [i, 1, j] : 0 <= j <= i < N and p > 0 }"""
    assert repr(loop_nest(text)).splitlines() == [
        "if p >= 1:",
        "    for i in range(N):",
        "        A(i)",
        "        for j in range(i + 1):",
        "            B(i, j)",
    ]


def test_a_union_keeps_its_stride():
    rules = [i >= 0, i < N, Eq(Mod(i, 12), 3) | (Eq(Mod(i, 18), 9) & (T > 0))]
    assert [loop.step for loop in loop_nest(rules, [i]).loops] == [6]


@pytest.mark.parametrize("schedule", ["i + 10j", "10i - j", "floor(i / 16), 10i + j"])
def test_a_single_trip_is_no_loop(schedule):
    assert len(loop_nest("{ [i, j] : 0 <= i, j < 10 }", schedule=schedule).loops) == 1


@pytest.mark.parametrize(
    ("domain", "schedule", "expected"),
    [
        ("{ A[0:1]; B[i = 1:2, 5] }", None, "A(0) A(1) B(1,5) B(2,5)"),
        ("{ A[0:1]; B[] }", "{ A[i] -> [-2i]; B[] -> [-1] }", "A(1) B() A(0)"),
        ("{ A[i] -> [-i] : -2 <= i < 0; A[i] -> [i] : 0 <= i < 2 }", None, "A(0) A(-1) A(1) A(-2)"),
        ("{ A[i = -1:1] -> [(i : i > 0; -3i : i <= 0)] }", None, "A(0) A(1) A(-1)"),
        ("{ S[A[i = 0:1] -> B[2i]] -> [T[-i] -> [0]] }", None, "S(1,2) S(0,0)"),
        ("{ [A[0] -> B[]] -> [1]; [A[0] -> C[]] -> [0] }", None, "A_C(0) A_B(0)"),
        ("{ A[i] -> [o] : i = 7 and 0 <= o <= 1 }", None, "A(7) A(7)"),
    ],
)
def test_notation(domain, schedule, expected):
    nest = loop_nest(domain, schedule=schedule)
    assert spelled(nest.points()) == expected.split()
    assert nest.count() == len(expected.split())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda S: loop_nest([S, i > 0]), "put it in a Statement"),
        (lambda S: loop_nest([S], schedule=[i]), "its own schedule"),
        (lambda S: loop_nest([S], tile=[2, 2]), "2 sizes for 1"),
        (lambda S: loop_nest([S, Statement("R", [N > 0, N < 3], [N])]), "N is a variable of one"),
        (lambda S: loop_nest([S, Statement("R", [i > 0], [i])]), "over i of R has no upper"),
        (lambda S: Statement([i > 0], [i]), "name comes first"),
        (lambda S: loop_nest("{ [0:5] }", schedule="{ [i] -> [i] : i < 5 }"), r"\(5,\) no time"),
        (lambda S: loop_nest("{ [0:5] }", schedule="{ [i] -> [o] : 0 <= o - 2i < 2 }"), "several"),
        (lambda S: loop_nest("{ A[0:1]; B[0:1] }", schedule="{ A[i] -> [-i] }"), "one map for B"),
        (lambda S: loop_nest([S], tile=2 * T), "a tile size is"),
        (lambda S: IntegerSet(loop_nest([S, S])), "not one set"),
    ],
)
def test_bad_programs(call, message):
    with pytest.raises(InputError, match=message):
        call(Statement("S", [i >= 0, i < N], [i]))


def test_programs_pickle_typeset_and_plot():
    nest = loop_nest("{ A[i = 0:2] -> [i, -1]; B[i = 0:2, 0:i] -> [i, 0] }")
    assert pickle.loads(pickle.dumps(nest)) == nest
    assert nest._repr_latex_().count(r"\textbf{for }") == 2
    ax = nest.plot({}, Figure().add_subplot())
    assert {dots.get_label(): len(dots.get_offsets()) for dots in ax.collections} == {
        "A": 3,
        "B": 6,
    }


def test_the_command(capsys):
    text = "[N] -> { A[i] -> [i, 0] : 0 <= i < N; B[] -> [0, 1] : N > 0 }"
    assert main(["loops", text, "--points", "N=2"]) == 0
    assert capsys.readouterr().out == "A 0\nB\nA 1\n"
    assert main(["loops", text, "--context", "[N] -> { : N > 5 }", "--bare"]) == 0
    assert "N >" not in capsys.readouterr().out


def test_bodies_keep_their_own_names(tmp_path):
    bodies = ["long v = c0 + t0 + i; total += v;", "long v = 2; total += v * j;"]
    first = [Statement("A", "0 <= i < 3", schedule="-i, 0", body=body) for body in bodies]
    nest = loop_nest([*first, Statement("B", "-2 <= j <= 0", body="(void)j;")], tile=[2])
    code = f"long total, c0 = 100, t0 = 10, j = 1000;\nint main(void) {{\n{nest.to_c(None)}"
    (tmp_path / "n.c").write_text(code + "return total != 6333; }\n")
    subprocess.run(["cc", "n.c"], cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "a.out"]).returncode == 0


def test_strip_mining_leaves_no_guard():
    times = "floor(i/8), floor(j/8), i mod 8, j mod 8"
    nest = loop_nest(f"[N] -> {{ S[i, j] -> [{times}] : 0 <= j <= i < N }}")
    assert (len(nest.loops), nest.guards, nest.assignments) == (4, (), ())


def test_shifted_statements_stay_fused():
    members = (f"S{k}[i, j] -> [i + {k}, j + {k}] : 0 <= i, j < N" for k in range(12))
    assert len(loop_nest(f"[N] -> {{ {'; '.join(members)} }}").loops) == 2


def test_the_command_reads_a_file_of_isl(tmp_path, capsys):
    text = "# a map\n[N] -> { A[] -> [0] : N > 0 }\n[N] -> { : N > 5 }\n{ [i] -> separate[o] }\n"
    (tmp_path / "a.in").write_text(text)
    assert main(["loops", str(tmp_path / "a.in"), "--bare"]) == 0
    assert capsys.readouterr().out == "A();\n"
