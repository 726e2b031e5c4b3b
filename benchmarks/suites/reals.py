"""Quantifier elimination against QEPCAD B, and real_point against z3."""

import functools
import json
import random
import re
import subprocess
from functools import partial

import sympy
import z3

from sympy_cones import Exists, ForAll, real_point, solve_inequalities
from tests.real_oracles import equivalent, holds_at, in_z3

from ..harness import CASES, Case

SECONDS = 5
_CONNECTIVES = {sympy.And: r" /\ ", sympy.Or: r" \/ "}
_RELATIONS = {"==": "=", "!=": "/="}


@functools.cache
def parsed(text):
    names = set(re.findall(r"[A-Za-z_]\w*\b(?!\()", text)) - {"true", "false"}
    scope = {name: sympy.Symbol(name) for name in names} | {"ForAll": ForAll, "Exists": Exists}
    return sympy.parse_expr(text, scope)


def problems():
    return json.loads((CASES / "real" / "problems.json").read_text())


def prenex(formula, names, prefix, holds=True):
    """QEPCAD's text for the matrix. ``prefix`` gets the quantifiers."""
    if isinstance(formula, ForAll | Exists):
        for x in formula.bound_symbols:
            names = names | {x: f"b{len(prefix)}"}
            prefix.append(("E" if isinstance(formula, Exists) == holds else "A", names[x]))
        return prenex(formula.formula, names, prefix, holds)
    if isinstance(formula, sympy.Not):
        return f"[~ {prenex(formula.args[0], names, prefix, not holds)}]"
    if isinstance(formula, sympy.Implies):
        given = prenex(formula.args[0], names, prefix, not holds)
        return f"[{given} ==> {prenex(formula.args[1], names, prefix, holds)}]"
    if formula.func in _CONNECTIVES:
        parts = (prenex(part, names, prefix, holds) for part in formula.args)
        return f"[{_CONNECTIVES[formula.func].join(parts)}]"
    if not formula.is_Relational:
        return "[0 = 0]" if formula else "[0 = 1]"
    side = sympy.Poly(formula.lhs - formula.rhs, *formula.free_symbols).clear_denoms()[1].as_expr()
    text = str(side.xreplace({x: sympy.Symbol(name) for x, name in names.items()}))
    relation = _RELATIONS.get(formula.rel_op, formula.rel_op)
    return f"[{text.replace('**', '^').replace('*', ' ')} {relation} 0]"


@functools.cache
def for_qepcad(text):
    """The variables come in the order of their appearance."""
    formula, prefix = parsed(text), []
    free = sorted(formula.free_symbols, key=lambda x: re.search(rf"\b{x}\b", text).start())
    names = {x: f"f{k}" for k, x in enumerate(free)}
    matrix = prenex(formula, names, prefix)
    order = ",".join([*names.values(), *(name for _, name in prefix)])
    quantifiers = "".join(f"({kind} {name})" for kind, name in prefix)
    return f"[]\n({order})\n{len(free)}\n{quantifiers}{matrix}.\nfinish\n"


def qepcad(text, clock):
    """The count of its relations. Memory delays its start, so it gets more only if it must."""
    for cells in 2 * 10**6, 10**8:
        clock.seconds, command = 0, ["qepcad", f"+N{cells}", "-noecho"]
        given = for_qepcad(text)
        with clock:
            printed = subprocess.run(command, input=given, capture_output=True, text=True).stdout
        if found := re.search(r"quantifier-free formula:(.*?)====", printed, re.DOTALL):
            return len(re.findall(r"[<>/]?=|[<>]", found[1]))
    return subprocess.run(["sleep", str(2 * SECONDS)])  # a failure counts as no answer


def relations(answer):
    if isinstance(answer, int):
        return max(1, answer)
    return max(1, sum(node.is_Relational for node in sympy.preorder_traversal(answer)))


def eliminated(text, clock, n_jobs):
    formula = parsed(text)
    with clock:
        return solve_inequalities(formula, n_jobs=n_jobs)


def is_right(text, expected, answer):
    """One stored answer is wrong, so z3 has the last word, on the problem itself."""
    verdict = equivalent(answer, expected())
    return equivalent(answer, parsed(text)) if verdict is False else verdict


@functools.cache
def random_system(count, seed):
    """Sparse quadratic and cubic relations. Every third system has an equation."""
    rng, x = random.Random(100 * count + seed), sympy.symbols(f"x:{count}")

    def polynomial():
        degrees = [rng.randint(1, 3 if count < 4 else 2) for _ in range(rng.randint(2, 4))]
        terms = (
            rng.choice([-1, 1]) * rng.randint(1, 9) * sympy.prod(rng.choices(x, k=k))
            for k in degrees
        )
        return sum(terms) + rng.randint(-9, 9)

    kinds = [rng.choice(["<", "<=", ">", ">="]) for _ in range(count + seed % 4)]
    found = [sympy.Rel(polynomial(), 0, kind) for kind in kinds + ["=="] * (seed % 3 == 0)]
    return sympy.And(*found, sum(u**2 for u in x) <= rng.choice([1, 4, 100]))


def our_point(source, clock, n_jobs):
    formula = source()
    with clock:
        return real_point(formula, n_jobs=n_jobs)


def z3_point(source, clock):
    formula = in_z3(given := source())
    with clock:
        solver = z3.SolverFor("NRA") if given.has(ForAll, Exists) else z3.SolverFor("QF_NRA")
        solver.add(formula)
        verdict = solver.check()
    return verdict == z3.sat if verdict != z3.unknown else subprocess.run(["sleep", "99"])


def point_case(group, name, source, judge):
    """``judge`` is the formula without quantifiers."""
    return Case(
        group,
        name,
        partial(our_point, source),
        {"z3": partial(z3_point, source)},
        agree=lambda point, is_satisfiable: (point is not None) == is_satisfiable,
        check=lambda point: point is None or holds_at(judge(), point),
        timeout=SECONDS,
    )


def cases():
    for problem in problems():
        text, expected = problem["formula"], partial(parsed, problem["expected"])
        yield Case(
            "elimination" if problem["qepcad_seconds"] else "harder",
            problem["name"],
            partial(eliminated, text),
            {"QEPCAD": partial(qepcad, text)} if problem["qepcad_seconds"] else {},
            agree=lambda *_: True,
            check=partial(is_right, text, expected),
            timeout=SECONDS,
            sizes=("relations", relations),
        )
    for problem in problems():
        source, expected = (partial(parsed, problem[key]) for key in ("formula", "expected"))
        yield point_case("closures", problem["name"], source, expected)
    for count in range(2, 7):
        for seed in range(8):
            source = partial(random_system, count, seed)
            yield point_case("random", f"{count} variables, {seed}", source, source)
