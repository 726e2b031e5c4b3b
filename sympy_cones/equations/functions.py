"""``solve_system`` and ``real_solutions``."""

from typing import Any

from flint import fmpq

from sympy_cones.parallel import InputError, Job, collective
from sympy_cones.symbolic.roots.parametrisation import InfinitelyMany

from ..display.printing import excerpt
from ..inputs import Backend, Constraints, Number, Variables
from ..reading.numbers import read_rational
from ..reading.symbols import sort_symbols, symbols_in
from .finite import Wanted, finite_solutions
from .generic import generic_solutions
from .reading import read_form


def _read_tolerance(tolerance: Any) -> fmpq | None:
    accuracy = None if tolerance is None else read_rational(tolerance)
    if accuracy is not None and accuracy <= 0:
        raise InputError(f"the tolerance must be positive, not {excerpt(tolerance)}")
    return accuracy


@collective
def solve_system(
    equations: Constraints,
    *unknowns: Variables,
    real: bool | None = None,
    tolerance: Number | None = None,
    certify: bool = True,
    n_jobs: int | None = None,
    backend: Backend = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> list[dict[Any, Any]]:
    """Every solution, once, of a system of algebraic equations.

    Parameters
    ----------
    equations : constraints
        Equations, or expressions that equal 0, with quotients, roots, ``Abs``, and sines and
        cosines of unknown angles. ``Ne`` and inequalities among them select solutions.
    *unknowns : symbols
        By default all of them. The others are parameters, with generic values.
    real : bool, optional
        True keeps the real solutions. Otherwise each unknown is complex, unless it is an angle
        or its assumptions say more.
    tolerance : number, optional
        Give rational real and imaginary parts at most that far from the true ones.
    certify : bool
        False trusts Gröbner bases that are checked but not proved.

    Returns
    -------
    list of dict
        As from ``sympy.solve(…, dict=True)``. A free unknown is left out of its dict.

    Examples
    --------
    >>> from sympy import sqrt
    >>> from sympy.abc import a, x, y
    >>> solve_system([x**2 + y**2 - 1, y - 2])
    [{x: -sqrt(3)*I, y: 2}, {x: sqrt(3)*I, y: 2}]
    >>> solve_system(sqrt(x + 2) - x)
    [{x: 2}]
    >>> solve_system([x*y - a, x - 2], x, y)
    [{x: 2, y: a/2}]
    """
    if real not in (None, True, False):
        raise InputError(f"real must be True, False or None, not {excerpt(real)}")
    wanted = Wanted(_read_tolerance(tolerance), certify, radicals=True)
    with Job(n_jobs, backend, time_limit, progress) as job:
        form = read_form(job, equations, unknowns, real)
        if not (form.parameters or form.knowns):
            try:
                return finite_solutions(job, form, form.polynomials, wanted)
            except InfinitelyMany:
                pass
        return generic_solutions(job, form, wanted)


@collective
def real_solutions(
    F: Constraints,
    *gens: Variables,
    tolerance: Number | None = None,
    certify: bool = True,
    n_jobs: int | None = None,
    backend: Backend = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> list[dict[Any, Any]]:
    """Every real solution, once, of algebraic equations with finitely many complex ones.

    It takes what ``solve_system`` takes, without parameters. Values are exact: rationals, square
    roots or ``CRootOf``. With a ``tolerance`` they are rationals at most that far from the true
    ones. ``certify=False`` takes the number of complex solutions from a basis that is checked but
    not proved.

    >>> from sympy.abc import x, y
    >>> real_solutions([x**2 + y**2 - 4, (x - y)**2], x, y)
    [{x: -sqrt(2), y: -sqrt(2)}, {x: sqrt(2), y: sqrt(2)}]
    >>> real_solutions([x**5 - x - 1], tolerance=0.001)
    [{x: 11673/10000}]
    """
    accuracy = _read_tolerance(tolerance)
    with Job(n_jobs, backend, time_limit, progress) as job:
        form = read_form(job, F, gens, True)
        for stray in sort_symbols(set().union(*map(symbols_in, form.parameters.values()))):
            raise InputError(
                f"{stray} is not among the unknowns; give it a value first, "
                "or let solve_system or groebner_parallel take it as a parameter"
            )
        for number in form.parameters.values():
            raise InputError(f"{excerpt(number)} is not an algebraic number; solve_system takes it")
        wanted = Wanted(accuracy, certify, radicals=bool(form.field or form.roots or form.angles))
        return finite_solutions(job, form, form.polynomials, wanted)
