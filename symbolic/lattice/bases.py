"""Bases of integer lattices, through FLINT's Hermite form and LLL. A basis is a list of rows."""

from collections.abc import Sequence

from flint import fmpz_mat

Basis = list[list[int]]


def _listed(matrix: fmpz_mat) -> Basis:
    return [[int(entry) for entry in row] for row in matrix.tolist()]


def reduced(basis: Basis) -> Basis:
    return _listed(fmpz_mat(basis).lll()) if len(basis) > 1 else basis


def split_by_kernel(rows: Sequence[Sequence[int]]) -> tuple[Basis, Basis]:
    """A basis of all integer vectors in two parts; the second spans the rows' kernel."""
    form, transform = fmpz_mat(rows).transpose().hnf(True)
    rank = sum(any(row) for row in form.tolist())
    basis = _listed(transform)
    return basis[:rank], reduced(basis[rank:])


def integer_solutions(equations: Sequence[Sequence[int]]) -> Basis | None:
    """Of b + a·x = 0 for rows (b, a): one solution (1, x), then a basis (0, v) of differences."""
    kernel = split_by_kernel(equations)[1]
    if not kernel:
        return None
    first, *rest = _listed(fmpz_mat(kernel).hnf())
    if first[0] != 1:
        return None
    # With so large a first entry LLL leaves the solution last, and only shortens it.
    weight = 1 + sum(abs(entry) for row in rest for entry in row)
    *rest, first = reduced([*rest, [weight, *first[1:]]])
    return [[1, *first[1:]], *rest]


def flattening(rows: Sequence[Sequence[int]], weights: Sequence[int]) -> Basis:
    """A basis of all integer vectors, reduced for the norm Σ (weight · row·x)²."""
    scaled = [[weight * entry for entry in row] for row, weight in zip(rows, weights, strict=True)]
    return _listed(fmpz_mat(scaled).transpose().lll(True)[1])
