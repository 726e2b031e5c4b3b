"""FGLM over rational functions, where inverting the staircase's matrix would cost too much.

The image at a point proposes each member's monomials, and elimination among those gives the
coefficients. The image is not trusted: relations with those leads are a basis, since they leave as
many standard monomials as there must be.
"""

from sympy_cones.parallel import Job

from .basis import Basis
from .fglm import Quotient, fglm, standard_monomials
from .functions import FunctionCoefficients
from .orders import Monomial
from .steps import Support


class _Relations(Quotient):
    _coefficients: FunctionCoefficients

    def solved(self, proposed: list[Support]) -> list[Support] | None:
        """The members, or None if they have other monomials."""
        field = self._coefficients
        corners = [support.monomials[0] for support in proposed]
        staircase = standard_monomials(self._job, corners, self.size)
        assert staircase is not None
        needed = sorted(staircase + corners)
        offsets = dict(zip(needed, self._vectors(needed, aside=False)[1], strict=True))
        tails = sorted({m for support in proposed for m in support.monomials[1:]})
        # Each vector is followed by its denominator, which goes to a column of the monomial's own.
        size, named, rows = self.size, needed[::-1], {}
        for k, monomial in enumerate(named, size):
            values = field.values[offsets[monomial] : offsets[monomial] + size + 1]
            rows[monomial] = {j if j < size else k: v for j, v in enumerate(values) if v}
        waiting, relations = [rows[m] for m in tails], [rows[m] for m in corners]
        while waiting:
            pivot = waiting.pop(0)
            column = min((j for j in pivot if j < size), key=lambda j: len(pivot[j]))
            waiting, relations = (field.without(own, column, pivot) for own in (waiting, relations))
        if any(
            min(row) != size + named.index(m) for row, m in zip(relations, corners, strict=True)
        ):
            return None
        return [
            Support(field.keep(row), [named[j - size] for j in sorted(row)]) for row in relations
        ]


def guided_fglm(
    job: Job, field: FunctionCoefficients, basis: Basis, standard: list[Monomial]
) -> list[Support]:
    while True:
        proposed = fglm(job, field.image(), basis, standard)
        if (found := _Relations(job, field, basis, standard).solved(proposed)) is not None:
            return found
        field.forget_image()
