"""The public functions, and how their two forms are told apart."""

from collections.abc import Iterator
from typing import Any

import sympy

from ..parallel import InputError, Job, collective
from ..printing import excerpt
from ..reading.matrices import MATRIX_TYPES, is_sequence
from ..reading.symbols import SYMBOL_TYPES, listed, symbols_in
from ..symbolic.linear import METHODS
from .equation_form import solution_set, solve_equations
from .matrix_form import matrix_determinant, solve_matrices


def _is_symbols(value: Any) -> bool:
    items = listed(value)
    return bool(items) and all(
        isinstance(item, SYMBOL_TYPES) or (isinstance(item, str) and item[:1].isalpha())
        for item in items
    )


def _is_matrix_form(first: Any, second: Any) -> bool:
    if isinstance(first, sympy.MatrixBase) and first.cols == 1 and symbols_in(first):
        return not (second is None or _is_symbols(second))  # A*x - b is a column of equations
    if isinstance(first, MATRIX_TYPES):
        return getattr(first, "ndim", 2) == 2 or not (second is None or _is_symbols(second))
    if isinstance(first, list | tuple | sympy.Tuple):
        if len(first) and is_sequence(first[0]) and not symbols_in(first[0]):
            return True
        plain = not any(isinstance(item, str) or symbols_in(item) for item in first)
        return plain and not (second is None or _is_symbols(second))
    return False


@collective
def solve_exact_crt(
    A: Any,
    b: Any = None,
    *,
    method: str = "auto",
    n_jobs: int | None = None,
    backend: Any = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Any:
    """Solve a linear system exactly, over the rationals or rational functions of symbols.

    ``solve_exact_crt(A, b)`` returns the Matrix X with A X = b, and raises an InputError if there
    is none or more than one. ``solve_exact_crt(equations, symbols)`` returns the set of all
    solutions, as ``sympy.linsolve`` does. ``method`` is "crt" (congruences modulo many primes),
    "dixon" (p-adic lifting) or "auto".

    >>> solve_exact_crt([[2, 1], [1, 0.1]], [1, 2]).T
    Matrix([[19/8, -15/4]])
    >>> solve_exact_crt("x + y + z = 1, x - y = 2", "x y z")
    {(3/2 - z/2, -z/2 - 1/2, z)}
    """
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}, not {excerpt(method)}")
    A, b = (list(value) if isinstance(value, Iterator) else value for value in (A, b))
    with Job(n_jobs, backend, time_limit, progress) as job:
        if not _is_matrix_form(A, b):
            return solution_set(solve_equations(job, A, b, method))
        if b is None:
            raise InputError("a matrix A needs a right-hand side b")
        return solve_matrices(job, A, b, method)


@collective
def det_crt(
    A: Any,
    *,
    n_jobs: int | None = None,
    backend: Any = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Any:
    """The determinant of a square matrix of rational numbers or rational functions.

    >>> det_crt([[2, 1], [1, 0.1]])
    -4/5
    """
    with Job(n_jobs, backend, time_limit, progress) as job:
        return matrix_determinant(job, A)
