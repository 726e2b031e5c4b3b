"""The calls of linsolve in the installed SymPy's own tests, put to both functions.

Each difference must be of a kind that the manual lists.
"""

import ast
import contextlib
import copy
import inspect
import itertools
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pytest
import sympy
from sympy.solvers.solveset import NonlinearError

from sympy_cones import solve_exact_crt

MODULES = [
    "solvers.tests.test_solveset",
    "matrices.tests.test_solvers",
    "polys.matrices.tests.test_linsolve",
    "utilities.tests.test_wester",
]
NAMES = {"linsolve", "_linsolve"}
MANUAL = (Path(__file__).parents[2] / "docs" / "linear.md").read_text()


def catch(calls, solver, *arguments):
    copies = [
        itertools.tee(a, 3) if isinstance(a, Iterator) else [copy.copy(a) for _ in range(3)]
        for a in arguments
    ]
    first, *kept = zip(*copies, strict=True)
    calls.append([as_passed(own) for own in kept])
    return solver(*as_passed(first))


def as_passed(arguments):
    """linsolve takes no iterators but generators."""
    return [(x for x in a) if isinstance(a, Iterator) else a for a in arguments]


def calls_in(module):
    """Each statement runs by itself, so that a failed one hides no later call."""
    for node in ast.parse(inspect.getsource(module)).body:
        names = {part.id for part in ast.walk(node) if isinstance(part, ast.Name)} & NAMES
        if isinstance(node, ast.FunctionDef) and node.name.startswith("test_") and names:
            calls = []
            scope = vars(module) | {s: partial(catch, calls, getattr(module, s)) for s in names}
            for statement in node.body:
                with contextlib.suppress(Exception):
                    exec(compile(ast.Module([statement], []), node.name, "exec"), scope)
            yield from (pytest.param(*call, id=f"{node.name}-{k}") for k, call in enumerate(calls))


def all_calls():
    for name in MODULES:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield from list(calls_in(pytest.importorskip(f"sympy.{name}")))


def outcome(solver, arguments):
    try:
        return solver(*arguments)
    except ValueError as error:
        return NonlinearError if isinstance(error, NonlinearError) else ValueError


def difference(ours, theirs, system, *unknowns):
    """The words that start its row in the manual, once our answer is seen to be right."""
    if not isinstance(system, list):
        assert ours == sympy.linsolve([system], unknowns or system.free_symbols.pop())
        return "one expression"
    if not unknowns:
        symbols = sympy.ordered(sympy.Tuple(*system).free_symbols)
        assert ours == sympy.linsolve(system, list(symbols))
        return "equations without unknowns"
    if not system:
        assert ours == {tuple(sympy.flatten(unknowns))}
        return "no equations"
    if theirs is NonlinearError:
        expanded = [(e.lhs - e.rhs if e.is_Equality else e).expand() for e in system]
        assert ours == sympy.linsolve(expanded, *unknowns)
        return "nonlinear terms that cancel"
    assert sympy.Tuple(*system).has(sympy.Float)
    assert ours == sympy.linsolve([sympy.nsimplify(e, rational=True) for e in system], *unknowns)
    return "floats"


CALLS = list(all_calls())


def test_the_calls_are_caught():
    assert len(CALLS) >= 52


@pytest.mark.parametrize(("for_us", "for_sympy"), CALLS)
def test_the_same_result_or_a_listed_difference(for_us, for_sympy):
    ours, theirs = outcome(solve_exact_crt, for_us), outcome(sympy.linsolve, for_sympy)
    assert ours == theirs or f"\n| {difference(ours, theirs, *for_us)}" in MANUAL
