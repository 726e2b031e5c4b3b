"""The order in which halving rectangles lists the upper roots (Collins and Krandick's search).

A rectangle is cut across its longer side until it holds one root, and a root on an upright cut
goes to the right. Rectangles are listed by their lower left corners. Known roots make this quick.
"""

import operator
from functools import partial

from flint import acb, fmpq, fmpq_poly

from sympy_cones.parallel import Job

from .balls import as_fraction, precisions
from .discs import ComplexRoots
from .precision import at_precision

# A root that is this close to a level cut, beyond the cut's own bits, probably lies on it.
MOST_BITS = 2048


class _Sides:
    def __init__(self, job: Job, roots: ComplexRoots) -> None:
        self._job, self._roots = job, roots
        self._ranges: dict[tuple[int, int], tuple[fmpq, fmpq]] = {}

    def _is_on(self, index: int, cut: fmpq) -> bool:
        """An upright line through a root is a mirror of all, and maps that root to itself."""
        f, degree = fmpq_poly(self._roots.polynomial), len(self._roots)
        if f[degree - 1] != -degree * cut * f[degree] or f(fmpq_poly([2 * cut, -1])) != f:
            return False

        def mirrored(job: Job, bits: int) -> acb:
            own, exactly = self._roots.ball(job, index, bits), partial(at_precision, bits)
            image: acb = exactly(operator.sub, exactly(acb, 2 * cut), own.conjugate(exact=True))
            return image

        return self._roots.index(self._job, mirrored) == index

    def is_beyond(self, index: int, axis: int, cut: fmpq) -> bool | None:
        for bits in precisions(self._job, 16):
            low, high = self._ranges.get((index, axis), (cut, cut))
            if not low <= cut <= high:
                return bool(cut < low)
            if bits == 32 and not axis and self._is_on(index, cut):
                return True
            if axis and bits > MOST_BITS + cut.height_bits():
                break
            ball = self._roots.ball(self._job, index, bits)
            part = ball.imag if axis else ball.real
            middle, radius = as_fraction(part.mid()), as_fraction(part.rad())
            self._ranges[index, axis] = middle - radius, middle + radius
        return None


def bisection_order(job: Job, roots: ComplexRoots, bound: fmpq) -> list[int] | None:
    """The upper roots, from [−bound, bound] × [0, bound]. None if a level cut meets one."""
    sides, leaves = _Sides(job, roots), []
    upper = list(range(roots.real_count + 1, len(roots), 2))
    pending = [((-bound, fmpq(0)), (bound, bound), upper)]
    while pending:
        low, high, inside = pending.pop()
        if len(inside) < 2:
            leaves += [(low, index) for index in inside]
            continue
        axis = int(high[0] - low[0] <= high[1] - low[1])
        cut = (low[axis] + high[axis]) / 2
        beyond = {index: sides.is_beyond(index, axis, cut) for index in inside}
        if None in beyond.values():
            return None
        before, after = ([k for k in inside if beyond[k] is side] for side in (False, True))
        pending.append((low, (high[0], cut) if axis else (cut, high[1]), before))
        pending.append(((low[0], cut) if axis else (cut, low[1]), high, after))
    return [index for _, index in sorted(leaves)]
