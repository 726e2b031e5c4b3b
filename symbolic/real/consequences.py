"""What many equations under a quantifier say about the free variables, by a Gröbner basis.

Elimination over the complex numbers gives only necessary conditions. But where they leave the free
variables finitely many values, a search for one point at each replaces all projections.
"""

from contextlib import suppress

from flint import fmpq, fmpq_mpoly

from ..groebner import fields
from ..groebner.orders import Block
from ..groebner.polynomials import Polynomial, from_flint, laid_out, read_off, to_flint
from ..groebner.routes import direct
from ..groebner.widths import widening
from .formulas import (
    Formula,
    Junction,
    Quantified,
    all_of,
    equations_in,
    joined,
    negation,
    relation,
)
from .ring import ZERO, Factor, Ring, variables_in

# With fewer equations, substitution and resultants are as quick.
MANY_EQUATIONS = 5
# Of arithmetic in Q, each about 0.2 µs. A basis that needs more is given up.
MOST_OPERATIONS = 2_000_000


def _eliminated(ring: Ring, equations: list[Factor], bound: int) -> list[fmpq_mpoly]:
    """Polynomials without the bound variables that vanish wherever the equations hold."""
    first = list(variables_in(bound))
    order = first + [x for x in range(ring.context.nvars()) if x not in first]
    places = [order.index(x) for x in range(len(order))]

    def moved(polynomial: Polynomial, sources: list[int]) -> Polynomial:
        monomials = [tuple(m[x] for x in sources) for m in polynomial.monomials]
        return Polynomial(monomials, polynomial.coefficients)

    start, generators = laid_out([moved(from_flint(f.polynomial), order) for f in equations])
    blocks = tuple(Block(size) for size in (len(first), len(order) - len(first)) if size)

    def basis(bits: int) -> list[Polynomial]:
        exact = fields.FieldCoefficients(list(map(fmpq, start)), MOST_OPERATIONS)
        return read_off(exact, direct(ring.job, exact, generators, blocks, bits), 0)

    with suppress(fields.OverBudget):
        free = (p for p in widening(basis) if not any(p.monomials[0][: len(first)]))
        return [to_flint(moved(p, places), ring.context) for p in free]
    return []


def with_consequences(ring: Ring, formula: Formula) -> Formula:
    """Equivalent. Only outermost quantifiers with free variables are looked at."""
    if isinstance(formula, Junction) and formula.inner:
        return joined(formula.is_and, (with_consequences(ring, part) for part in formula.parts))
    if not (isinstance(formula, Quantified) and formula.mask):
        return formula
    if not formula.exists:
        return negation(with_consequences(ring, negation(formula)))
    if len(equations := equations_in(formula.body)) < MANY_EQUATIONS:
        return formula
    found = _eliminated(ring, equations, formula.bound)
    return all_of(formula, *(relation(ring, ZERO, polynomial) for polynomial in found))
