import ast
import itertools
import json
import math
import pickle
import random
import re
import shutil
import subprocess
from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from matplotlib.figure import Figure
from oracles import HUGE, OPERATORS, irredundant, seeds
from sympy import And, Eq, Max, Min, Mod, Ne, Or, floor

from benchmarks.nests import NESTS
from sympy_cones import InputError, LimitError, loop_nest
from sympy_cones.cli import main
from sympy_cones.reading.text.isl import read_set
from sympy_cones.reading.text.parsing import parse_list

i, j, k, N, M, T = sympy.symbols("i j k N M T", integer=True)
STRICT_C = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wshadow", "-Wconversion", "-Werror"]
FUNCTIONS = {
    sympy.Add: sum,
    sympy.Mul: math.prod,
    floor: lambda parts: math.floor(*parts),
    Mod: lambda parts: parts[0] % parts[1],
}
TRIANGLE = [j >= 0, j <= i, i < N]


def python_value(node, values):
    """By Python's own integers and fractions, independently of the package."""
    if node in (sympy.true, sympy.false):
        return bool(node)
    if node.is_Symbol:
        return values[node.name]
    if node.is_Rational:
        return node.p if node.q == 1 else Fraction(node.p, node.q)
    if isinstance(node, And | Or):
        return (all if isinstance(node, And) else any)(python_value(a, values) for a in node.args)
    parts = [python_value(part, values) for part in node.args]
    if node.is_Relational:
        return OPERATORS[node.rel_op](*parts)
    return FUNCTIONS[node.func](parts)


def brute_force(formula, variables, schedule, tile, values, box):
    def key(point):
        at = values | dict(zip(map(str, variables), point, strict=True))
        times = [python_value(sympy.S(e), at) for e in schedule or variables]
        sizes = [python_value(sympy.S(size), at) for size in tile or ()]
        return [time // size for time, size in zip(times, sizes, strict=False)] + times

    inside = (
        point
        for point in itertools.product(box, repeat=len(variables))
        if python_value(formula, values | dict(zip(map(str, variables), point, strict=True)))
    )
    return sorted(inside, key=key), key


def run_python(nest, values):
    scope = {}
    exec(nest.to_python(), scope)
    return list(scope["loop_nest"](*(values[str(p)] for p in nest.parameters)))


def run_c(folder, jobs):
    """For each (nest, values), the points that its compiled C visits."""
    if not shutil.which("gcc"):
        pytest.skip("gcc is not installed")
    helpers, functions, calls = {}, [], []
    for n, (nest, values) in enumerate(jobs):
        code = nest.to_c(f"nest{n}").splitlines()
        helpers |= dict.fromkeys(line for line in code if line.startswith("static"))
        names = [f"x{m}" for m in range(len(nest.variables))]
        show = f'printf("{"%ld " * len(names)};", {", ".join(names)});'
        functions += [line for line in code if not line.startswith("static")]
        functions.append(f"static void show{n}({', '.join(f'long {x}' for x in names)}) {{{show}}}")
        arguments = [*(str(values[str(p)]) for p in nest.parameters), f"show{n}"]
        calls.append(f'nest{n}({", ".join(arguments)}); puts("");')
    program = ["#include <stdio.h>", *helpers, *functions, "int main(void) {", *calls, "}\n"]
    (folder / "nests.c").write_text("\n".join(program))
    subprocess.run(["gcc", *STRICT_C, "nests.c"], cwd=folder, check=True)
    lines = subprocess.run(["./a.out"], cwd=folder, check=True, capture_output=True, text=True)
    rows = lines.stdout.splitlines()
    return [[tuple(map(int, p.split())) for p in row.split(";")[:-1]] for row in rows]


def random_problem(rng):
    variables = [i, j, k][: rng.choice([1, 2, 2, 2, 3])]

    def affine(size=2):
        terms = (rng.randint(-size, size) * (rng.random() < 0.7) * x for x in variables)
        return sum(terms) + rng.choice([0, 0, N, -N, M]) + rng.randint(-3, 3)

    def atom():
        modulus = rng.randint(2, 4)
        rounded = rng.choice([Mod(affine(), modulus), floor(affine() / sympy.S(modulus))])
        left = rng.choice([affine(), affine(3), rounded, rounded + affine(1), rounded])
        if rng.random() < 0.1:
            left = rng.choice([Mod(N, modulus), floor(N / modulus) - M, Mod(left, 2)])
        return sympy.Rel(left, rng.randint(0, 1), rng.choice([">=", ">=", "<=", ">", "==", "!="]))

    def conjunction():
        return And(*(atom() for _ in range(rng.randint(1, 2))))

    formula = Or(*(conjunction() for _ in range(rng.choice([1, 1, 2, 3]))))
    formula = And(formula, *(And(x >= -4, x <= 4) for x in variables))
    schedule = tile = None
    if rng.random() < 0.7:
        schedule = [affine() for _ in range(len(variables) + rng.choice([0, 0, 0, 1, -1]))] or [i]
    if rng.random() < 0.4:
        tile = [rng.choice([1, 2, 3, T]) for _ in schedule or variables]
    assume = rng.choice([(), (), N >= -1, Eq(Mod(N, 2), 0), Mod(N, 4) <= 1, Eq(N, M), Ne(N, 0)])
    return formula, variables, schedule, tile, assume


def check_seed(seed, compiled=None, **options):
    rng = random.Random(seed)
    formula, variables, schedule, tile, assume = random_problem(rng)
    try:
        nest = loop_nest(formula, variables, schedule=schedule, tile=tile, assume=assume, **options)
    except InputError as error:
        first, second, *values = re.findall(r"\(.*?\)|\w = -?\d+", str(error).split("it gives")[1])
        values = {"N": 0, "M": 0, "T": 1} | {v[0]: int(v[4:]) for v in values}
        points, key = brute_force(formula, variables, schedule, None, values, range(-4, 5))
        first, second = ast.literal_eval(first), ast.literal_eval(second)
        assert first != second
        assert {first, second} <= set(points)
        assert key(first) == key(second)
        return
    for n in -3, -1, 0, 1, 4:
        values = {"N": n, "M": rng.choice([n, -2, 0, 1, 2]), "T": rng.randint(1, 4)}
        if assume == () or python_value(assume, values):
            points, key = brute_force(formula, variables, schedule, tile, values, range(-4, 5))
            assert len({tuple(key(point)) for point in points}) == len(points)
            assert list(nest.points(values)) == points == run_python(nest, values)
            assert nest.count(values) == len(points)
            if compiled is not None:
                compiled.append((nest, values, points))


@settings(max_examples=10)
@given(seed=seeds)
def test_every_back_end(options, seed):
    check_seed(seed, **options)


def test_random_nests_in_python_and_c(tmp_path):
    found = []
    for seed in range(60):
        check_seed(seed, found)
    assert run_c(tmp_path, [job[:2] for job in found]) == [job[2] for job in found]


def test_the_classic_kernels_in_python_and_c(tmp_path):
    jobs, expected = [], []
    for domain, schedule, tile in NESTS.values():
        (formula,), variables, *_ = read_set(domain, [], None)
        small = tile and [2, 3, 2, 4][: len(tile)]
        for sizes, n in (tile, 4), (small, -2), (small, 0), (small, 1), (small, 5):
            nest = loop_nest(domain, schedule=schedule, tile=sizes)
            values = {"N": n, "M": 3, "K": n + 1, "T": n}
            box = range(-1, max(n, 2) + 2)
            points, _ = brute_force(formula, variables, parse_list(schedule), sizes, values, box)
            assert list(nest.points(values)) == points == run_python(nest, values)
            assert nest.count(values) == len(points)
            jobs.append((nest, values))
            expected.append(points)
    assert run_c(tmp_path, jobs) == expected


@pytest.mark.parametrize("name", ["LU tiled", "Cholesky tiled", "Jacobi 2-D tiled"])
def test_bounds_are_irredundant_over_the_integers(name):
    domain, schedule, _ = NESTS[name]
    names = sympy.symbols(re.findall(r"\w+", domain.split("{")[1].split(":")[0]), integer=True)
    nest = loop_nest(domain, names, schedule=schedule, tile=[4, 4, 4], assume="N >= 9, T >= 9")
    context, twins = [N >= 9, T >= 9], {sympy.Symbol("N"): N, sympy.Symbol("T"): T}
    for x, lower, upper, _ in nest.loops:
        own = [x >= a.xreplace(twins) for a in (lower.args if lower.func is Max else [lower])]
        own += [x <= a.xreplace(twins) for a in (upper.args if upper.func is Min else [upper])]
        assert irredundant(own, context)
        context += own


def test_the_outer_loop_is_tightened():
    nest = loop_nest([i >= 0, i < 10, j >= 0, j < i, j <= 6], [i, j])
    assert nest.loops == ((i, 1, 9, 1), (j, 0, Min(6, i - 1), 1))


def test_strides_replace_guards():
    nest = loop_nest(TRIANGLE, [i, j], schedule=[i + j, i - j])
    assert ([loop.step for loop in nest.loops], nest.guards) == ([1, 2], ())
    nest = loop_nest([i >= 0, i < N, Eq(Mod(i, 3), 1)], [i])
    assert (nest.loops, nest.guards) == (((i, 1, N - 1, 3),), ())


def test_assumptions_simplify_and_are_checked():
    assert loop_nest([i >= 0, i < N, i < M], [i], assume=N <= M).loops == ((i, 0, N - 1, 1),)
    nest = loop_nest([i >= 0, i < N], [i], tile=[4], assume=Eq(Mod(N, 4), 0))
    assert not nest.loops[1].upper.has(Min)
    with pytest.raises(InputError, match="break the assumption"):
        nest.points({N: 5})


def test_a_union_gets_loops_in_sequence():
    nest = loop_nest([i >= 0, i < N, j >= 0, j < N, Ne(i, j)], [i, j])
    assert nest.loops == ((i, 0, N - 1, 1), (j, 0, i - 1, 1), (j, i + 1, N - 1, 1))
    assert not nest.guards
    far = loop_nest(Or(And(i >= 0, i < 2), And(i >= HUGE, i <= HUGE + 1)), [i])
    assert list(far.points()) == [(0,), (1,), (HUGE,), (HUGE + 1,)]


def test_points_are_lazy_and_counts_skip_the_innermost_loop():
    nest = loop_nest(TRIANGLE, [i, j], tile=[T, 8])
    assert next(nest.points({N: HUGE, T: 3})) == (0, 0)
    nest = loop_nest([i >= 0, i < 3, j >= 0, j < N, Or(Eq(j % 3, 0), Eq(j % 5, i))], [i, j])
    assert nest.count({N: 15 * HUGE}) == 3 * 7 * HUGE


def test_deep_nests():
    xs = sympy.symbols("x:45")
    nest = loop_nest([xs[0] >= 0, xs[-1] <= 1, *(a <= b for a, b in itertools.pairwise(xs))], xs)
    points = [(0,) * (45 - n) + (1,) * n for n in range(46)]
    assert list(nest.points()) == points == run_python(nest, {})


def test_names_are_never_pasted_in(tmp_path):
    names = ["for", "a b", "α", "x);exit(1", "range", "2", "lambda", "int", "visit", "a_b"]
    *xs, n = map(sympy.Symbol, names)
    nest = loop_nest([xs[0] >= 0, xs[-1] <= n, *(a <= b for a, b in itertools.pairwise(xs))], xs)
    assert run_python(nest, {"a_b": 1}) == run_c(tmp_path, [(nest, {"a_b": 1})])[0]
    assert nest.count({n: 1}) == 10
    assert nest.names[n] == "a_b"
    assert "exit(" not in nest.to_c()


def test_bare_loops_with_a_body(tmp_path):
    nest = loop_nest(TRIANGLE, [i, j], tile=[2, 2])
    scope = {"N": 5, "total": 0}
    exec(nest.to_python(None, "total += i"), scope)
    loops = nest.to_c(None, "total += i;")
    main_c = f"int main(void) {{ long N = 5, total = 0;\n{loops}{loops}return (int)total; }}\n"
    (tmp_path / "n.c").write_text(main_c)
    subprocess.run(["cc", *STRICT_C, "n.c"], cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "a.out"]).returncode == 2 * scope["total"] == 80


def test_huge_constants_are_refused_in_c_only():
    nest = loop_nest([HUGE * i >= 3, HUGE * i <= N], [i])
    assert run_python(nest, {"N": 2 * HUGE}) == [(1,), (2,)]
    with pytest.raises(LimitError, match="64 bits"):
        nest.to_c()


def test_results_pickle_typeset_and_plot():
    nest = loop_nest(TRIANGLE, [i, j], tile=[2, 2])
    assert list(pickle.loads(pickle.dumps(nest)).points({N: 3})) == list(nest.points({N: 3}))
    assert nest._repr_latex_().count(r"\textbf{for }") == 4
    ax = nest.plot({N: 4}, Figure().add_subplot())
    assert [len(line.get_xdata()) for line in ax.lines] == [3, 4, 3]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"constraints": [i >= 0, i < N, j >= i]}, "loop over j has no upper bound"),
        ({"constraints": [i < N, j >= 0, j < 3], "schedule": [i + j, -j]}, "over i has no lower"),
        ({"constraints": [i * j <= 4]}, "not linear"),
        ({"constraints": [N * i <= 4]}, "coefficient N"),
        ({"constraints": [Mod(i, N) <= 4]}, "constant modulus"),
        ({"schedule": [i + j]}, "not injective"),
        ({"schedule": [i / 2, j]}, "integer coefficients"),
        ({"tile": [4]}, "1 sizes for 2"),
        ({"tile": [4, 0]}, "positive integer"),
        ({"assume": i >= 0}, "about parameters"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        loop_nest(**{"constraints": TRIANGLE, "variables": [i, j]} | arguments)


@pytest.mark.parametrize(
    ("values", "message"),
    [({}, "N has no value"), ({N: 0.5}, "an integer"), ({N: 1, i: 0}, "loop")],
)
def test_bad_values(values, message):
    with pytest.raises(InputError, match=message):
        loop_nest(TRIANGLE, [i, j]).points(values)


def test_the_command(capsys):
    domain = "[N] -> { [i, j] : 0 <= j <= i < N }"
    assert main(["loops", domain, "--schedule", "j, i", "--points", "N=2"]) == 0
    assert capsys.readouterr().out == "0 0\n1 0\n1 1\n"
    assert main(["loops", "0 <= i < N", "--variables", "i", "--tile", "4", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["loops"][1]["lower"] == "4*t0"
    assert main(["loops", domain, "--count", "N=100"]) == 0
    assert capsys.readouterr().out == "5050\n"
    assert main(["loops", "{ [i] : i >= 0 }"]) == 2


@pytest.mark.parametrize(
    ("condition", "expected"),
    [("2i mod 3 = 2", [1, 4]), ("-i mod 3 = -1", [1, 4]), ("(2i) % 3 = 1", [2, 5])],
)
def test_mod_binds_as_in_isl(condition, expected):
    assert [p for (p,) in loop_nest(f"{{ [i] : 0 <= i < 7 and {condition} }}").points()] == expected


def test_a_matrix_is_a_schedule():
    swap = sympy.Matrix([[0, 1], [1, 0]])
    assert loop_nest(TRIANGLE, [i, j], schedule=swap) == loop_nest(
        TRIANGLE, [i, j], schedule=[j, i]
    )


def test_nests_share_a_c_file_whatever_their_bodies_use(tmp_path):
    nest = loop_nest("[N, M] -> { [i, j] : 0 <= i < N and i < M and j = 2i }")
    (tmp_path / "two.c").write_text(nest.to_c("first") + nest.to_c("second", body="(void)i;"))
    compiled = subprocess.run(["cc", *STRICT_C, "-c", "two.c"], cwd=tmp_path, capture_output=True)
    assert compiled.returncode == 0, compiled.stderr
