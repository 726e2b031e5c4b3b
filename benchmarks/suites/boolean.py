"""Boolean bases against Singular with the field equations."""

import random
import re
import subprocess
from functools import partial

import sympy

from examples.boolean import queens
from sympy_cones import boolean_groebner

from ..harness import Case


def clauses(size, count):
    rng, names = random.Random(0), sympy.symbols(f"v:{size}")
    literals = (
        [x if rng.random() < 0.5 else ~x for x in rng.sample(names, 3)] for _ in range(count)
    )
    return [sympy.Or(*three) for three in literals], list(names)


def terms(text):
    return frozenset(frozenset(re.findall(r"\w+", term)) for term in text.split("+"))


def ours(problem, clock, n_jobs):
    rules, gens = problem()
    with clock:
        basis = boolean_groebner(rules, gens, order="grevlex", n_jobs=n_jobs)
    return {terms(str(member)) for member in basis}


def singular(problem, clock):
    rules, gens = problem()
    free = boolean_groebner([], gens)
    ideal = [*(free.reduce(~rule) for rule in rules), *(f"{x}^2+{x}" for x in gens)]
    script = f"""ring r=2,({",".join(map(str, gens))}),dp; short=0; option(redSB);
    ideal i={",".join(map(str, ideal))}; string(std(i)); quit;"""
    with clock:
        done = subprocess.run(["Singular", "-q"], input=script, capture_output=True, text=True)
    return {terms(member) for member in done.stdout.strip().split(",") if "^" not in member}


def cases():
    problems = {f"{n} queens": partial(queens, n) for n in (5, 6, 7, 8)}
    problems |= {f"3-SAT {n}×{m}": partial(clauses, n, m) for n, m in [(20, 20), (30, 120)]}
    for name, problem in problems.items():
        peers = {"Singular": partial(singular, problem)}
        yield Case(
            name.split()[1 - ("SAT" in name)], name, partial(ours, problem), peers, timeout=10
        )
