"""Operations on the sets of isl's schedules, from text to the result; and a puzzle against z3."""

import itertools
from functools import partial

import islpy
import sympy
import z3

from sympy_cones import IntegerSet, integer_point

from ..harness import Case
from .loops import schedules

SET = islpy.dim_type.set
# Of a long program, so many statements are taken.
MOST_STATEMENTS = 3


def sets_of(problem):
    """For a statement: its pairs of instance and time; its times; and the next statement's."""
    maps = []
    islpy.UnionMap(problem["schedule"]).foreach_map(maps.append)
    maps = sorted(maps, key=str)[:MOST_STATEMENTS]
    names = list(problem["params"])

    def text(own):
        own = own.flatten().reset_tuple_id()
        for k in range(own.dim(SET)):
            own = own.set_dim_name(SET, k, f"x{k}_")
        return str(own.align_params(islpy.Set(f"[{', '.join(names)}] -> {{ : }}").space))

    times = [text(own.range()) for own in maps]
    others = (
        times[1:] + times[:1]
        if len(times) > 1
        else [text(shifted(maps[0].range()))]
        if maps
        else []
    )
    return [
        (text(own.wrap()), *pair)
        for own, *pair in zip(maps, times, others, strict=True)
        if own.dim(SET)
    ]


def shifted(own):
    """Each coordinate is 1 more."""
    names = [f"x{k}" for k in range(own.dim(SET))]
    return own.reset_tuple_id().apply(
        islpy.Map(f"{{ [{', '.join(names)}] -> [{', '.join(f'{x} + 1' for x in names)}] }}")
    )


def projected(pairs):
    own = IntegerSet(pairs)
    return own.project(own.variables[-2:]).to_isl()  # which makes it work the projection out


def isl_projected(pairs):
    own = islpy.Set(pairs)
    return str(own.project_out(SET, 0, max(0, own.dim(SET) - 2)).compute_divs().coalesce())


def least(times):
    own = IntegerSet(times)
    return (own.minimum(own.variables[-1]),)


def isl_least(times):
    own = islpy.Set(times)
    return own.dim_min(own.dim(SET) - 1)


def are_equal(ours, theirs, _):
    return islpy.Set(ours.to_isl()).is_equal(theirs)


def are_equal_in_context(ours, theirs, texts):
    context = islpy.Set(texts[2])
    return (islpy.Set(ours.to_isl()) & context).is_equal(theirs & context)


def have_one_value(values, ours, theirs, _):
    """At the problem's own parameters."""
    if isinstance(theirs, islpy.PwAff):
        theirs = islpy.PwMultiAff.from_pw_aff(theirs)
    graph = islpy.Set.from_pw_multi_aff(theirs)
    equations = " and ".join(["true", *(f"{name} = {value}" for name, value in values.items())])
    graph = graph.intersect_params(islpy.Set(f"[{', '.join(values)}] -> {{ : {equations} }}"))
    point = sympy.Tuple(*ours).subs({sympy.Symbol(name): value for name, value in values.items()})
    if graph.is_empty():
        return set(point) == {sympy.oo}
    return graph.reset_tuple_id().is_subset(islpy.Set(f"{{ {list(point)} }}"))


OPERATIONS = {
    "emptiness": (
        lambda pairs, *_: IntegerSet(pairs).is_empty,
        lambda pairs, *_: islpy.Set(pairs).is_empty(),
        lambda ours, theirs, _: ours == theirs,
    ),
    "projection": (
        lambda pairs, *_: projected(pairs),
        lambda pairs, *_: isl_projected(pairs),
        lambda ours, theirs, _: islpy.Set(ours).is_equal(islpy.Set(theirs)),
    ),
    "difference": (
        lambda _, a, b: IntegerSet(a) - IntegerSet(b),
        lambda _, a, b: islpy.Set(a).subtract(islpy.Set(b)).coalesce(),
        are_equal,
    ),
    "gist": (
        lambda _, a, b: IntegerSet(a).gist(IntegerSet(b)),
        lambda _, a, b: islpy.Set(a).gist(islpy.Set(b)),
        are_equal_in_context,
    ),
    "minimum": (lambda _, a, b: least(a), lambda _, a, b: isl_least(a), have_one_value),
    "lexmin": (
        lambda pairs, *_: IntegerSet(pairs).lexmin(),
        lambda pairs, *_: islpy.Set(pairs).lexmin_pw_multi_aff(),
        have_one_value,
    ),
}


class Answers(list):
    """isl's objects do not pickle, but their text does."""

    def __reduce__(self):
        return _read, (
            [
                (type(x).__name__, str(x)) if type(x).__module__.startswith("islpy") else (None, x)
                for x in self
            ],
        )


def _read(items):
    return [getattr(islpy, kind)(own) if kind else own for kind, own in items]


def timed(operation, inputs, clock, n_jobs=None):
    with clock:
        return Answers(operation(*texts) for texts in inputs)


def all_agree(agree, inputs, ours, theirs):
    return all(map(agree, ours, theirs, inputs))


def puzzle(x):
    """SEND + MORE = MONEY, as pairs that must differ, bounds, and the sum."""
    s, e, n, d, m, o, r, y = x
    bounds = [*(u >= 0 for u in x), *(u <= 9 for u in x), s > 0, m > 0]
    total = 1000 * (s + m) + 100 * (e + o) + 10 * (n + r) + d + e
    return itertools.combinations(x, 2), bounds, total - 10000 * m - 1000 * o - 100 * n - 10 * e - y


def our_puzzle(clock, n_jobs):
    pairs, bounds, gap = puzzle(x := sympy.symbols("s e n d m o r y", integer=True))
    rules = [*itertools.starmap(sympy.Ne, pairs), *bounds, sympy.Eq(gap, 0)]
    with clock:
        return list(integer_point(rules, x, n_jobs=n_jobs).values())


def z3_puzzle(clock):
    pairs, bounds, gap = puzzle(x := z3.Ints("s e n d m o r y"))
    rules = [*(a != b for a, b in pairs), *bounds, gap == 0]
    with clock:
        solver = z3.Solver()
        solver.add(rules)
        solver.check()
        return [solver.model()[u].as_long() for u in x]


def cases():
    problems = [(problem, inputs) for problem in schedules() if (inputs := sets_of(problem))]
    for name, (ours, theirs, agree) in OPERATIONS.items():
        for problem, inputs in problems:
            own = partial(agree, problem["params"]) if agree is have_one_value else agree
            yield Case(
                name,
                f"{name} {problem['name']}",
                partial(timed, ours, inputs),
                {"isl": partial(timed, theirs, inputs)},
                partial(all_agree, own, inputs),
            )
    yield Case("puzzle", "SEND + MORE = MONEY", our_puzzle, {"z3": z3_puzzle})
