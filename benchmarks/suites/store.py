"""1,000 linear tells, each with an ask, against solving all anew each time; and long mortgages."""

import itertools
import operator
import random
from functools import partial
from pathlib import Path

import sympy

from sympy_cones import Store, run_gdcc
from sympy_cones.parallel import Job
from sympy_cones.reading.constraints import as_convex
from sympy_cones.reading.problems import read_problem
from sympy_cones.symbolic.polyhedra.convex import is_empty

from ..harness import Case

STEPS = 1000
MORTGAGE = Path(__file__).resolve().parents[2] / "examples" / "gdcc" / "mortgage.gdcc"
LOAN, RATE = 100_000, sympy.Rational(1, 200)
NAMES = sympy.symbols("Loan Rate Payment")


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


def amounts(months):
    payment = LOAN * RATE / (1 - (1 + RATE) ** -months)
    return dict(zip(NAMES, (LOAN, RATE, payment), strict=True))


def by_tells(months, unknown, clock, n_jobs):
    """The chain is told month by month, from its end if the loan is the unknown."""
    loan, rate, payment = NAMES
    known = {x: value for x, value in amounts(months).items() if x != unknown}
    owed = [loan, *sympy.symbols(f"owed:{months}")]
    growth = 1 + known.get(rate, rate)
    chain = [sympy.Eq(b, a * growth - payment) for a, b in itertools.pairwise(owed)]
    ends = [sympy.Eq(owed[-1], 0), *itertools.starmap(sympy.Eq, known.items()), rate > 0]
    with clock:
        store = Store(n_jobs=n_jobs)
        assert all(map(store.tell, [*chain[:: -1 if unknown == loan else 1], *ends]))
        return store.values()[unknown]


def by_gdcc(months, unknown, clock, n_jobs):
    loan, rate, payment = (amounts(months) | {unknown: unknown}).values()
    query = f"mortgage({loan}, {months}, {rate}, 0, {payment}), alg#{rate} > 0"
    with clock:
        return run_gdcc(MORTGAGE, query, n_jobs=n_jobs)[unknown.name]


def cases():
    for run, unknown in itertools.product((by_tells, by_gdcc), NAMES):
        for months in (6, 12) if unknown.name == "Rate" else (90, 180, 360, 720):
            name = f"{unknown}, {months} months, {run.__name__.replace('_', ' ')}"
            check = partial(operator.eq, amounts(months)[unknown])
            yield Case("mortgage", name, partial(run, months, unknown), check=check)
    for shape in (5, 3), (20, 3):
        peers = {"from scratch": partial(from_scratch, shape)}
        yield Case(
            "tells", f"{shape[0]} variables", partial(incremental, shape), peers, timeout=300
        )
