"""Fractions in lowest terms over Z[i], where i is the last variable."""

import math
import random
from collections.abc import Iterator, Sequence
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpz_mpoly_ctx, nmod_poly

from ...groebner import gaussian
from ...groebner.polynomials import as_integers
from .ring import Fraction

# A prime, and a square root of −1 modulo it.
PRIME, ROOT = 998_244_353, 911_660_635
# Values are short, so that substitution is quick. An unlucky one only costs the full gcd.
VALUE_BITS = 16
MOST_DEGREE = 1000
# A Gaussian integer that divides all coefficients is looked for among so many of each polynomial.
SAMPLED_TERMS = 8


def rational_content(coefficients: Sequence[fmpq]) -> fmpq:
    above, below = (int(c.p) for c in coefficients), {int(c.q) for c in coefficients}
    return fmpq(math.gcd(*above), math.lcm(*below))


def _in_each_variable(pair: Fraction, values: dict[Any, int]) -> Iterator[tuple[int, Fraction]]:
    """With values for all the others. Halves share their substitutions."""
    if len(values) == 1:
        yield next(iter(values)), pair
        return
    first, second = (dict(list(values.items())[k::2]) for k in (0, 1))
    for kept, fixed in ((first, second), (second, first)):
        yield from _in_each_variable((pair[0].subs(fixed), pair[1].subs(fixed)), kept)


def _image(p: fmpq_mpoly, variable: int) -> nmod_poly:
    coefficients = [0] * (int(p.degrees()[variable]) + 1)
    for monomial, c in p.terms():
        coefficients[monomial[variable]] += int(c.p) * ROOT ** int(monomial[-1])
    return nmod_poly(coefficients, PRIME)


def _coefficient(p: fmpq_mpoly, term: int) -> tuple[int, int]:
    head = p.monomial(term)[:-1]
    return int(p[(*head, 0)].p), int(p[(*head, 1)].p)


def _are_plainly_coprime(above: fmpq_mpoly, below: fmpq_mpoly) -> bool:
    """For integer coefficients. A common factor would keep its degree in some variable's image."""
    pair, degrees, rng = (above, below), below.degrees()[:-1], random.Random(0)
    sample = (_coefficient(p, k) for p in pair for k in range(min(len(p), SAMPLED_TERMS)))
    if math.gcd(*(x * x + y * y for x, y in sample)) > 1:
        return False
    if max(above.total_degree(), below.total_degree()) > MOST_DEGREE:
        return False
    held = (k for k, own in enumerate(zip(above.degrees(), degrees, strict=False)) if max(own) > 0)
    values = {k: rng.getrandbits(VALUE_BITS) for k in held}
    for k, (a, b) in _in_each_variable(pair, values) if values else ():
        if (image := _image(b, k)).degree() < degrees[k] or image.gcd(_image(a, k)).degree():
            return False
    return True


def by_gcd(above: fmpq_mpoly, below: fmpq_mpoly) -> Fraction:
    """The leading coefficient of the denominator ends in the first quadrant, as in SymPy."""
    context = above.context()
    i, whole = context.gen(context.nvars() - 1), fmpz_mpoly_ctx.get(context.names(), "lex")
    parts = [part for p in (below, above) for part in divmod(p, i)[::-1]]
    integers = iter(as_integers([c for part in parts for c in part.coeffs()], 0))
    a, b, c, d = (whole.from_dict(dict(zip(p.monoms(), integers, strict=False))) for p in parts)
    below, above = (
        context.from_dict(x.to_dict()) + i * context.from_dict(y.to_dict())
        for x, y in gaussian.coprime([(a, b), (c, d)])
    )
    return above, below


def if_coprime(above: fmpq_mpoly, below: fmpq_mpoly) -> Fraction | None:
    """What ``by_gcd`` gives, where no gcd is needed. One would take far longer."""
    content = rational_content(above.coeffs() + below.coeffs())
    if not _are_plainly_coprime(above := above / content, below := below / content):
        return None
    i = below.context().gen(below.context().nvars() - 1)
    while (lead := _coefficient(below, 0))[0] <= 0 or lead[1] < 0:
        above, below = above * i % (i**2 + 1), below * i % (i**2 + 1)
    return above, below
