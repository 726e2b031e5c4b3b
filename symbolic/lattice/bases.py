"""Bases of integer lattices, through FLINT's Hermite form and LLL. A basis is a list of rows."""

from collections.abc import Sequence

from flint import fmpz_mat

from sympy_cones.parallel import isolated

Basis = list[list[int]]


def _listed(matrix: fmpz_mat) -> Basis:
    return [[int(entry) for entry in row] for row in matrix.tolist()]


def _seconds(rows: Sequence[Sequence[int]]) -> float:
    """Roughly, for either method: LLL took 0.5 s on 20 vectors of 3,000 bits, and 2.6 s on 80."""
    bits = max((max(row).bit_length() + min(row).bit_length() for row in rows if row), default=0)
    return 2e-8 * len(rows) ** 2 * len(rows[0]) * (len(rows) + bits) * (1 + bits / 5000)


def _lll(basis: Basis, transform: bool) -> Basis:
    return _listed(fmpz_mat(basis).lll(True)[1] if transform else fmpz_mat(basis).lll())


def _hermite(rows: Basis, transform: bool) -> list[Basis]:
    return list(map(_listed, fmpz_mat(rows).hnf(True) if transform else [fmpz_mat(rows).hnf()]))


def _transposed(rows: Sequence[Sequence[int]]) -> Basis:
    return list(map(list, zip(*rows, strict=True)))


def reduced(basis: Basis) -> Basis:
    return isolated(_seconds(basis), _lll, basis, False) if len(basis) > 1 else basis


def hermite_form(basis: Basis) -> Basis:
    return isolated(_seconds(basis), _hermite, basis, False)[0]


def split_by_kernel(rows: Sequence[Sequence[int]]) -> tuple[Basis, Basis]:
    """A basis of all integer vectors in two parts; the second spans the rows' kernel."""
    if not (columns := _transposed(rows)):
        return [], []
    form, basis = isolated(_seconds(columns), _hermite, columns, True)
    rank = sum(map(any, form))
    return basis[:rank], reduced(basis[rank:])


def integer_solutions(equations: Sequence[Sequence[int]]) -> Basis | None:
    """Of b + a·x = 0 for rows (b, a): one solution (1, x), then a basis (0, v) of differences."""
    kernel = split_by_kernel(equations)[1]
    if not kernel:
        return None
    first, *rest = hermite_form(kernel)
    if first[0] != 1:
        return None
    # With so large a first entry LLL leaves the solution last, and only shortens it.
    weight = 1 + sum(abs(entry) for row in rest for entry in row)
    *rest, first = reduced([*rest, [weight, *first[1:]]])
    return [[1, *first[1:]], *rest]


def flattening(rows: Sequence[Sequence[int]], weights: Sequence[int]) -> Basis:
    """A basis of all integer vectors, reduced for the norm Σ (weight · row·x)²."""
    scaled = [[weight * entry for entry in row] for row, weight in zip(rows, weights, strict=True)]
    columns = _transposed(scaled)
    return isolated(_seconds(columns), _lll, columns, True) if columns else []
