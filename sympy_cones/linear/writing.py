"""Fractions of polynomials as SymPy's domains write them, so that results equal linsolve's."""

from collections.abc import Sequence
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly

from sympy_cones.parallel import Job
from sympy_cones.symbolic.linear.parametric import Fraction
from sympy_cones.symbolic.linear.parametric.imaginary import rational_content

from ..groebner.terms import Factors, Node, Term, node_of, total
from ..reading.numbers import to_sympy
from .atoms import is_free
from .number_field import is_square_root

# SymPy leaves the powers and products of these as they are.
_INERT = (sympy.sin, sympy.cos, sympy.tan, sympy.sinh, sympy.cosh, sympy.log, type(sympy.pi))
# So many terms are made between two polls of the job.
BATCH = 1000


class Writer:
    """The variables stand for the ``values``, and for numbers from ``first_number`` on."""

    def __init__(self, job: Job, values: Sequence[Any], first_number: int) -> None:
        self._job, self._values, self._cut = job, values, first_number
        self._heads, self._numbers = values[:first_number], values[first_number:]
        self._is_gaussian = list(self._numbers) == [sympy.I]
        self._is_inert = all(map(is_square_root, self._numbers)) and all(
            is_free(x) or isinstance(x, _INERT) for x in self._heads
        )
        self._factors = Factors(values)
        self._products: dict[tuple[int, ...], tuple[int, list[Node]]] = {}
        self._inverses: dict[Any, tuple[fmpq_mpoly, Any]] = {}

    def _number(self, exponents: tuple[int, ...], c: fmpq) -> Term:
        if exponents not in self._products:
            whole, rest = sympy.Mul(*map(pow, self._numbers, exponents)).as_coeff_Mul()
            self._products[exponents] = whole.p, self._factors.of(rest)
        whole, nodes = self._products[exponents]
        return Term(int((c := c * whole).p), int(c.q), nodes)

    def _summands(self, p: fmpq_mpoly) -> list[tuple[tuple[int, ...], Term]]:
        """Each monomial in the parameters with a number. a + b·i is one number."""
        found: list[tuple[tuple[int, ...], Term]] = []
        for k, (monomial, c) in enumerate(p.terms()):
            if not k % BATCH:
                self._job.check()
            exponents = tuple(map(int, monomial))
            head, number = exponents[: self._cut], self._number(exponents[self._cut :], c)
            if self._is_gaussian and found and found[-1][0] == head:
                number = total([found.pop()[1], number])
            found.append((head, number))
        return found

    def _evaluated(self, p: fmpq_mpoly) -> Any:
        terms = []
        for monomial, c in p.terms():
            self._job.check()
            powers = (x ** int(k) for x, k in zip(self._values, monomial, strict=True) if k)
            terms.append(sympy.Mul(to_sympy(c), *powers))
        return sympy.Add(*terms)

    def _polynomial(self, p: fmpq_mpoly) -> Any:
        if p.is_constant():
            return to_sympy(p.leading_coefficient())
        if not self._is_inert:
            return self._evaluated(p)
        terms = []
        for head, number in self._summands(p):
            self._job.check()
            terms.append(number.times(self._factors.of_monomial(self._heads, head)))
        return node_of(total(terms))[1]

    def expression(self, fraction: Fraction) -> Any:
        """For a fraction that is reduced by the relations of the numbers."""
        above, below = fraction
        if not above:
            return sympy.S.Zero
        if below.is_constant():
            return self._polynomial(above if below.is_one() else above / below)
        lower = below.coeffs()
        content = rational_content(above.coeffs() + lower) * (1 if lower[0] > 0 else -1)
        above, below = above / content, below / content
        # The unknowns of a block share their denominator.
        key = len(lower), below.monomial(0), below.leading_coefficient()
        if (known := self._inverses.get(key)) is None or known[0] != below:
            known = self._inverses[key] = below, 1 / self._polynomial(below)
        return self._polynomial(above) * known[1]
