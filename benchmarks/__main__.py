"""python -m benchmarks [SUITE ...]: ratios to the peers, peak memory and two-worker speed-up."""

import argparse
import importlib
import os
import pkgutil
import re
import statistics
import sys
from collections import defaultdict
from functools import partial

from . import suites
from .harness import Case, measure

SUITES = [module.name for module in pkgutil.iter_modules(suites.__path__)]
# The speed-up is averaged over jobs at least this long.
LONG_JOB_SECONDS = 1.0


def run_case(case: Case, rounds: int):
    """Median seconds per contestant (None after a time-out), memory, disagreements and sizes."""
    runs = {n: partial(lambda n, clock: case.product(clock, n), n) for n in (1, 2)} | case.peers
    results = {name: [] for name in runs}
    for _ in range(rounds):
        for name, run in runs.items():
            if None not in results[name]:
                results[name].append(measure(run, case.timeout))
    finished = {name: found for name, found in results.items() if None not in found}
    seconds = dict.fromkeys(runs)
    seconds |= {name: statistics.median(m.seconds for m in ms) for name, ms in finished.items()}
    ours = [m for n in (1, 2) for m in finished.get(n, ())]
    wrong = [
        name
        for name in case.peers
        if name in finished
        and not all(case.agree(m.answer, finished[name][0].answer) for m in ours)
    ]
    verdicts = {case.check(ms[0].answer) for n in (1, 2) if case.check and (ms := finished.get(n))}
    wrong += ["the judge"] * (False in verdicts)
    if None in verdicts:
        print(f"{case.name}: the judge gave no verdict")
    sizes = {name: case.sizes[1](ms[0].answer) for name, ms in finished.items() if case.sizes}
    return seconds, max((m.megabytes for m in ours), default=0), wrong, sizes


def show_case(case: Case, seconds, megabytes, sizes, summary) -> str:
    ours = seconds[case.workers]
    if ours is None:
        summary[case.group, "unfinished cases, left out"].append(case.timeout)
        return f"{case.name:<22} over {case.timeout:g} s"
    summary[case.group, "seconds"].append(ours)
    cells = [f"{case.name:<22} {ours:9.4f} s {megabytes:6.0f} MB"]
    if seconds[1] and seconds[2]:
        cells.append(f"2 workers {seconds[1] / seconds[2]:4.2f}×")
        if seconds[1] >= LONG_JOB_SECONDS:
            summary[case.group, "speed-up on long jobs"].append(seconds[1] / seconds[2])
    # A peer's time-out stands in for its time, which can only count against the product.
    theirs = {peer: seconds[peer] or case.timeout for peer in case.peers}
    for peer, time in theirs.items():
        over, under = ("", "") if seconds[peer] else (">", "<")
        cells.append(f"{peer} {over}{time:.4f} s, ratio {under}{ours / time:.3g}")
        summary[case.group, f"ratio to {peer}"].append(ours / time)
        if peer in sizes:
            cells.append(f"{case.sizes[0]} {sizes[case.workers]} against {sizes[peer]}")
            summary[case.group, f"{case.sizes[0]} over {peer}'s"].append(
                sizes[case.workers] / sizes[peer]
            )
    if len(theirs) > 1:
        summary[case.group, "ratio to the fastest peer"].append(ours / min(theirs.values()))
    if not any(seconds[peer] for peer in case.peers):
        cells.append("no peer's answer to compare")
    return " | ".join(cells)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    parser.add_argument("--only", default="", help="a regular expression on group and case names")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"no suite is called {', '.join(unknown)}")
    # One worker means one thread, for the peers too.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    # A long run is timed once, and the first use of two workers would import joblib in it.
    importlib.import_module("sympy_cones.parallel.threads")
    failed = False
    for suite in arguments.suites or SUITES:
        print(f"\n== {suite}")
        summary = defaultdict(list)
        for case in importlib.import_module(f"{suites.__name__}.{suite}").cases():
            if re.search(arguments.only, f"{case.group} {case.name}"):
                seconds, megabytes, wrong, sizes = run_case(case, arguments.rounds)
                print(show_case(case, seconds, megabytes, sizes, summary))
                for peer in wrong:
                    print(f"  WRONG: the answer differs from {peer}'s")
                    failed = True
        for (group, what), values in summary.items():
            mean = statistics.geometric_mean(values)
            print(
                f"{group}: {what}: {mean:.3g} ({min(values):.3g}–{max(values):.3g}, {len(values)})"
            )
    return int(failed)


sys.exit(main())
