"""groebner_parallel against msolve and SymPy, with every coefficient compared.

msolve is timed as a program, printing included, so "converted" also times our SymPy expressions.
"""

import hashlib
import re
import shutil
import subprocess
import sysconfig
import tempfile
from functools import partial
from pathlib import Path

import sympy
from gmpy2 import mpq, mpz

from sympy_cones import groebner_parallel, read

from ..harness import CASES, Case

OVER_Q = ["katsura8", "katsura9", "cyclic7"]
MODULAR = ["katsura10-modp", "cyclic8-modp", "eco11-31"]
AGAINST_SYMPY = ["katsura5", "katsura6", "cyclic5"]
TINY = {
    "two conics": ["x**2 + y**2 - 1", "x*y - 2"],
    "two cubics": ["x**3 - 2*x*y", "x**2*y - 2*y**2 + x"],
    "twisted cubic": ["y - x**2", "z - x**3"],
    "three quadrics": ["x**2 + y + z - 1", "x + y**2 + z - 1", "x + y + z**2 - 1"],
}


def msolve_program():
    bundled = Path(sysconfig.get_path("platlib"), "sage_wheels", "bin", "msolve")
    return str(bundled) if bundled.exists() else shutil.which("msolve")


def digest(polynomials, modulus):
    """A hash of the monic polynomials, each a list of (exponents, coefficient), lead first."""
    hashes = []
    for terms in polynomials:
        lead = terms[0][1]
        monic = sorted((m, c % modulus if modulus else mpq(c) / lead) for m, c in terms)
        hashes.append(hashlib.sha256(";".join(f"{m}{c}" for m, c in monic).encode()).hexdigest())
    return sorted(hashes)


def our_digest(basis, modulus):
    number = (lambda p, q: p) if modulus else mpq
    return digest(([(m, number(*c)) for m, c in terms] for terms in basis.terms()), modulus)


def parse_msolve(output, names):
    """The polynomials that ``msolve -g 2`` printed, in the form that ``digest`` takes."""
    body = "".join(line for line in output.splitlines() if not line.startswith("#"))
    for polynomial in body.strip("[]: ").split(","):
        terms = []
        for sign, term in re.findall(r"([-+]?)([^-+]+)", polynomial.strip()):
            exponents, coefficient = dict.fromkeys(names, 0), mpz(1)
            for factor in term.split("*"):
                name, _, power = factor.partition("^")
                if name in exponents:
                    exponents[name] = int(power or 1)
                else:
                    coefficient = mpz(factor)
            terms.append((tuple(exponents.values()), -coefficient if sign == "-" else coefficient))
        yield terms


def ours(path, convert, clock, n_jobs):
    system = read(path)
    with clock:
        basis = groebner_parallel(system, order="grevlex", n_jobs=n_jobs)
        if convert:
            list(basis)
    return our_digest(basis, system.modulus)


def msolve(path, clock):
    system = read(path)
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "basis")
        with clock:
            command = [msolve_program(), "-g", "2", "-t", "1", "-f", path, "-o", output]
            subprocess.run(command, check=True, capture_output=True)
        polynomials = parse_msolve(output.read_text(), [str(x) for x in system.gens])
        return digest(polynomials, system.modulus)


def expressions(function, system, order, clock, n_jobs=None):
    polys, gens = system()
    options = {} if n_jobs is None else {"n_jobs": n_jobs}
    with clock:
        return function(polys, *gens, order=order, **options).exprs


def from_file(path):
    system = read(path)
    return list(system.polys), system.gens


def from_text(lines):
    polys = [sympy.sympify(line) for line in lines]
    return polys, sorted(sympy.Tuple(*polys).free_symbols, key=str)


def against_sympy(group, name, system, order):
    peer = partial(expressions, sympy.groebner, system, order)
    product = partial(expressions, groebner_parallel, system, order)
    return Case(group, name, product, {"SymPy": peer}, timeout=120)


def cases():
    for name, lines in TINY.items():
        yield against_sympy("tiny", name, partial(from_text, lines), "lex")
    folder = CASES / "polynomials"
    if not folder.is_dir():
        return
    for name in AGAINST_SYMPY:
        yield against_sympy("small", name, partial(from_file, folder / f"{name}.ms"), "grevlex")
    for group, suffix in [("large", ""), ("converted", " to SymPy")]:
        for name in OVER_Q + MODULAR:
            path = folder / f"{name}.ms"
            peers = {"msolve": partial(msolve, path)} if msolve_program() else {}
            yield Case(group, name + suffix, partial(ours, path, bool(suffix)), peers)
