"""1,000 linear tells, each with an ask, against solving all the constraints anew each time."""

import random
from functools import partial

import sympy

from sympy_cones import Store
from sympy_cones.parallel import Job
from sympy_cones.reading.constraints import as_convex
from sympy_cones.reading.problems import read_problem
from sympy_cones.symbolic.polyhedra.convex import is_empty

from ..harness import Case

STEPS = 1000


def steps(count, used):
    """Pairs of a constraint and a question. Most constraints admit the origin."""
    rng, symbols = random.Random(count), sympy.symbols(f"x:{count}")

    def relation(low, high):
        left = sympy.Add(
            *(rng.choice([-3, -2, -1, 1, 2, 3]) * x for x in rng.sample(symbols, used))
        )
        return sympy.Le(left, rng.randint(low, high), evaluate=False)

    return symbols, [(relation(-1, 60), relation(-40, 40)) for _ in range(STEPS)]


def incremental(shape, clock, n_jobs):
    _, pairs = steps(*shape)
    with clock:
        store = Store(n_jobs=n_jobs)
        return [(store.tell(told), store.ask(asked)) for told, asked in pairs]


def from_scratch(shape, clock):
    """Our exact LP. It reads the constraints once for each step, not for each of its programs."""
    (symbols, pairs), job, kept, answers = steps(*shape), Job.serial(), [], []

    def convex(constraints):
        return as_convex(read_problem(constraints, symbols).comparisons, symbols)

    with clock:
        for told, asked in pairs:
            old = convex(kept)
            if accepted := not is_empty(job, new := old.intersect(convex([told]))):
                kept, old = [*kept, told], new
            yes, no = (not is_empty(job, old.intersect(convex([c]))) for c in (asked, ~asked))
            answers.append((accepted, None if yes and no else yes))
    return answers


def cases():
    for shape in (5, 3), (20, 3):
        peers = {"from scratch": partial(from_scratch, shape)}
        yield Case(
            "tells", f"{shape[0]} variables", partial(incremental, shape), peers, timeout=300
        )
