"""The algebraic systems of the installed SymPy's own tests, caught on their way to its solvers.

Each of our solutions must solve the system, and each true one of SymPy's must be among ours.
"""

import ast
import cmath
import contextlib
import inspect
import itertools
import random
import warnings
from functools import partial

import pytest
import sympy
from sympy.polys.polyoptions import Options

from sympy_cones import solve_system
from sympy_cones.constants.balls import ball
from sympy_cones.parallel import Job
from sympy_cones.reading.symbols import SYMBOL_TYPES, sort_symbols, symbols_in

SOLVERS = {
    "test_polysys": {"solve_poly_system", "solve_triangulated", "solve_generic", "solve"},
    "test_solveset": {"nonlinsolve"},
}
REFUSALS = (NotImplementedError, sympy.BasePolynomialError, ValueError, IndexError)


class Caught(Exception):
    """Ends the statement that called a solver."""


def catch(calls, solver, system, *unknowns, **options):
    solve = partial(solver, system, *unknowns, **options)
    system = [e.lhs - e.rhs if e.is_Equality else e.as_expr() for e in sympy.sympify(list(system))]
    unknowns = sympy.flatten(x.gens if isinstance(x, Options) else x for x in unknowns)
    unknowns = unknowns or sort_symbols(set().union(*map(symbols_in, system)))
    if system and all(isinstance(x, SYMBOL_TYPES) for x in unknowns):
        functions = set().union(*(e.atoms(sympy.Function) for e in system)) - set(unknowns)
        exponents = (p.exp for e in system for p in e.atoms(sympy.Pow))
        if not any(part.has(*unknowns) for part in (*functions, *exponents)):
            calls.append((system, unknowns, solve))
    raise Caught


def calls_in(module, solvers):
    """Each statement runs by itself, so that no solver has to."""
    for node in ast.parse(inspect.getsource(module)).body:
        names = {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}
        is_test = isinstance(node, ast.FunctionDef) and node.name.startswith("test_")
        if is_test and not node.decorator_list and names & solvers:
            calls = []
            scope = vars(module) | {s: partial(catch, calls, getattr(module, s)) for s in solvers}
            for statement in node.body:
                is_check = isinstance(statement, ast.Assert)
                if not is_check or any(solver in ast.unparse(statement) for solver in solvers):
                    with contextlib.suppress(Exception):
                        exec(compile(ast.Module([statement], []), node.name, "exec"), scope)
            yield from (pytest.param(*call, id=f"{node.name}-{k}") for k, call in enumerate(calls))


def all_calls():
    for name, solvers in SOLVERS.items():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            module = pytest.importorskip(f"sympy.solvers.tests.{name}")
            yield from list(calls_in(module, solvers))


def number(value, point):
    """SymPy's evalf would take seconds on each complex CRootOf."""
    with Job(1) as job:
        roots = {r: sympy.sympify(complex(ball(r, job, 64))) for r in value.atoms(sympy.CRootOf)}
    with contextlib.suppress(TypeError):
        return complex(value.xreplace(roots).xreplace(point).n(20))
    return cmath.nan


def at(solution, sample):
    return sample | {x: sympy.sympify(number(value, sample)) for x, value in solution.items()}


def solves(system, point):
    return all(abs(number(e, point)) < 1e-6 for e in system)


def holds(solution, point):
    return all(abs(number(value - x, point)) < 1e-6 for x, value in solution.items())


def their_solutions(solve, unknowns):
    with (
        warnings.catch_warnings(),
        contextlib.suppress(*REFUSALS),
    ):
        warnings.simplefilter("ignore")
        for found in solve() or ():
            pairs = found.items() if isinstance(found, dict) else zip(unknowns, found, strict=True)
            # A set stands for a free unknown.
            yield {x: value for x, value in pairs if isinstance(value, sympy.Expr)}


CALLS = list(all_calls())


def test_the_calls_are_caught():
    assert len(CALLS) > 70


@pytest.mark.filterwarnings("ignore:.*only for some values")
@pytest.mark.parametrize(("system", "unknowns", "solve"), CALLS)
def test_the_same_solutions_or_more(system, unknowns, solve):
    rng, symbols = random.Random(0), sort_symbols(set(unknowns).union(*map(symbols_in, system)))
    sample = {x: sympy.Rational(rng.randrange(1001, 2000), 1009) for x in symbols}
    ours = solve_system(system, *unknowns)
    points = [at(solution, sample) for solution in ours]
    assert all(solves(system, point) for point in points)
    assert not any(
        holds(s, p) for (s, _), (_, p) in itertools.permutations(zip(ours, points, strict=True), 2)
    )
    for point in (at(solution, sample) for solution in their_solutions(solve, unknowns)):
        is_allowed = all(abs(complex(point[x]).imag) < 1e-9 for x in unknowns if x.is_extended_real)
        if is_allowed and solves(system, point):
            assert any(holds(solution, point) for solution in ours)
