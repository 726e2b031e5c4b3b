"""Real systems, the .ms format, the command, bad input and limits."""

import json
import pickle
import time

import pytest
import sympy
from long_calls import cyclic
from sympy import Poly, Rational, sin
from sympy.abc import a, x, y

from benchmarks.harness import Clock
from benchmarks.suites import groebner as suite
from sympy_cones import InputError, LimitError, PolynomialSystem, groebner_parallel, read
from sympy_cones.cli import main

QUICK = ["katsura4", "katsura5", "katsura6", "cyclic5", "cyclic6", "henrion5-qq", "one-qq"]


@pytest.mark.parametrize("name", [*QUICK, "cyclic7"])
def test_real_systems_have_their_sizes(cases, name):
    expected = json.loads((cases / "polynomials" / "expected.json").read_text())
    basis = groebner_parallel(read(cases / "polynomials" / f"{name}.ms"), order="grevlex")
    assert len(basis) == expected[f"{name}.ms"]


@pytest.mark.parametrize("name", QUICK)
def test_real_systems_match_msolve(cases, name):
    path = cases / "polynomials" / f"{name}.ms"
    assert suite.ours(path, False, Clock(), 1) == suite.msolve(path, Clock())


@pytest.mark.parametrize(("order", "modulus"), [("grevlex", None), ("lex", None), ("grevlex", 7)])
def test_workers_do_not_change_the_answer(options, order, modulus):
    alone = groebner_parallel(cyclic(6), order=order, modulus=modulus, n_jobs=1)
    spread = groebner_parallel(cyclic(6), order=order, modulus=modulus, **options)
    assert spread.terms() == alone.terms()


@pytest.mark.parametrize("modulus", [None, 32003, 2**61 - 1])
def test_time_limit(modulus):
    polys, start = cyclic(10), time.monotonic()
    with pytest.raises(LimitError, match="time limit"):
        groebner_parallel(polys, modulus=modulus, time_limit=0.3)
    assert time.monotonic() - start < 5


@pytest.mark.parametrize(
    ("polys", "arguments", "message"),
    [
        ([x**2 - 1], {"modulus": 4}, "prime, and 4"),
        ([x**2 - 1], {"modulus": 0}, "prime, and 0"),
        ([x**2 - 1], {"domain": "GF(6)"}, "prime, and 6"),
        ([Poly(x**2 - 1, modulus=4)], {}, "prime, and 4"),
        ([Poly(x**2 - 1, modulus=5)], {"modulus": 7}, "both"),
        ([x / 7 - 1], {"modulus": 7}, "1/7 is not in GF"),
        ([x / 7 - 1], {"domain": "ZZ"}, "1/7 is not in ZZ"),
        ([sin(x) - y, x], {"blocks": [[x, y]]}, r"sin\(x\)"),
        ([x], {"colour": 1}, "colour"),
        ([x], {"domain": "nothing"}, "not a domain"),
        ([x], {"order": "ilex"}, "order must be"),
        ([x == y], {}, "write Eq"),
        ([x <= y], {}, "x <= y is neither"),
        ([x - sympy.oo], {}, "not a finite"),
        ([x, None], {}, "None is not"),
        ([1], {}, "no variables"),
        ([x * y], {"blocks": [[x, y], [y]]}, "y must be in one block"),
        ([x * y], {"blocks": 2}, "blocks must be"),
    ],
)
def test_bad_input(polys, arguments, message):
    with pytest.raises(InputError, match=message):
        groebner_parallel(polys, **arguments)


@pytest.mark.parametrize("poly", [(x + y + a) ** 100_000, x ** (2**31) - y, x ** (10**30) - y])
def test_sizes_out_of_reach(poly):
    with pytest.raises(LimitError):
        groebner_parallel([poly, y - 1])


def test_reading_ms(tmp_path):
    path = tmp_path / "system.ms"
    path.write_text("x, y\n7\n2*x^2 +\n y\n -1/2,\n\nx*y-1, y^3,\n")
    system = read(path)
    assert system == PolynomialSystem([2 * x**2 + y - Rational(1, 2), x * y - 1, y**3], [x, y], 7)
    assert pickle.loads(pickle.dumps(system)) == system
    assert groebner_parallel(system).domain == sympy.GF(7)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "expected a line of variables"),
        ("x,y\n0\n", "no polynomials"),
        ("x,2\n0\nx", "line 1: expected the variables"),
        ("x,x\n0\nx", "line 1: the variable x is listed twice"),
        ("x,y\nx+y,\nx", "line 2: expected the characteristic"),
        ("x,y\n4\nx", "line 2: the modulus must be a prime"),
        ("x,y\n0\nx,\nx+z", "line 4: z is not among"),
        ("x,y\n0\nx+y\nx-y", "line 4: a comma is missing"),
        ("x,y\n0\nx,\ny+*2", "line 4: unexpected"),
        ("x,y\n0\nx/y", "line 3: 1/y is not a polynomial"),
        ("x,y\n0\nx<y", "line 3: 'x<y' is not a polynomial"),
    ],
)
def test_broken_ms(tmp_path, content, message):
    path = tmp_path / "broken.ms"
    path.write_text(content)
    with pytest.raises(InputError, match=message):
        read(path)


def test_command(tmp_path, capsys):
    assert main(["groebner", "x^2 + y^2 = 1, x = 2y", "--order", "lex"]) == 0
    assert capsys.readouterr().out == "x - 2*y\n5*y**2 - 1\n"
    assert main(["groebner", "x = t^2, y = t^3/2", "--blocks", "t;x,y"]) == 0
    assert capsys.readouterr().out.splitlines()[-1] == "x**3 - 4*y**2"
    path = tmp_path / "system.ms"
    path.write_text("y,x\n5\nx^2-2,y-2*x\n")
    assert main(["groebner", str(path), "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert (data["basis"], data["modulus"]) == (["x**2 - 2", "y - 2*x"], "5")
    assert main(["groebner", "x^2 - 1", "--modulus", "4"]) == 2
    assert "must be a prime" in capsys.readouterr().err


def test_a_basis_over_the_integers_reduces_fractions():
    G = groebner_parallel([2 * x - 1, 3 * y - x], x, y)
    quotients, rest = G.reduce(x / 3 + y)
    assert rest * 3 == 1 and G.contains(y - x / 3)
    assert (sum(q * f for q, f in zip(quotients, G, strict=True)) + rest).expand() == x / 3 + y


def test_threads_build_the_same_matrices(eager):
    """Large enough for their rows to be looked up in batches."""
    alone, shared = (
        groebner_parallel(cyclic(7), order="grevlex", modulus=32003, n_jobs=n) for n in (1, 3)
    )
    assert len(alone) == 209 and shared.terms() == alone.terms()
