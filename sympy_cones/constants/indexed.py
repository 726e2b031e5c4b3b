"""Which of the engine's roots a ``CRootOf`` is."""

from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import sympy
from flint import acb, arb, fmpq, fmpz_poly

from sympy_cones.parallel import Job
from sympy_cones.symbolic.roots.discs import ComplexRoots
from sympy_cones.symbolic.roots.numbering import bisection_order
from sympy_cones.symbolic.roots.precision import at_precision

from ..internals import root_of
from ..reading.numbers import read_rational
from .algebraic import equation_of

# These number their complex roots as bisection_order does. Others are asked, which is slow.
BISECTING_VERSIONS = ("1.14.",)

# A polynomial's roots, and their places by SymPy's index. Roots are refined in place, so no two
# jobs share them.
_ISOLATED: WeakKeyDictionary[Job, dict[Any, tuple[ComplexRoots, dict[int, int]]]]
_ISOLATED = WeakKeyDictionary()


def _coarse(scale: Any, root: Any, job: Job, precision: int) -> acb:
    """SymPy gains each bit by a bisection, which is slow."""
    step = sympy.Rational(1, 2 ** (precision // 32))
    parts = (scale * root.eval_rational(step, step)).as_real_imag()
    exactly = partial(at_precision, precision)
    radius = exactly(arb, read_rational(scale * step))
    return acb(*(exactly(arb, read_rational(part), radius) for part in parts))


def _by_sympy(job: Job, roots: ComplexRoots, scale: Any, polynomial: Any) -> dict[int, int]:
    ranks = range(roots.real_count, len(roots))
    return {roots.index(job, partial(_coarse, scale, root_of(polynomial, k))): k for k in ranks}


def complex_ranks(job: Job, roots: ComplexRoots, scale: Any, polynomial: Any) -> dict[int, int]:
    """SymPy's index of each root that is not real. They are ``scale`` times the PurePoly's."""
    if not sympy.__version__.startswith(BISECTING_VERSIONS):
        return _by_sympy(job, roots, scale, polynomial)
    sizes = [abs(int(c)) for c in polynomial.all_coeffs()]
    if (order := bisection_order(job, roots, fmpq(2 * max(sizes) * scale.p, sizes[0]))) is None:
        return _by_sympy(job, roots, scale, polynomial)
    listed = (index for upper in order for index in (upper - 1, upper))
    return {index: rank for rank, index in enumerate(listed, roots.real_count)}


def indexed_ball(root: Any, job: Job, precision: int) -> acb:
    known, polynomial = _ISOLATED.setdefault(job, {}), root.poly
    if polynomial not in known:
        roots = ComplexRoots(job, fmpz_poly(list(map(int, equation_of(root)))))
        known[polynomial] = roots, {k: k for k in range(roots.real_count)}
    roots, places = known[polynomial]
    if root.index not in places:
        ranks = complex_ranks(job, roots, sympy.S.One, polynomial)
        places.update({rank: place for place, rank in ranks.items()})
    return roots.ball(job, places[root.index], precision)
