"""The algebraic numbers among the coefficients, as a tower of fields."""

import math
from contextlib import suppress
from typing import Any

import gmpy2
import sympy

from sympy_cones.parallel import Job
from sympy_cones.symbolic.groebner.towers import Unsettled

from ..constants.algebraic import NotAlgebraic, is_cosine, share_of_pi
from ..groebner.extensions import Flattener
from ..reading.numbers import to_sympy
from .atoms import Atoms
from .cosines import common_denominator, in_one_cosine
from .identities import coprime_base, exponents

# The variables, each algebraic over those after it, and their relations.
Tower = tuple[list[Any], list[Any]]


def is_square_root(number: Any) -> bool:
    is_root = number.is_Pow and number.exp is sympy.S.Half
    return number is sympy.I or bool(is_root and number.base.is_Rational and number.base.p > 0)


def _square_roots(atoms: Atoms, numbers: list[Any]) -> Tower:
    """Those of coprime integers that are no squares are independent, however many they are."""
    roots = [x for x in numbers if x is not sympy.I]
    base = coprime_base(n for x in roots for n in (x.base.p, x.base.q))
    variables = {b: atoms.variable(sympy.sqrt(b)) for b in base if not gmpy2.is_square(b)}
    for x in roots:
        own = exponents(x.base, base).items()
        powers = (variables.get(b, sympy.Integer(math.isqrt(b))) ** k for b, k in own)
        atoms.definitions[x] = sympy.Mul(*powers)
    if len(roots) < len(numbers):
        variables[-1] = atoms.definitions[sympy.I] = atoms.variable(sympy.I)
    return list(variables.values()), [x**2 - b for b, x in variables.items()]


def _general(job: Job, atoms: Atoms, numbers: list[Any]) -> Tower:
    turns = {x: share_of_pi(x) for x in numbers if isinstance(x, sympy.exp)}
    order = math.lcm(*(int(share.q) for share in turns.values()))
    unit = sympy.exp(sympy.I * sympy.pi / order)
    # One cosine stands for several, since their common field would take long to find.
    parts = common_denominator(filter(is_cosine, numbers))
    cosines = found if len(found := in_one_cosine(numbers, parts)) > 1 else {}
    cosine = sympy.cos(sympy.pi / parts, evaluate=False)
    # Simple numbers come first, so that a nested root is written in them, and not they in it.
    others = sorted(
        (x for x in numbers if x not in turns and x not in cosines),
        key=lambda x: (x is not sympy.I, not is_square_root(x), sympy.default_sort_key(x)),
    )
    leaves = [cosine] * bool(cosines) + others + [unit] * bool(turns)
    flat = Flattener(job, leaves, [sympy.Dummy()]).flat()
    variables = list(map(atoms.variable, flat.extension.numbers))

    def written(polynomial: Any) -> Any:
        return sympy.Add(
            *(
                sympy.Mul(to_sympy(c), *map(pow, variables, map(int, monomial[1:])))
                for monomial, c in polynomial.terms()
            )
        )

    values = dict(zip(leaves, map(written, flat.polynomials), strict=True))
    atoms.definitions |= {x: values[x] for x in others}
    for x, share in turns.items():
        atoms.definitions[x] = values[unit] ** (int(share * order) % (2 * order))
    for x, polynomial in cosines.items():
        terms = enumerate(polynomial.coeffs())
        atoms.definitions[x] = sympy.Add(*(to_sympy(c) * values[cosine] ** k for k, c in terms))
    return variables, list(map(written, flat.tower))


def number_field(job: Job, atoms: Atoms) -> Tower:
    """Defines the numbers of the atoms. Those of too large a field become roots or parameters."""
    others = [x for x in atoms.numbers if not is_square_root(x)]
    if others:
        with suppress(NotAlgebraic, Unsettled):
            return _general(job, atoms, atoms.numbers)
    for x in reversed(others):
        if x.is_Pow:
            atoms.definitions[x] = atoms.variable(x)
            atoms.roots.append((atoms.definitions[x], x.base, x.exp.q))
        else:
            atoms.parameters[x] = None
    return _square_roots(atoms, list(filter(is_square_root, atoms.numbers)))
