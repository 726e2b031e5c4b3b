"""The lex basis of a zero-dimensional ideal from any other, after Faugère, Gianni, Lazard and Mora.

Monomials are vectors in the quotient ring. The lex staircase consists of those that do not depend
on smaller ones, and the basis of the dependencies at its corners.
"""

from collections.abc import Sequence
from operator import le

import numpy as np

from sympy_cones.parallel import Job

from .basis import Basis
from .coefficients import Coefficients
from .f4 import rewrite
from .orders import Monomial, shifted
from .steps import MINUS_ONE_AT, ONE_AT, Matrix, Products, Support


def standard_monomials(job: Job, leads: Sequence[Monomial], most: int) -> list[Monomial] | None:
    """The monomials that no lead divides, 1 first; None if there are more than ``most``."""
    variables = len(leads[0])
    if not all(any(0 < lead[i] == sum(lead) for lead in leads) for i in range(variables)):
        return None
    found = [(0,) * variables]
    for i in range(variables):
        # A new multiple of x_i is divisible only by leads with x_i and no later variable.
        limits = [lead for lead in leads if lead[i] and not any(lead[i + 1 :])]
        for monomial in found.copy():
            job.check()
            height = min(lead[i] for lead in limits if all(map(le, lead[:i], monomial)))
            if len(found) + height - 1 > most:
                return None
            found += [shifted(monomial, i, power) for power in range(1, height)]
    return found


def _first_variable(monomial: Monomial) -> int:
    return next(i for i, exponent in enumerate(monomial) if exponent)


class Quotient:
    """Multiplication by the variables, with tables built as they are needed."""

    def __init__(
        self, job: Job, coefficients: Coefficients, basis: Basis, standard: list[Monomial]
    ) -> None:
        self._job, self._coefficients, self._basis = job, coefficients, basis
        self.standard, self.size = standard, len(standard)
        self._index = {monomial: i for i, monomial in enumerate(standard)}
        # Minus the normal form of each monomial met so far, as a row over the standard ones.
        self._forms = {monomial: (i, 1, MINUS_ONE_AT) for i, monomial in enumerate(standard)}
        self._columns = list(range(self.size))
        self._rows: list[tuple[int, int, int]] = []
        self._tables: dict[int, int] = {}
        one = standard[0]
        linear = [one, *(shifted(one, i) for i in range(len(one)))]
        first = self._tabulate(linear)
        self._linear = {monomial: first + i for i, monomial in enumerate(linear)}

    def _tabulate(self, monomials: list[Monomial]) -> int:
        """Append a row for each monomial, and return the number of the first."""
        unknown = [monomial for monomial in monomials if monomial not in self._forms]
        for offset, (lead, *tail) in rewrite(self._job, self._coefficients, self._basis, unknown):
            self._forms[lead] = len(self._columns), len(tail), offset + 1
            self._columns += [self._index[monomial] for monomial in tail]
        self._rows += [self._forms[monomial] for monomial in monomials]
        return len(self._rows) - len(monomials)

    def _table(self, variable: int) -> int:
        if variable not in self._tables:
            self._tables[variable] = self._tabulate([shifted(s, variable) for s in self.standard])
        return self._tables[variable]

    def _vectors(self, monomials: list[Monomial], aside: bool) -> tuple[Coefficients, list[int]]:
        """Their vectors' coefficients, and the offsets. Each follows its divisors in the list."""
        variables = {m: _first_variable(m) for m in monomials if m not in self._linear}
        tables = {i: self._table(i) for i in sorted(set(variables.values()))}
        coefficients = self._coefficients.copy() if aside else self._coefficients
        offsets = {m: coefficients.size + k * (self.size + 1) for k, m in enumerate(monomials)}
        chain = [
            (offsets[shifted(m, variables[m], -1)], tables[variables[m]], self.size)
            if m in variables
            else (ONE_AT, self._linear[m], 1)
            for m in monomials
        ]
        rows, columns = np.array(self._rows, np.int64), np.array(self._columns, np.uint32)
        coefficients.multiply(
            self._job, Products(self.size, rows, columns, np.array(chain, np.int64))
        )
        return coefficients, list(offsets.values())

    def independent(self, monomials: list[Monomial]) -> list[Monomial]:
        coefficients, offsets = self._vectors(monomials, aside=True)
        rows = np.array([(0, self.size, offset) for offset in offsets], np.int64)
        matrix = Matrix(0, self.size, rows, np.arange(self.size, dtype=np.uint32))
        return [monomials[k] for k in coefficients.independent(self._job, matrix)]

    def dependencies(self, monomials: list[Monomial]) -> list[Support]:
        """The relations among ascending monomials: reduce their vectors beside an identity."""
        coefficients, offsets = self._vectors(monomials, aside=False)
        size, count = self.size, len(monomials)
        columns = np.tile(np.arange(size + 1, dtype=np.uint32), (count, 1))
        columns[:, size] = size + np.arange(count)[::-1]
        rows = np.array([(k * (size + 1), size + 1, at) for k, at in enumerate(offsets)], np.int64)
        shape = coefficients.reduce(self._job, Matrix(0, size + count, rows, columns.ravel()))
        starts = shape.starts.tolist()
        return [
            Support(
                shape.offset + start,
                [monomials[size - 1 - j] for j in shape.columns[start:stop].tolist()],
            )
            for start, stop in zip(starts[size:-1], starts[size + 1 :], strict=True)
        ]


def _lex_staircase(quotient: Quotient) -> list[Monomial]:
    """Ascending. For each variable, last first, multiply what there is by its powers."""
    staircase = quotient.standard[:1]
    for variable in reversed(range(len(staircase[0]))):
        layer = staircase
        while layer and (missing := quotient.size - len(staircase)):
            powers = range(1, max(1, missing // len(layer)) + 1)
            candidates = [shifted(m, variable, power) for power in powers for m in layer]
            top = set(candidates[-len(layer) :])
            staircase = quotient.independent(staircase + candidates)
            layer = [monomial for monomial in staircase if monomial in top]
    return staircase


def _corners(staircase: list[Monomial]) -> list[Monomial]:
    """The minimal monomials outside the staircase."""
    inside, variables = set(staircase), range(len(staircase[0]))
    border = {shifted(monomial, i) for monomial in staircase for i in variables} - inside
    return [m for m in border if all(shifted(m, i, -1) in inside for i in variables if m[i])]


def fglm(
    job: Job, coefficients: Coefficients, basis: Basis, standard: list[Monomial]
) -> list[Support]:
    quotient = Quotient(job, coefficients, basis, standard)
    staircase = _lex_staircase(quotient)
    return quotient.dependencies(sorted(staircase + _corners(staircase)))
