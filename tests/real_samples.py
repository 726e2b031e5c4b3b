"""Random polynomial formulas. Small coefficients make tangents and vanishing lines common."""

import sympy

from sympy_cones import Exists, ForAll

KINDS = ["<", "<=", ">", ">=", "==", "!="]


def polynomial(rng, symbols, degree, size=3):
    def term():
        factors = rng.choices(symbols, k=rng.randint(1, degree))
        return rng.choice([1, 1, -1, -1, 2, -size]) * sympy.prod(factors)

    return sum(term() for _ in range(rng.randint(1, 3))) + rng.choice([0, 0, 1, -1, -2, size])


def expression(rng, symbols, degree, size=3):
    """With a quotient, a root, Abs, Max or a surd."""
    p, q = polynomial(rng, symbols, degree, size), polynomial(rng, symbols, 2, size) or 1
    surd = sympy.sqrt(rng.choice([2, 3]))
    options = [
        lambda: p / q + rng.randint(-1, 1),
        lambda: p + rng.choice([1, -1]) * sympy.sqrt(q),
        lambda: p - sympy.Abs(q, evaluate=False),
        lambda: sympy.Max(p, q, evaluate=False) - 1,
        lambda: p + surd * q,
    ]
    found = rng.choice(options)() if sympy.S(p).free_symbols and sympy.S(q).free_symbols else p
    return found if not sympy.S(found).has(sympy.I) else p


def formula(rng, symbols, count, degree=2, size=3, side=polynomial):
    if count == 1:
        left = sympy.S(side(rng, symbols, degree, size))
        left *= polynomial(rng, symbols, 1) if rng.random() < 0.15 else 1
        return sympy.Rel(left, 0, rng.choice(KINDS), evaluate=not left.free_symbols)
    first = rng.randint(1, count - 1)
    parts = [formula(rng, symbols, k, degree, size, side) for k in (first, count - first)]
    if rng.random() < 0.1:
        return sympy.Or(sympy.Not(parts[0], evaluate=False), parts[1], evaluate=False)
    return rng.choice([sympy.And, sympy.And, sympy.Or])(*parts, evaluate=False)


def quantified(rng, free, bound, count, degree=2, size=3):
    found = formula(rng, [*free, *bound], count, degree, size)
    for k, x in reversed(list(enumerate(bound))):
        found = rng.choice([Exists, ForAll])(x, found)
        if (outer := [*free, *bound[:k]]) and rng.random() < 0.3:
            found = rng.choice([sympy.And, sympy.Or])(found, formula(rng, outer, 1, degree, size))
    return found
