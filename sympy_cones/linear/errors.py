"""Errors that are ours and also of the type that SymPy raises in their place."""

from sympy.matrices.exceptions import NonInvertibleMatrixError, NonSquareMatrixError, ShapeError
from sympy.solvers.solveset import NonlinearError

from sympy_cones.parallel import InputError


class NoUniqueSolutionError(InputError, NonInvertibleMatrixError):  # type: ignore[misc]
    """A X = b has no solution, or many."""


class NotLinearError(InputError, NonlinearError):  # type: ignore[misc]
    """An equation is not linear in the unknowns."""


class MismatchError(InputError, ShapeError):  # type: ignore[misc]
    """The shapes of A, b and the unknowns do not fit."""


class NotSquareError(InputError, NonSquareMatrixError):  # type: ignore[misc]
    """A determinant was asked of a matrix that is not square."""


def require_same_height(a: tuple[int, int], b: tuple[int, int]) -> None:
    if a[0] != b[0]:
        raise MismatchError(
            f"A is {a[0]}×{a[1]} and b is {b[0]}×{b[1]}: they must have the same number of rows"
        )


def require_square(height: int, width: int) -> None:
    if height != width:
        raise NotSquareError(f"a determinant needs a square matrix, and A is {height}×{width}")
