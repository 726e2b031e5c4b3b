"""A basis over Q whose members provably lie in the ideal.

Every row that F4 finds is recovered from primes, and not only the last ones. Each step is then
confirmed exactly: its new rows must be combinations of those that it began with.
"""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from sympy_cones.parallel import Job

from .division import Rows
from .multimodular import learned
from .orders import Order
from .polynomials import Polynomial, laid_out
from .routes import direct
from .steps import Matrix, Shape, Support
from .trace import Learner
from .vanishing import Claim, all_hold

Span = tuple[int, int]  # a row's offset and length


def _as_claim(matrix: Matrix, shape: Shape) -> Claim:
    """The new rows become pivots, so their leading columns move to the front of the free ones."""
    count, old, starts = len(shape.starts) - 1, matrix.pivots, shape.starts[:-1]
    is_later = np.ones(matrix.width, bool)
    is_later[:old] = is_later[old + shape.columns[starts]] = False
    places = is_later.argsort(kind="stable").argsort().astype(np.uint32)
    new = np.stack([len(matrix.columns) + starts, np.diff(shape.starts), shape.offset + starts], 1)
    rows = np.concatenate([matrix.rows[:old], new, matrix.rows[old:]])
    columns = places[np.concatenate([matrix.columns, old + shape.columns])]
    return Claim(Matrix(old + count, matrix.width, rows, columns), count)


def _steps(learner: Learner) -> list[tuple[Matrix, Shape]]:
    return [(m, s) for m, s in learner.steps if isinstance(m, Matrix) and isinstance(s, Shape)]


def _originals(learner: Learner) -> dict[Span, Span]:
    """For every row, the earliest with the same coefficients at both primes.

    The last step repeats most of the basis, and a symmetric system repeats itself.
    """
    earliest: dict[bytes, Span] = {}
    found, sides = {}, (learner.values, learner.witness.values)
    for _, shape in _steps(learner):
        for start, stop in list(pairwise((shape.offset + shape.starts).tolist()))[::-1]:
            key = b"".join(values[start:stop].tobytes() for values in sides)
            found[start, stop - start] = earliest.setdefault(key, (start, stop - start))
    return found


def _distinct_rows(learner: Learner, _: list[Support]) -> list[Span]:
    """The latest first, as the short early ones are recovered from the end."""
    return list(dict.fromkeys(_originals(learner).values()))[::-1]


def derived_basis(
    job: Job, polynomials: Sequence[Polynomial], order: Order, bits: int
) -> list[Polynomial]:
    """Modulo some prime, these members are the reduced basis. The order should suit F4."""
    start, generators = laid_out(polynomials)
    route = partial(direct, generators=generators, order=order, bits=bits)
    while True:
        learner, supports, values = learned(job, start, route, _distinct_rows)
        values |= {row[0]: values[same[0]] for row, same in _originals(learner).items()}
        values |= {g.offset: p.coefficients for g, p in zip(generators, polynomials, strict=True)}
        if all_hold(job, Rows(values), [_as_claim(*step) for step in _steps(learner)]):
            return [Polynomial(monomials, values[offset]) for offset, monomials in supports]
