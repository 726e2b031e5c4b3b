"""From constraints to C text, against isl's AST generation. Both programs are compiled and run."""

import json
import re
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import islpy

from sympy_cones import loop_nest
from sympy_cones.reading.text.isl import read_set
from sympy_cones.reading.text.parsing import parse_list

from ..harness import CASES, Case
from ..nests import NESTS

# Large enough for several tiles in each direction.
VALUES = {"N": 70, "M": 67, "K": 40, "T": 37}
PRELUDE = """#include <stdio.h>
#define floord(a, b) ((a) < 0 ? -((-(a) + (b) - 1) / (b)) : (a) / (b))
static long min(long a, long b) { return a < b ? a : b; }
static long max(long a, long b) { return a > b ? a : b; }
static unsigned long trace;
#define TRACE(...) for (long p_[] = {__VA_ARGS__}, n_ = 0; n_ < sizeof p_ / 8; n_++) \\
    trace = trace * 1000003 + p_[n_]
"""


def ours(name, as_text, clock, n_jobs):
    domain, schedule, tile = NESTS[name]
    (formula,), variables, *_ = read_set(domain, [], None)
    given = (domain, None, schedule) if as_text else (formula, variables, parse_list(schedule))
    with clock:
        nest = loop_nest(given[0], given[1], schedule=given[2], tile=tile, n_jobs=n_jobs)
        return nest.to_c(None, f"S({', '.join(map(str, variables))});")


def isl(name, clock):
    domain, schedule, tile = NESTS[name]
    point = re.search(r"\{ (\[.*?\])", domain)[1]
    times = schedule.split(", ")
    tiles = [f"floor(({time})/{size})" for time, size in zip(times, tile or (), strict=False)]
    with clock:
        points = islpy.UnionSet(domain.replace("{ [", "{ S["))
        order = islpy.UnionMap(f"{{ S{point} -> [{', '.join(tiles + times)}] }}")
        build = islpy.AstBuild.from_context(islpy.Set("{ : }"))
        return build.node_from_schedule_map(order.intersect_domain(points)).to_C_str()


def trace(code, given=VALUES, calls="#define S TRACE\n"):
    """A hash of the points in the order in which the code visits them."""
    values = "".join(f"long {name} = {value};\n" for name, value in given.items())
    with tempfile.TemporaryDirectory() as folder:
        main = f'int main(void) {{\n{values}{code}\nprintf("%lu", trace); }}\n'
        Path(folder, "nest.c").write_text(PRELUDE + calls + main)
        subprocess.run(["cc", "-w", "nest.c"], cwd=folder, check=True)
        return subprocess.run(["./a.out"], cwd=folder, check=True, capture_output=True).stdout


def bound_terms(code):
    """Two for each loop, and one more for each min or max in its header."""
    headers = re.findall(r"for \(.*", code)
    return sum(2 + len(re.findall(r"(?:min|max)\(", header)) for header in headers)


def schedules():
    return json.loads((CASES / "loops" / "schedules.json").read_text())


def our_program(problem, clock, n_jobs):
    with clock:
        return loop_nest(problem["schedule"], assume=problem["context"], n_jobs=n_jobs).to_c(None)


def isl_program(problem, clock):
    with clock:
        build = islpy.AstBuild.from_context(islpy.Set(problem["context"]))
        return build.node_from_schedule_map(islpy.UnionMap(problem["schedule"])).to_C_str()


def have_one_trace(problem, *codes):
    names = sorted(set(re.findall(r"(\w+)\[", problem["schedule"])))
    calls = "".join(
        f"#define {name}(...) do {{ TRACE({k}, ##__VA_ARGS__); }} while (0)\n"
        for k, name in enumerate(names, 1)
    )
    return len({trace(code, problem["params"], calls) for code in codes}) == 1


def lines(code):
    """isl leaves its macros to the user, so ours do not count."""
    return max(1, sum(not line.startswith("#") for line in code.splitlines()))


def cases():
    for problem in schedules():
        yield Case(
            "programs",
            problem["name"],
            partial(our_program, problem),
            {"isl": partial(isl_program, problem)},
            partial(have_one_trace, problem),
            sizes=("lines", lines),
        )
    for group, as_text in ("from SymPy", False), ("from text", True):
        for name in NESTS:
            yield Case(
                group,
                name,
                partial(ours, name, as_text),
                {"isl": partial(isl, name)},
                lambda first, second: trace(first) == trace(second) != b"0",
                sizes=None if as_text else ("bound terms", bound_terms),
            )
