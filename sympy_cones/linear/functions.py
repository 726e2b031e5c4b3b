"""The public functions."""

from typing import Any

from sympy_cones.parallel import InputError, Job, collective
from sympy_cones.symbolic.linear import METHODS

from ..display.printing import excerpt
from ..inputs import Backend, Constraints, MatrixLike, Variables, Vector
from .calls import Matrices, read_call
from .equation_form import solution_set, solve_equations
from .matrix_form import matrix_determinant, solve_matrices


@collective
def solve_exact_crt(
    A: MatrixLike | Constraints,
    b: MatrixLike | Vector | Variables | None = None,
    *,
    method: str = "auto",
    n_jobs: int | None = None,
    backend: Backend = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Any:
    """Solve a linear system exactly, over the rationals or rational functions of symbols.

    ``solve_exact_crt(A, b)`` returns the Matrix X with A X = b, and raises an InputError if there
    is none or more than one. ``solve_exact_crt(equations, symbols)`` returns the set of all
    solutions, as ``sympy.linsolve`` does; a pair ``(A, b)`` or an augmented matrix may stand for
    the equations. ``method`` is "crt" (congruences modulo many primes),
    "dixon" (p-adic lifting) or "auto".

    >>> solve_exact_crt([[2, 1], [1, 0.1]], [1, 2]).T
    Matrix([[19/8, -15/4]])
    >>> solve_exact_crt("x + y + z = 1, x - y = 2", "x y z")
    {(3/2 - z/2, -z/2 - 1/2, z)}
    """
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}, not {excerpt(method)}")
    with Job(n_jobs, backend, time_limit, progress) as job:
        call = read_call(A, b)
        if isinstance(call, Matrices):
            return solve_matrices(job, *call, method)
        return solution_set(solve_equations(job, *call, method))


@collective
def det_crt(
    A: MatrixLike,
    *,
    n_jobs: int | None = None,
    backend: Backend = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Any:
    """The determinant of a square matrix of rational numbers or rational functions.

    >>> det_crt([[2, 1], [1, 0.1]])
    -4/5
    """
    with Job(n_jobs, backend, time_limit, progress) as job:
        return matrix_determinant(job, A)
