"""Bases over number fields, parameters and long primes, and of toric ideals, against Singular.

Our time includes all of ``.exprs``. Members are compared by the ratio of their values at two
points, which no scaling changes. Singular gets the quicker of std and stdfglm.
"""

import math
import random
from functools import partial
from typing import Any, NamedTuple

import gmpy2
import sympy
from sympy import CRootOf, I, cos, pi, sqrt
from sympy.abc import a, b, c, d, k, t, u, v, w, x, y, z

from sympy_cones import eliminate, groebner_parallel

from ..families import cyclic, dense_system, katsura
from ..harness import Case
from ..singular import PROGRAM, run_singular, written

DIGITS = 20
CHECKING_PRIME = 2**127 - 1


class System(NamedTuple):
    polys: list[Any]
    gens: list[Any]
    order: str | int = "grevlex"  # a number is the size of the first of two blocks
    command: str = "std"
    modulus: int | None = None
    is_elimination: bool = False  # of the first block

    @property
    def parameters(self):
        return sorted(sympy.Tuple(*self.polys).free_symbols - set(self.gens), key=str)

    def points(self):
        """Two, with the same values of the parameters."""
        rng = random.Random(1)
        fixed = {p: sympy.Integer(rng.randint(100, 999)) for p in self.parameters}
        return [fixed | {g: sympy.Integer(rng.randint(2, 99)) for g in self.gens} for _ in range(2)]

    @property
    def numbers(self):
        atoms = sympy.Tuple(*self.polys).atoms(sympy.Pow, cos, CRootOf, type(I))
        return sorted((atom for atom in atoms if atom.is_number), key=str)

    def ratios(self, members, points):
        """To some digits with algebraic numbers, and else modulo a prime."""
        if self.numbers:
            pairs = (
                [f.xreplace(p).n(2 * DIGITS) for f, p in zip(m, points, strict=True)]
                for m in members
            )
            parts = ((first / second).expand().as_real_imag() for first, second in pairs)
            return {tuple(str(part.n(DIGITS, chop=True)) for part in pair) for pair in parts}
        prime = self.modulus or CHECKING_PRIME
        pairs = ([_residue(f, p, prime) for f, p in zip(m, points, strict=True)] for m in members)
        return {first * pow(second, -1, prime) % prime for first, second in pairs}


def _residue(value, point, prime):
    if value.is_Rational:
        return value.p * pow(value.q, -1, prime) % prime
    if value.is_Pow:
        return pow(_residue(value.base, point, prime), value.exp.p, prime)
    parts = (_residue(part, point, prime) for part in value.args)
    return int(point[value]) if value.is_Symbol else (sum if value.is_Add else math.prod)(parts)


def ours(system, clock, n_jobs):
    polys, gens, order = system[:3]
    ring = {"order": order} if isinstance(order, str) else {"blocks": [gens[:order], gens[order:]]}
    with clock:
        if system.is_elimination:
            members = eliminate(polys, gens[:order], n_jobs=n_jobs)
        else:
            members = groebner_parallel(
                polys, *gens, **ring, modulus=system.modulus, n_jobs=n_jobs
            ).exprs
    return system.ratios(zip(members, members, strict=True), system.points())


def _field(system):
    """Singular's declaration, the polynomials over it, and the value of its generator w."""
    if not (numbers := system.numbers):
        names = ["integer", system.modulus] if system.modulus else [0, *system.parameters]
        return f"({', '.join(map(str, names))})", "", system.polys, 0
    minimal, weights, forms = sympy.primitive_element(numbers, w, ex=True)
    values = {n: sympy.Poly(form, w).as_expr() for n, form in zip(numbers, forms, strict=True)}
    generator = sum(map(sympy.Mul, weights, numbers))
    polys = [p.xreplace(values) for p in system.polys]
    return "(0, w)", f"minpoly = {written([minimal])};", polys, generator


def _number(line, generator):
    if "w" in line:
        return sympy.sympify(line).subs(w, generator)
    value = gmpy2.mpq(line.strip("()"))  # Python refuses to read long integers
    return sympy.Rational(int(value.numerator), int(value.denominator))


def singular(system, clock):
    field, relation, polys, generator = _field(system)
    gens, order = system.gens, system.order
    ordering = {"lex": "lp", "grevlex": "dp"}.get(
        order
    ) or f"(dp({order}), dp({len(gens) - order}))"
    command = f"{system.command}(F)"
    if system.is_elimination:
        ordering, command = "dp", f"std(eliminate(F, {sympy.Mul(*gens[:order])}))"
    script = f"""ring R = {field}, ({written(gens)}), {ordering}; {relation}
    short = 0; option(redSB); option(redTail);
    ideal F = {written(polys)}; ideal G = {command};"""
    report = "int n; poly f; for (n = 1; n <= size(G); n++) {"
    for point in system.points():
        steps = "".join(f"f = subst(f, {s}, {point[s]});" for s in (*system.parameters, *gens))
        report += f"f = G[n]; {steps} string(f);"
    lines = run_singular(clock, script, report + "}")
    values = [_number(line, generator) for line in lines]
    return system.ratios(zip(values[::2], values[1::2], strict=True), system.points())


def shifted(family, *shifts):
    """The last polynomials, last first, with something added."""
    polys, gens = family
    added = [*[0] * (len(polys) - len(shifts)), *shifts[::-1]]
    return list(map(sympy.Add, polys, added)), list(gens)


def scattered(degrees, coefficients, seed=1):
    """A dense system with each of these in place of a random term's coefficient."""
    rng, (polys, gens) = random.Random(seed), dense_system(degrees, seed, bits=4)
    for index, coefficient in enumerate(coefficients):
        polys[index % len(polys)] += coefficient * rng.choice([1, *gens]) * rng.choice([1, *gens])
    return polys, list(gens)


def common_tangents():
    """The lines y = kx + b that touch two general conics."""
    polys = []
    for name in "pq":
        terms = map(sympy.Mul, sympy.symbols(f"{name}0:6"), [x**2, x * y, y**2, x, y, 1])
        square, linear, constant = sympy.Poly(sum(terms).subs(y, k * x + b), x).all_coeffs()
        polys.append(sympy.expand(linear**2 - 4 * square * constant))
    return polys, [k, b]


def general_conics():
    monomials = [x**2, x * y, y**2, x, y, 1]
    return [sum(map(sympy.Mul, sympy.symbols(f"{name}0:6"), monomials)) for name in "pq"], [x, y]


def arm():
    """The cosines and sines of two joints that put the hand at (c, d)."""
    hand = [a * x + b * (x * u - y * v) - c, a * y + b * (x * v + y * u) - d]
    return [*hand, x**2 + y**2 - 1, u**2 + v**2 - 1], [x, y, u, v]


def three_distances():
    """Grunert's equations for the pose of a camera."""
    p, q, r = sympy.symbols("p q r")
    return [
        x**2 + y**2 - p * x * y - a,
        y**2 + z**2 - q * y * z - b,
        x**2 + z**2 - r * x * z - c,
    ], [x, y, z]


def spheres():
    centres = [sympy.symbols(f"{name}0:4") for name in "pqr"]
    return [(x - p) ** 2 + (y - q) ** 2 + (z - r) ** 2 - s for p, q, r, s in centres], [x, y, z]


def monomial_map(*columns, scale=1):
    sources = [t, u, v][: len(columns[0])]
    gens = sympy.symbols(f"x1:{len(columns) + 1}")
    images = [sympy.Mul(*map(sympy.Pow, sources, column)) for column in columns]
    images[0] *= scale
    return list(map(sympy.Add, gens, (-image for image in images))), [*sources, *gens]


def curve(*exponents, scale=1):
    return monomial_map(*zip(exponents), scale=scale)


def algebraic():
    root = CRootOf(x**5 - x - 1, 0)
    yield "katsura5 √2", System(*shifted(katsura(5), sqrt(2)))
    yield "katsura6 i", System(*shifted(katsura(6), I))
    yield "katsura4 √2 lex", System(*shifted(katsura(4), sqrt(2)), "lex")
    yield "katsura4 3 surds", System(*shifted(katsura(4), sqrt(2), sqrt(3), sqrt(5)))
    yield "cyclic5 ∛2", System(*shifted(cyclic(5), sympy.cbrt(2)))
    yield "cyclic5 √3 lex", System(*shifted(cyclic(5), sqrt(3)), "lex")
    yield "dense cos(π/7)", System(*scattered([2] * 4, [cos(pi / 7)] * 4))
    yield "dense CRootOf", System(*scattered([2, 2, 3], [root] * 3))
    yield "dense √2 i blocks", System(*scattered([2, 2, 3], [sqrt(2), I, sqrt(2)]), 1)
    surface = [x - u * v - sqrt(2) * u**2, y - u**2 + sqrt(3) * v**3, z - u - v**2 * u]
    yield "surface √2 √3", System(surface, [u, v, x, y, z], 2)


def parametric():
    yield "katsura3 2 lex", System(*shifted(katsura(3), a, b), "lex", "stdfglm")
    yield "katsura4 2", System(*shifted(katsura(4), a, b))
    yield "katsura5 2", System(*shifted(katsura(5), a, b))
    yield "katsura4 5", System(*shifted(katsura(4), a, b, c, d, k))
    yield "katsura3 3 blocks", System(*shifted(katsura(3), a, b, c), 2)
    yield "cyclic5 2", System(*shifted(cyclic(5), a, b))
    yield "cyclic4 4 lex", System(*shifted(cyclic(4), a, b, c, d), "lex")
    yield "dense 3", System(*scattered([2] * 4, [a, b, c]))
    yield "dense 6", System(*scattered([2] * 3, [a, b, c, d, k, t]))
    yield "dense 2 lex", System(*scattered([2] * 3, [a, b]), "lex", "stdfglm")
    yield "arm 4 lex", System(*arm(), "lex")
    yield "pose 6", System(*three_distances())
    yield "pose 6 lex", System(*three_distances(), "lex")
    yield "conics 12 lex", System(*general_conics(), "lex")
    yield "spheres 12 lex", System(*spheres(), "lex")
    yield "tangents 12 lex", System(*common_tangents(), "lex")
    surface = [x - u * v - a * u**2, y - u**2 + b * v**2, z - u - c * v]
    yield "surface 3", System(surface, [u, v, x, y, z], 2)


def long_primes():
    p = sympy.prevprime(2**62)
    yield "katsura7", System(*katsura(7), modulus=p)
    yield "cyclic6", System(*cyclic(6), modulus=p)
    yield "dense 2×7", System(*dense_system([2] * 7), modulus=p)
    yield "katsura4 lex", System(*katsura(4), "lex", modulus=p)
    yield "katsura5 blocks", System(*katsura(5), 2, modulus=p)
    yield "katsura7 33 bits", System(*katsura(7), modulus=sympy.nextprime(2**32))
    yield "katsura7 255 bits", System(*katsura(7), modulus=2**255 - 19)


def toric():
    eliminated = partial(System, order=1, is_elimination=True)
    yield "curve 5", eliminated(*curve(1223, 1224, 3674, 6119, 8569))
    yield "curve 6", eliminated(*curve(1009, 2003, 3001, 4001, 5003, 6007))
    yield "curve 8", eliminated(*curve(1213, 1847, 2531, 3319, 4441, 5297, 6863, 7919))
    yield "curve 4 scaled", eliminated(*curve(1021, 2311, 3733, 4999, scale=2))
    yield "curve 4 lex", System(*curve(1021, 2311, 3733, 4999), "lex")
    yield "curve 5 grevlex", System(*curve(1223, 1224, 3674, 6119, 8569))
    columns = [(1021, 17), (311, 1200), (733, 901), (5, 1103)]
    yield "surface 4", eliminated(*monomial_map(*columns), order=2)
    polys = [x**1201 * y**3 - z**977, y**1500 * z - x**13 * u**700]
    yield "unsaturated", System(polys, [x, y, z, u])


KINDS = {"algebraic": algebraic, "parameters": parametric, "primes": long_primes, "toric": toric}


def cases():
    for group, systems in KINDS.items():
        for name, system in systems():
            peers = {"Singular": partial(singular, system)} if PROGRAM else {}
            yield Case(group, name, partial(ours, system), peers, timeout=20)
