"""certify=True against Singular's basis over Q, and G.reduce against its normal form.

Singular's reduction is timed inside it, and gives no quotients. Ours ends with SymPy's objects.
"""

import re
from functools import partial

import sympy
from gmpy2 import mpq

from sympy_cones import groebner_parallel

from ..families import cyclic, dense_system, eco, katsura, noon, reimer
from ..harness import Case
from ..singular import PROGRAM, run_singular, written

PROVED = {f"katsura{n}": partial(katsura, n) for n in (6, 7, 8)} | {
    "cyclic6": partial(cyclic, 6),
    "eco8": partial(eco, 8),
    "noon5": partial(noon, 5),
    "reimer5": partial(reimer, 5),
    "dense 3·3·3·3": partial(dense_system, (3,) * 4),
}
# A family, the degree of the polynomial, and the modulus.
REDUCED = {
    "katsura7": (partial(katsura, 7), 6, 0),
    "katsura7, degree 10": (partial(katsura, 7), 10, 0),
    "katsura8": (partial(katsura, 8), 7, 0),
    "cyclic6": (partial(cyclic, 6), 12, 0),
    "katsura9 mod p": (partial(katsura, 9), 9, 32003),
    "cyclic7 mod p": (partial(cyclic, 7), 12, 32003),
}


def ring(gens, modulus=0):
    return f"ring R = {modulus}, ({written(gens)}), dp; short = 0; option(redSB);"


def our_basis(family, clock, n_jobs):
    """Each member's sum of coefficients, over its first."""
    polys, gens = family()
    with clock:
        basis = groebner_parallel(polys, *gens, order="grevlex", certify=True, n_jobs=n_jobs)
        list(basis)
    return sorted(sum(mpq(*c) for _, c in terms) / mpq(*terms[0][1]) for terms in basis.terms())


def their_basis(family, clock):
    polys, gens = family()
    script = f"{ring(gens)} ideal F = {written(polys)}; ideal G = std(F);"
    report = f"""map ones = R, {",".join("1" * len(gens))}; ideal N = simplify(G, 1);
    ideal S = ones(N); for (int n = 1; n <= ncols(S); n++) {{ string(S[n]); }}"""
    return sorted(map(mpq, run_singular(clock, script, report)))


def problem(family, degree, modulus):
    polys, gens = family()
    basis = groebner_parallel(polys, *gens, order="grevlex", modulus=modulus or None, n_jobs=1)
    return basis, sympy.expand(gens[0] ** degree + (gens[1] - 2 * gens[2]) ** degree)


def our_remainder(name, only_membership, clock, n_jobs):
    basis, f = problem(*REDUCED[name])
    with clock:
        found = basis.contains(f) if only_membership else basis.reduce(f)[1]
    if only_membership:
        return found
    total, modulus = sum(found.as_coefficients_dict().values()), REDUCED[name][2]
    return total.p % modulus if modulus else mpq(total.p, total.q)


def their_remainder(name, only_membership, clock):
    basis, f = problem(*REDUCED[name])
    modulus, ones = REDUCED[name][2], ",".join("1" * len(basis.gens))
    members = ", ".join(
        " + ".join(
            "*".join([f"({p})", *(f"{v}^{e}" for v, e in zip(basis.gens, m, strict=True) if e)])
            for m, (p, _) in terms
        )
        for terms in basis.terms()
    )
    script = f"""{ring(basis.gens, modulus)} ideal G = {members}; attrib(G, "isSB", 1);
    poly f = {written([f])}; int started = rtimer; poly r = reduce(f, G); rtimer - started;
    r == 0; map ones = R, {ones}; string(ones(r));"""
    ticks, is_zero, total = run_singular(clock, script)
    clock.seconds = int(ticks) / 100_000
    value = int(total) % modulus if modulus else mpq(re.sub(r"\s", "", total))
    return is_zero == "1" if only_membership else value


def cases():
    for name, family in PROVED.items():
        peers = {"Singular": partial(their_basis, family)} if PROGRAM else {}
        yield Case("certify", name, partial(our_basis, family), peers, timeout=30)
    for group, only_membership in [("reduce", False), ("contains", True)]:
        for name in REDUCED:
            peers = {"Singular": partial(their_remainder, name, only_membership)} if PROGRAM else {}
            yield Case(group, name, partial(our_remainder, name, only_membership), peers)
